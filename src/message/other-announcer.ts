// When the copy on air gives way to one that does not line up with it. That one airs from its start, so the listener
// hears the message begin again, and it takes good cause.
import { WINDOW_FRAMES } from './alignment.js';
import {
  CONTRAST_DROP_DB,
  FAILED_GAP_FRAMES,
  hasTurnedFlat,
  isFlat,
  SHORTEST_COMPARABLE_FRAMES,
} from './comparison.js';
import type { Copy } from './copy.js';
import { framesIn } from './frames.js';
import { isStandIn } from './ranking.js';

/** A speaker may pause this long, and for the second figure before mere speech from text is better than waiting. */
const LONG_PAUSE_FRAMES = framesIn(10);
const LONGEST_PAUSE_FRAMES = framesIn(30);
/** The stretch in which music or noise is told from speech. */
const FLAT_FRAMES = framesIn(5);
/** Speech has more contrast than this even over music, or through a station's compressor. */
const NO_SPEECH_DB = 7;
/** Something that may be either has had its chance once it has outlasted a whole copy by this much. */
const OUTLASTS_FRAMES = framesIn(20);

function lengthOf(copy: Copy): number {
  return copy.voiceEnd - copy.start;
}

export function hasFailed(current: Copy, other: Copy, all: Copy[]): boolean {
  if (current.ending) {
    const isTooShortToLineUp = current.measuredEnd - current.start < SHORTEST_COMPARABLE_FRAMES;

    const isCutShort = isTooShortToLineUp && current.isRadio && other.voiceFrames > 2 * WINDOW_FRAMES;
    // A recording may be only the notice of an EAN that is live on the radio.
    const hasLiveRest = current.endless && !current.isRadio && other.isRadio;
    return !current.isWhole || isCutShort || hasLiveRest;
  }
  if (current.isDown) return true;
  const mayBePausing = current.hasVoice && !current.isSpoilt;
  const pauseFrames = isStandIn(other, all) ? LONGEST_PAUSE_FRAMES : LONG_PAUSE_FRAMES;
  return framesIn(current.idleSeconds) >= (mayBePausing ? pauseFrames : FAILED_GAP_FRAMES);
}

/**
 * Around `cursor` the copy on air is music or buried in noise, and the other is clear speech. An EAN may hold either.
 */
export function isOutspoken(current: Copy, other: Copy, cursor: number): boolean {
  const to = Math.min(current.measuredEnd, cursor + FLAT_FRAMES);
  const from = to - FLAT_FRAMES;
  const canCompare = from >= current.oldest && lengthOf(other) >= FLAT_FRAMES;
  const isInDoubt = !current.endless && current.ending !== 'eom' && (current.isClean || other.isWhole);
  if (!canCompare || !isInDoubt || !isFlat(current, from, to)) return false;
  if (!current.isMostlyVoice(from, to)) return false;
  const contrastDb = current.contrastDb(from, to);
  const isNoSpeech = contrastDb < NO_SPEECH_DB || hasTurnedFlat(current, from, to);
  const hasOutlasted = other.isWhole && lengthOf(current) > lengthOf(other) + OUTLASTS_FRAMES;
  const isClearer = (): boolean => other.contrastDb(other.oldest, other.voiceEnd) > contrastDb + CONTRAST_DROP_DB;
  return (isNoSpeech || hasOutlasted) && isClearer();
}
