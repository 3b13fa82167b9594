// How far each copy is believed. Every sign that a copy is not the message adds points of doubt, and nothing else
// decides between copies. There are two questions:
//  1. Where two copies that lined up part ways, which of them still has the message?
//  2. Which copy is best to begin with? Those that do not line up have different announcers, and can only begin again.
import { isFarBelow } from '../modem/level.js';
import { RESET_SECONDS } from '../modem/signal.js';
import { alignmentOf, WINDOW_FRAMES } from './alignment.js';
import { type Copy, HANG_FRAMES } from './copy.js';
import { type Frame, FRAME_SECONDS, framesIn, percentile } from './frames.js';
import { BAND_COUNT } from './sound-meter.js';

/** Points that grow from none at `from` to `most` at `to`. */
type Scale = [from: number, to: number, most: number];

/** At a parting, against an EOM in that place, which has none. A copy loses by having `margin` more than the other. */
const PARTING = {
  margin: 1.5,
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
  /** A third copy has the same. */
  seconded: -3,
  /** It is no longer as lively as it was, as a share. Speech stays over 0.8, and music falls under 0.65. */
  music: [0.8, 0.65, 4] as Scale,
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
  spoilt: 4,
  /** Weather Radio may pause 5 s before it speaks. */
  idle: [5, 45, 40] as Scale,
  /** In decibels of contrast. */
  music: [14, 5, 9] as Scale,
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
const SYLLABLE_FRAMES = framesIn(0.08);
/** Speech has this much contrast, and music that takes its place has less by the second figure. */
const CLEAR_SPEECH_DB = 17;
const CONTRAST_DROP_DB = 10;
/** The most of a copy by which its sound is judged. */
const SAMPLE_FRAMES = framesIn(10);

function points(value: number, [from, to, most]: Scale): number {
  return most * Math.min(1, Math.max(0, (value - from) / (to - from) || 0));
}

/** From its quiet moments to its loud ones: 20 dB or more in clear speech, and less in most music and in noise. */
function contrastDb(frames: Frame[]): number {
  const levels = frames.map(({ levelDb }) => levelDb);
  return percentile(levels, 0.9) - percentile(levels, 0.1);
}

/** The pitch, the tone color in decibels by band, and how fast the bands change. */
function soundOf(frames: Frame[]): { pitch: number; color: number[]; liveliness: number } {
  const sums = new Array<number>(BAND_COUNT).fill(0);
  let change = 0;
  let total = 0;
  frames.forEach(({ kind, bands }, i) =>
    bands.forEach((loudness, band) => {
      if (kind === 'voice') sums[band] += loudness;
      change += Math.abs(loudness - frames[Math.max(0, i - SYLLABLE_FRAMES)].bands[band]);
      total += loudness;
    }),
  );
  const levels = sums.map((sum) => 40 * Math.log10(sum));
  const mean = levels.reduce((sum, level) => sum + level) / BAND_COUNT;
  const pitch = percentile(frames.map((frame) => frame.pitch).filter(Boolean), 0.5);
  return { pitch, color: levels.map((level) => level - mean), liveliness: change / total };
}

/** Whether what a copy holds after a frame is speech. */
export function speaksOn(copy: Copy, frame: number): boolean {
  const next = copy.nextVoice(frame) ?? Infinity;
  const isLongEnough = next + WINDOW_FRAMES <= copy.voiceEnd;
  return isLongEnough && contrastDb(copy.framesBetween(next, next + WINDOW_FRAMES)) >= CLEAR_SPEECH_DB;
}

/** Whether a copy that began as clear speech has lately been music or noise. */
export function hasTurnedFlat(copy: Copy, from: number, to: number): boolean {
  if (from < copy.oldest + WINDOW_FRAMES || !copy.isMostlyVoice(from, to)) return false;
  const openingDb = contrastDb(
    copy.framesBetween(copy.oldest + HANG_FRAMES, Math.min(from, copy.oldest + SAMPLE_FRAMES)),
  );
  return contrastDb(copy.framesBetween(from, to)) < Math.min(CLEAR_SPEECH_DB, openingDb - CONTRAST_DROP_DB);
}

/** What a copy has from a parting on. */
export interface Sequel {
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
  let last = copy.nextVoice(at - EDGE_FRAMES) ?? at;
  last = Math.min(last, at);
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

function changeOfSound({ copy, at, words = at }: Sequel, frames: number): { music: number; newVoice: number } {
  const weight = points(frames * FRAME_SECONDS, PARTING.weight);
  if (weight === 0) return { music: 0, newVoice: 0 };
  const before = soundOf(copy.framesBetween(at - 2 * SAMPLE_FRAMES, at));
  const after = soundOf(copy.framesBetween(words, words + Math.min(frames, SAMPLE_FRAMES)));
  const colorDb = Math.hypot(...after.color.map((level, band) => level - before.color[band])) / Math.sqrt(BAND_COUNT);
  const strayed = Math.abs(after.pitch - before.pitch) / PARTING.stray.semitones + colorDb / PARTING.stray.colorDb;
  const newVoice = points(strayed, PARTING.newVoice) * points(frames * FRAME_SECONDS, PARTING.voiceWeight);
  return { music: weight * points(after.liveliness / before.liveliness, PARTING.music), newVoice };
}

function isSeconded({ copy, at }: Sequel, thirds: Copy[]): boolean {
  return thirds.some((third) => (alignmentOf(copy, third).parting(copy)?.[0] ?? 0) > at + WINDOW_FRAMES);
}

function doubtAboutEom({ copy }: Sequel): number {
  return copy.diedBeforeEom ? PARTING.untimelyEom : 0;
}

function pauseAtEndOf({ isRadio }: Copy): Scale {
  return isRadio ? PARTING.pauseAtEom : PARTING.pauseAtRecordingsEnd;
}

/** Only a sure sign may close a message that has gone straight on. */
function doubtAgainstEom(ours: Sequel, closed: Sequel): number {
  const { copy, pause, words = copy.voiceEnd } = ours;
  if (hasOwnEom(copy)) return PARTING.speaksOn;
  const seconds = pause * FRAME_SECONDS;
  const { music } = changeOfSound(ours, copy.voiceEnd - words);
  const byPause = points(seconds, pauseAtEndOf(closed.copy));
  return PARTING.speaksOn + byPause + points(seconds, PARTING.longSilence) + music;
}

/** For how long both have spoken at once, and had other words. */
function framesApart(...both: Sequel[]): number {
  const began = Math.max(...both.map(({ at, words = Infinity }) => words - at));
  return Math.min(...both.map(({ copy, at }) => copy.voiceEnd - at)) - began;
}

function doubtAgainstWords(ours: Sequel, theirs: Sequel, thirds: Copy[]): number {
  const { copy, at, words } = ours;
  const seconds = (ours.pause - theirs.pause) * FRAME_SECONDS;
  const mayLineUpAgain = words !== undefined && (!copy.ending || copy.voiceEnd - words > WINDOW_FRAMES);
  const bySilence = points(seconds, PARTING.longSilence) + (mayLineUpAgain ? 0 : points(seconds, PARTING.silence));
  const isOverdue = copy.measuredEnd - at > theirs.copy.measuredEnd - theirs.at + PARTING.outlasts.frames;
  const outlasts = hasOwnEom(theirs.copy) && !hasOwnEom(copy) && (isOverdue || copy.ending);
  const frames = framesApart(ours, theirs);
  const weight = points(frames * FRAME_SECONDS, PARTING.weight);
  const { music, newVoice } = changeOfSound(ours, frames);
  const byOthers = weight > 0 && isSeconded(ours, thirds) ? PARTING.seconded : 0;
  const byEnd = copy.ending && copy.ending !== 'eom' ? PARTING.endsWithoutEom : 0;
  return bySilence + (outlasts ? PARTING.outlasts.points : 0) + music + newVoice + weight * (byOthers + byEnd);
}

/** How much more ours is in doubt than theirs. A copy that has yet to show anything has no say. */
function leadOver(ours: Sequel, theirs: Sequel, thirds: Copy[]): number {
  if (endsThere(theirs)) return endsThere(ours) ? 0 : doubtAgainstEom(ours, theirs) - doubtAboutEom(theirs);
  if (theirs.words === undefined) return 0;
  if (endsThere(ours)) return doubtAboutEom(ours) - doubtAgainstEom(theirs, ours);
  return doubtAgainstWords(ours, theirs, thirds) - doubtAgainstWords(theirs, ours, thirds);
}

export interface Parting {
  ours: Sequel;
  theirs: Sequel;
  /** Ours is not the message from there on. */
  hasLeft: boolean;
  /** What the other says from there on must be heard. When both come to an EOM, either may be right, so both air. */
  isOwed: boolean;
  /** How many more frames of the other it takes to know whether it goes on. */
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
  const hasLeft =
    isRemembered(ours) && isRemembered(theirs) && (yields ? lead > -PARTING.margin : lead >= PARTING.margin);
  const endsElsewhere = Math.abs(copy.voiceEnd - ours.at - (other.voiceEnd - theirs.at)) > WINDOW_FRAMES / 2;
  const mayEitherBe =
    isRemembered(theirs) && hasOwnEom(copy) && hasOwnEom(other) && endsElsewhere && lead > -PARTING.margin;
  const agreesSoFar = other.measuredEnd - theirs.at < WINDOW_FRAMES;
  const knownAt = copy.voiceEnd - ours.at + theirs.at + framesIn(pauseAtEndOf(copy)[0]) + WORD_FRAMES;
  const framesToKnow = agreesSoFar && !other.ending ? Math.max(0, knownAt - other.measuredEnd) : 0;
  return { ours, theirs, hasLeft, isOwed: hasLeft || mayEitherBe, framesToKnow };
}

/** The parting at which a copy is believed to have left the message, if it has. */
export function departureOf(copy: Copy, all: Copy[]): Parting | undefined {
  const partings = all.flatMap((other) => (other !== copy && partingOf(copy, other, all)) || []);
  // An EOM in the same place comes first, since those that speak on there may have lost to it too.
  const placeOf = ({ ours, theirs }: Parting): number => ours.at - (endsThere(theirs) ? 2 * WORD_FRAMES : 0);
  return partings.filter(({ hasLeft }) => hasLeft).sort((a, b) => placeOf(a) - placeOf(b))[0];
}

/** Speech that reads an alert's text yields to a person, unless the alert came so and it is that which airs. */
export function isStandIn(copy: Copy, all: Copy[]): boolean {
  const { source } = copy.origin;
  return source === 'stand-in' || (source === 'speech' && (copy.endless || copy !== all[0]));
}

/** An EAN may hold music, and noise takes the contrast out of speech. */
function musicAround(copy: Copy, frame: number, all: Copy[]): number {
  const to = Math.min(copy.measuredEnd, frame + SAMPLE_FRAMES / 2);
  const from = to - SAMPLE_FRAMES / 2;
  if (copy.endless || from < copy.oldest || !copy.isMostlyVoice(from, to)) return 0;
  const byContrast = points(contrastDb(copy.framesBetween(from, to)), WHOLE.music);
  if (copy.isWhole || !copy.isClean) return byContrast / 4;
  const lengthOf = ({ start, voiceEnd }: Copy): number => voiceEnd - start;
  const hasOutlasted = all.some((other) => other.isWhole && lengthOf(copy) > lengthOf(other) + 2 * SAMPLE_FRAMES);
  return hasTurnedFlat(copy, from, to) || (hasOutlasted && byContrast > 0) ? WHOLE.music[2] : byContrast;
}

/** `all` are the alert's copies, with the one that was decided on first. The copy has aired up to `frame`. */
export function doubtAbout(copy: Copy, all: Copy[], frame = copy.oldest): number {
  const { headerDbfs = Infinity } = copy.origin;
  const hasFailed = copy.ending ? !copy.isWhole : copy.isDown || (copy.isSpoilt && copy.idleSeconds > WHOLE.idle[0]);
  const signs: [boolean, number][] = [
    [hasFailed, WHOLE.failed],
    [isStandIn(copy, all), WHOLE.standIn],
    [all.some(({ origin }) => isFarBelow(headerDbfs, origin.headerDbfs ?? -Infinity)), WHOLE.crosstalk],
    [copy.isSpoilt, WHOLE.spoilt],
    [!copy.ending, WHOLE.unfinished + (copy === all[0] ? 0 : WHOLE.later) + points(copy.idleSeconds, WHOLE.idle)],
    [copy.isRadio, WHOLE.radio + points(copy.snrDb, WHOLE.noise) + points(copy.snrDb, WHOLE.inaudible)],
  ];
  return signs.reduce((sum, [has, worth]) => sum + (has ? worth : 0), musicAround(copy, frame, all));
}

/** Whether a copy that does not line up with the one on air is worth hearing from its start. */
export function isWorthBeginning(other: Copy, copy: Copy, all: Copy[], frame: number): boolean {
  const isTooShortToTell = copy.isRadio && copy.isBrief && other.voiceFrames > 2 * WINDOW_FRAMES;
  // A recording may be only the notice of an EAN that is live on the radio.
  const mayBeNotice = copy.endless && !copy.isRadio && other.isRadio;
  const mayHaveLacked = frame >= copy.end && copy.ending && (isTooShortToTell || mayBeNotice);
  const gain = doubtAbout(copy, all, frame) + (mayHaveLacked ? WHOLE.failed : 0) - doubtAbout(other, all);
  return gain > WHOLE.margin || (copy.hasFailed && (other.holdsTheRest || !copy.hasVoice));
}
