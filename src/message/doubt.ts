// How far each copy is believed. Every sign that a copy is not the message adds points of doubt, and nothing else
// decides between copies. There are two questions:
//  1. Where two copies that lined up differ, for a while or from then on, which of them has the message?
//  2. Which copy is best to begin with? Those that do not line up have different announcers, and can only begin again.
import { isFarBelow } from '../modem/level.js';
import { RESET_SECONDS } from '../modem/signal.js';
import { alignmentOf, isIn, type Stretch } from './alignment.js';
import type { Copy } from './copy.js';
import { type Frame, FRAME_SECONDS, framesIn, isAlive, percentile, SAMPLE_FRAMES, SENTENCE_FRAMES } from './frames.js';

/** Points that grow from none at `from` to `most` at `to`. */
type Scale = [from: number, to: number, most: number];

/** At a parting, against an EOM in that place, which has none. A copy loses by having `margin` more than the other. */
const PARTING = {
  margin: 1.5,
  /** It loses to the first copy with this much. Were that the whole margin, the air could flap between the two. */
  yielding: -0.75,
  speaksOn: -1.5,
  /** An EOM that comes only after hiss or a long silence. */
  untimelyEom: 1,
  /** In seconds. A message's own pauses are mostly shorter than the one before its EOM. */
  pauseAtEom: [0.7, 0.95, 4] as Scale,
  /** The radio may well go beyond the end of a recording, as with a second language. */
  pauseAtRecordingsEnd: [2, 2.5, 4] as Scale,
  /** In seconds beyond the other copy's pause: while it lasts, and whether or not it is over. */
  silence: [1.5, 2.5, 4] as Scale,
  longSilence: [4, 8, 3] as Scale,
  /** The other has come to its EOM, and this one has not, by the time that two copies' EOMs may be apart. */
  outlasts: { points: 9, frames: framesIn(4) },
  endsWithoutEom: 2,
  /** Another station has the same. */
  seconded: -3,
  /** By how much it is less lively than it was. */
  music: [0.1, 0.2, 4] as Scale,
  /** It has a new voice. One announcer strays by 1 in pitch or in tone color one time in fifty, and the two are added. */
  newVoice: [1.3, 2.3, 3] as Scale,
  stray: { semitones: 3, colorDb: 2.8 },
  /** How far a sign counts, by the seconds that both copies have had since. A voice takes longer to tell. */
  weight: [2, 5, 1] as Scale,
  voiceWeight: [4, 9, 1] as Scale,
};

/** For a copy as a whole. To begin the message again, the listener must gain `margin`. */
const WHOLE = {
  margin: 5,
  failed: 50,
  standIn: 25,
  crosstalk: 4,
  spoiled: 4,
  /** Weather Radio may pause 5 s before it speaks. */
  idle: [5, 45, 40] as Scale,
  /** By how much it is less lively than the liveliest copy. */
  music: [0.12, 0.25, 9] as Scale,
  /** Noise dulls speech too. */
  musicInNoise: [0.12, 0.4, 2.2] as Scale,
  noise: [30, 10, 1.8] as Scale,
  inaudible: [17, 14, 2] as Scale,
  /** It may yet fail. One that came later is trusted less, so that we never do worse than a plain relay would. */
  unfinished: 0.4,
  later: 2,
  /** Between equals a CAP copy goes first (§11.55(c)(2)). */
  radio: 0.5,
};

/** Less voice than this is no word. The edges of a word are this uncertain. */
export const WORD_FRAMES = framesIn(0.4);
export const EDGE_FRAMES = framesIn(0.16);
/** A station that has lost an EOM sends its own after two minutes. One that comes sooner was the message's. */
const TIMED_OUT_FRAMES = framesIn(RESET_SECONDS - 10);
/** A sound that is this much less lively than speech is something else. */
const MUSIC_DULLNESS = 0.15;

function points(value: number, [from, to, most]: Scale): number {
  return most * Math.min(1, Math.max(0, (value - from) / (to - from) || 0));
}

/** Not a number where most of the frames are pauses. */
function livelinessOf(frames: Frame[]): number {
  const alive = frames.filter(isAlive);
  const sum = alive.reduce((total, { liveliness }) => total + liveliness, 0);
  return alive.length > frames.length / 3 ? sum / alive.length : NaN;
}

