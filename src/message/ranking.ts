// Which copy is the best: one with a voice before one without, whole before cut, a person before a stand-in, and
// clean before noisy. Between equals a CAP copy goes first (§11.55(c)(2)), and then the one that was decided on.
import { isFarBelow } from '../modem/level.js';
import { isFlat } from './comparison.js';
import type { Copy } from './copy.js';
import { framesIn } from './frames.js';

/** A copy that has carried nothing for this long is not waited for. */
const GIVEN_UP_SECONDS = 10;
const OPENING_FRAMES = framesIn(6);
/** In points, of which a decibel of SNR is one, up to the SNR at which no listener could tell. */
const MERIT = { cut: -1000, standIn: -400, crosstalk: -200, flat: -7, bestSnr: 30, inHand: 4, cap: 5 };
/** A copy that is better by this much is worth a short wait. */
export const WORTH_WAITING = 8;

export function isPromising(copy: Copy): boolean {
  return !copy.ending && !copy.isDown && copy.idleSeconds < GIVEN_UP_SECONDS;
}

/** Speech that reads an alert's text yields to a person, unless the alert came so and it is that which airs. */
export function isStandIn(copy: Copy, all: Copy[]): boolean {
  const { source } = copy.origin;
  return source === 'stand-in' || (source === 'speech' && (copy.endless || copy !== all[0]));
}

function mayBeMusic(copy: Copy): boolean {
  const to = copy.oldest + OPENING_FRAMES;
  return copy.voiceEnd >= to && isFlat(copy, copy.oldest, to);
}

/** `all` are the alert's copies, with the one that was decided on first. */
export function meritOf(copy: Copy, all: Copy[]): number {
  const { headerDbfs = Infinity, source } = copy.origin;
  const isCrosstalk = all.some(({ origin }) => isFarBelow(headerDbfs, origin.headerDbfs ?? -Infinity));
  const isCut = !copy.isWhole && (copy.isSpoilt || !isPromising(copy));
  const traits: [boolean, number][] = [
    [isCut, MERIT.cut],
    [isStandIn(copy, all), MERIT.standIn],
    [isCrosstalk, MERIT.crosstalk],
    [mayBeMusic(copy), MERIT.flat],
    [copy.isWhole, MERIT.inHand],
    [source !== 'radio', MERIT.cap],
  ];
  return traits.reduce((sum, [has, points]) => sum + (has ? points : 0), Math.min(copy.snrDb, MERIT.bestSnr));
}

export function bestFirst(all: Copy[]): Copy[] {
  const merits = all.map((copy) => ({ copy, merit: meritOf(copy, all) }));
  return merits.sort((a, b) => b.merit - a.merit).map(({ copy }) => copy);
}