/** Whether not so much as a sentence of a stretch is speech, going by the copy's sound around it unless told. */
export function isMusic(copy: Copy, stretch: Stretch, speech = livelinessOf(framesAround(copy, stretch))): boolean {
  const { from, to } = stretch;
  const count = Math.max(1, Math.round((2 * (to - from)) / SAMPLE_FRAMES));
  const edge = (index: number): number => Math.round(from + (index * (to - from)) / count);
  const parts = Array.from({ length: count }, (_, index) => copy.framesBetween(edge(index), edge(index + 1)));
  const known = parts.map(livelinessOf).filter(Number.isFinite);
  return to - from >= SENTENCE_FRAMES && known.length > 0 && Math.max(...known) < speech - MUSIC_DULLNESS;
}

/** Whether what a copy holds after a frame is speech. */
export function speaksOn(copy: Copy, frame: number, speech = copy.liveliness): boolean {
  const from = copy.nextVoice(frame) ?? Infinity;
  return from + SENTENCE_FRAMES <= copy.voiceEnd && !isMusic(copy, { from, to: from + SENTENCE_FRAMES }, speech);
}

function framesAround(copy: Copy, { from, to }: Stretch): Frame[] {
  const after = copy.framesBetween(to, Math.min(copy.voiceEnd, to + SAMPLE_FRAMES));
  return [...copy.framesBetween(from - 2 * SAMPLE_FRAMES, from), ...after];
}

/** The pitch, and the tone color in decibels by band. */
function voiceOf(frames: Frame[]): { pitch: number; color: number[] } {
  const voiced = frames.filter(({ kind }) => kind === 'voice');
  const sums = voiced.at(0)?.bands.map((_, band) => voiced.reduce((sum, { bands }) => sum + bands[band], 0)) ?? [];
  const levels = sums.map((sum) => 40 * Math.log10(sum));
  const mean = levels.reduce((sum, level) => sum + level, 0) / levels.length;
  const pitch = percentile(frames.map((frame) => frame.pitch).filter(Boolean), 0.5);
  return { pitch, color: levels.map((level) => level - mean) };
}

/** What a copy has from a parting on. */
interface Sequel {
  copy: Copy;
  at: number;
  /** The longest that begins there, or as much of it as has come. */
  pause: number;
  /** Where it speaks again, if it has. */
  words?: number;
}

/** Copies differ over a weak last word, so the pause is the longest that comes before a whole word has. */
function sequelOf(copy: Copy, at: number): Sequel {
  let sequel: Sequel = { copy, at, pause: 0, words: at };
  let last = Math.min(at, copy.nextVoice(at - EDGE_FRAMES) ?? at);
  for (let count = 0; count < WORD_FRAMES; count += last > at ? 1 : 0) {
    const next = copy.nextVoice(last + 1);
    if (next === undefined) {
      const lasting = Math.max(copy.measuredEnd - last, framesIn(copy.idleSeconds), sequel.pause);
      return { copy, at, pause: copy.ending || copy.isDown ? Infinity : lasting };
    }
    if (next - last > sequel.pause) sequel = { copy, at, pause: next - last, words: Math.max(at, next) };
    last = next;
  }
  return sequel;
}

/** An EAN keeps only its last minutes. */
function isRemembered({ copy, at }: Sequel): boolean {
  return copy.oldest === copy.start || at > copy.oldest + SAMPLE_FRAMES;
}

function endsThere({ copy, words }: Sequel): boolean {
  return words === undefined && copy.ending === 'eom';
}

export function hasOwnEom(copy: Copy): boolean {
  return copy.isWhole && (copy.endless || copy.measuredEnd - copy.start < TIMED_OUT_FRAMES);
}

/** How the first `frames` of its words differ from the rest of the copy. It may rejoin the other `until` some frame. */
function changeOfSound(
  { copy, at, words = at }: Omit<Sequel, 'pause'>,
  frames: number,
  until = Infinity,
): { music: number; newVoice: number } {
  const weight = points(frames * FRAME_SECONDS, PARTING.weight);
  if (weight === 0) return { music: 0, newVoice: 0 };
  const around = framesAround(copy, { from: at, to: until });
  const stretches = [around, copy.framesBetween(words, words + Math.min(frames, SAMPLE_FRAMES))];
  const [before, after] = stretches.map(voiceOf);
  const shifts = after.color.map((level, band) => level - before.color[band]);
  const colorDb = Math.hypot(...shifts) / Math.sqrt(shifts.length);
  const strayed = Math.abs(after.pitch - before.pitch) / PARTING.stray.semitones + colorDb / PARTING.stray.colorDb;
  const newVoice = points(strayed, PARTING.newVoice) * points(frames * FRAME_SECONDS, PARTING.voiceWeight);
  return { music: weight * points(livelinessOf(stretches[0]) - livelinessOf(stretches[1]), PARTING.music), newVoice };
}

/** Two receivers on one station have one say. */
function isSeconded(copy: Copy, words: Stretch, thirds: Copy[]): boolean {
  return thirds.some((one) => one.origin.sender !== copy.origin.sender && alignmentOf(copy, one).agrees(copy, words));
}

function pauseAtEndOf({ isRadio }: Copy): Scale {
  return isRadio ? PARTING.pauseAtEom : PARTING.pauseAtRecordingsEnd;
}

/** Only a sure sign may close a message that has gone straight on. */
function doubtAgainstEom(ours: Sequel, closed: Sequel): number {
  const { copy, pause, words = copy.voiceEnd } = ours;
  const bySpeech = PARTING.speaksOn - (closed.copy.diedBeforeEom ? PARTING.untimelyEom : 0);
  const endsInMusic = hasOwnEom(copy) && !copy.endless && isMusic(copy, { from: ours.at, to: copy.voiceEnd });
  if (hasOwnEom(copy)) return bySpeech + (endsInMusic ? PARTING.music[2] : 0);
  const seconds = pause * FRAME_SECONDS;
  const { music } = changeOfSound(ours, copy.voiceEnd - words);
  const byPause = points(seconds, pauseAtEndOf(closed.copy));
  return bySpeech + byPause + points(seconds, PARTING.longSilence) + music;
}

/** For how long both have spoken at once, and had other words. */
function framesApart(...both: Sequel[]): number {
  const began = Math.max(...both.map(({ at, words = Infinity }) => words - at));
  return Math.min(...both.map(({ copy, at }) => copy.voiceEnd - at)) - began;
}

function doubtAgainstWords(ours: Sequel, theirs: Sequel, thirds: Copy[]): number {
  const { copy, at, words } = ours;
  const seconds = (ours.pause - theirs.pause) * FRAME_SECONDS;
  const mayLineUpAgain = words !== undefined && (!copy.ending || copy.voiceEnd - words > SENTENCE_FRAMES);
  const bySilence = points(seconds, PARTING.longSilence) + (mayLineUpAgain ? 0 : points(seconds, PARTING.silence));
  const isOverdue = copy.measuredEnd - at > theirs.copy.measuredEnd - theirs.at + PARTING.outlasts.frames;
  const outlasts = hasOwnEom(theirs.copy) && !hasOwnEom(copy) && (isOverdue || copy.ending);
  const frames = framesApart(ours, theirs);
  const weight = points(frames * FRAME_SECONDS, PARTING.weight);
  const { music, newVoice } = changeOfSound(ours, frames);
  const across = { from: at - SENTENCE_FRAMES, to: at + SENTENCE_FRAMES };
  const byOthers = weight > 0 && isSeconded(copy, across, thirds) ? PARTING.seconded : 0;
  const byEnd = copy.ending && copy.ending !== 'eom' ? PARTING.endsWithoutEom : 0;
  return bySilence + (outlasts ? PARTING.outlasts.points : 0) + music + newVoice + weight * (byOthers + byEnd);
}

/** How much more ours is in doubt than theirs. A copy that has yet to show anything has no say. */
function leadOver(ours: Sequel, theirs: Sequel, thirds: Copy[]): number {
  if (endsThere(theirs)) return endsThere(ours) ? 0 : doubtAgainstEom(ours, theirs);
  if (theirs.words === undefined) return 0;
  if (endsThere(ours)) return -doubtAgainstEom(theirs, ours);
  return doubtAgainstWords(ours, theirs, thirds) - doubtAgainstWords(theirs, ours, thirds);
}

interface Parting {
  ours: Sequel;
  theirs: Sequel;
  /** Ours is not the message from there on. */
  hasLeft: boolean;
  /** What the other says from there on must be heard. When both come to an EOM, either may be right, so both air. */
  isOwed: boolean;
  /** How many more frames of the other it takes to know whether it goes on, and with what word. */
  framesToKnow: number;
}

/** Nothing if the two have not lined up. While they agree, they part where the later one has got to. */
export function partingOf(copy: Copy, other: Copy, all: Copy[]): Parting | undefined {
  const frames = alignmentOf(copy, other).parting(copy);
  if (!frames) return undefined;
  const [ours, theirs] = [sequelOf(copy, frames[0]), sequelOf(other, frames[1])];
  const thirds = all.filter((third) => third !== copy && third !== other);
  const lead = leadOver(ours, theirs, thirds);
  // When nothing tells them apart, a plain relay would have the first.
  const yields = other === all[0] && !hasOwnEom(copy) && framesApart(ours, theirs) > framesIn(PARTING.weight[1]);
  const hasLeft = isRemembered(ours) && isRemembered(theirs) && lead >= (yields ? PARTING.yielding : PARTING.margin);
  const endsElsewhere = Math.abs(copy.voiceEnd - ours.at - (other.voiceEnd - theirs.at)) > SENTENCE_FRAMES / 2;
  // Noise can keep the same last words from lining up, but not whole sentences.
  const differ = endsElsewhere || framesApart(ours, theirs) > 2 * SENTENCE_FRAMES;
  const mayEitherBe = isRemembered(theirs) && hasOwnEom(copy) && hasOwnEom(other) && differ && lead > -PARTING.margin;
  const agreesSoFar = other.measuredEnd - theirs.at < SENTENCE_FRAMES;
  const knownAt = copy.voiceEnd - ours.at + theirs.at + framesIn(pauseAtEndOf(copy)[0]) + WORD_FRAMES;
  const framesToKnow = agreesSoFar && !other.ending ? Math.max(hasLeft ? 1 : 0, knownAt - other.measuredEnd) : 0;
  return { ours, theirs, hasLeft, isOwed: hasLeft || mayEitherBe, framesToKnow };
}

/** The parting at which a copy is believed to have left the message, if it has. */
export function departureOf(copy: Copy, all: Copy[]): Parting | undefined {
  const partings = all.flatMap((other) => (other !== copy && partingOf(copy, other, all)) || []);
  // An EOM in the same place comes first, since those that speak on there may have lost to it too.
  const placeOf = ({ ours, theirs }: Parting): number => ours.at - (endsThere(theirs) ? 2 * WORD_FRAMES : 0);
  return partings.filter(({ hasLeft }) => hasLeft).sort((a, b) => placeOf(a) - placeOf(b))[0];
}

/** A stretch that one copy has and another has not, before they agree again. */
interface Dispute extends Stretch {
  /** How sure it is that this is no part of the message: 1, 0, or a half where one of the two is not. */
  strayShare: number;
  /** Where the other has other words in its place. */
  rival?: Stretch;
}

export function speaksIn(copy: Copy, { from, to }: Stretch): boolean {
  return to - from > SENTENCE_FRAMES && copy.voiceFramesFrom(from, to) > SENTENCE_FRAMES / 2;
}

export function disputesOf(copy: Copy, other: Copy, all: Copy[]): Dispute[] {
  const thirds = all.filter((third) => third !== copy && third !== other);
  const alignment = alignmentOf(copy, other);
  function doubtIn(one: Copy, { from, to }: Stretch): number {
    const { music, newVoice } = changeOfSound({ copy: one, at: from }, to - from, to);
    const inner = { from: from + WORD_FRAMES, to: to - WORD_FRAMES };
    // Where they agree again for only a phrase, which may be chance, a lost EOM counts as it does at a parting.
    const rejoinsBriefly = (alignment.parting(one)?.[0] ?? to) < to + 2 * SENTENCE_FRAMES;
    const byEnd = rejoinsBriefly && one.ending && one.ending !== 'eom' ? PARTING.endsWithoutEom : 0;
    return music + newVoice + byEnd + (isSeconded(one, inner, thirds) ? PARTING.seconded : 0);
  }
  const gaps = alignment.gaps(copy).filter(([ours]) => speaksIn(copy, ours));
  return gaps.map(([ours, rival]) => {
    if (!speaksIn(other, rival)) return { ...ours, strayShare: Number(!copy.endless && isMusic(copy, ours)) };
    const lead = doubtIn(copy, ours) - doubtIn(other, rival);
    return { ...ours, rival, strayShare: Math.abs(lead) < PARTING.margin ? 0.5 : Number(lead > 0) };
  });
}

/** Gives the share of doubt that a frame of a copy is the message, from 0 to 1, by all the other copies. */
export function strayShareOf(copy: Copy, all: Copy[]): (frame: number) => number {
  const others = all.filter((other) => other !== copy);
  const disputes = others.flatMap((other) => {
    const { ours, theirs, hasLeft, isOwed } = partingOf(copy, other, all) ?? {};
    const mayEitherBe = isOwed && theirs?.words !== undefined;
    const strayShare = hasLeft ? 1 : Number(mayEitherBe ?? false) / 2;
    return [...disputesOf(copy, other, all), { from: ours?.words ?? Infinity, to: copy.voiceEnd, strayShare }];
  });
  return (frame) => Math.max(0, ...disputes.map((dispute) => (isIn(dispute, frame) ? dispute.strayShare : 0)));
}

/** Speech that reads an alert's text yields to a person, unless the alert came so and it is that which airs. */
export function isStandIn(copy: Copy, all: Copy[]): boolean {
  const { source } = copy.origin;
  return source === 'stand-in' || (source === 'speech' && (copy.endless || copy !== all[0]));
}

/** `all` are the alert's copies, with the one that was decided on first. The copy has aired up to `frame`. */
export function doubtAbout(copy: Copy, all: Copy[], frame = copy.oldest): number {
  const { headerDbfs = Infinity } = copy.origin;
  const hasFailed = copy.ending ? !copy.isWhole : copy.isDown || (copy.isSpoiled && copy.idleSeconds > WHOLE.idle[0]);
  const to = Math.min(copy.measuredEnd, frame + SAMPLE_FRAMES / 2);
  // An EAN may hold music.
  const speech = copy.endless || copy.isBrief ? 0 : Math.max(...all.map(({ liveliness }) => liveliness));
  const dullness = speech - livelinessOf(copy.framesBetween(to - SAMPLE_FRAMES / 2, to));
  const byMusic = points(dullness, copy.isClean ? WHOLE.music : WHOLE.musicInNoise);
  const signs: [boolean, number][] = [
    [hasFailed, WHOLE.failed],
    [isStandIn(copy, all), WHOLE.standIn],
    [all.some(({ origin }) => isFarBelow(headerDbfs, origin.headerDbfs ?? -Infinity)), WHOLE.crosstalk],
    [copy.isSpoiled, WHOLE.spoiled],
    [!copy.ending, WHOLE.unfinished + (copy === all[0] ? 0 : WHOLE.later) + points(copy.idleSeconds, WHOLE.idle)],
    [copy.isRadio, WHOLE.radio + points(copy.snrDb, WHOLE.noise) + points(copy.snrDb, WHOLE.inaudible)],
  ];
  return signs.reduce((sum, [has, worth]) => sum + (has ? worth : 0), byMusic);
}

/** Whether a copy that does not line up with the one on air is worth hearing from its start. */
export function isWorthBeginning(other: Copy, copy: Copy, all: Copy[], frame: number): boolean {
  const isTooShortToTell = copy.isRadio && copy.isBrief && other.voiceFrames > 2 * SENTENCE_FRAMES;
  // A recording may be only the notice of an EAN that is live on the radio.
  const mayBeNotice = copy.endless && !copy.isRadio && other.isRadio;
  const mayHaveLacked = frame >= copy.end && copy.ending && (isTooShortToTell || mayBeNotice);
  const gain = doubtAbout(copy, all, frame) + (mayHaveLacked ? WHOLE.failed : 0) - doubtAbout(other, all);
  return gain > WHOLE.margin || (copy.hasFailed && (other.holdsTheRest || !copy.hasVoice));
}
