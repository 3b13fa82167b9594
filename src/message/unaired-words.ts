// A copy that is far behind may show only after our EOM that the listener did not get the whole message.
import { WINDOW_FRAMES } from './alignment.js';
import { Comparison, isFlat } from './comparison.js';
import type { Copy } from './copy.js';

/** `aired` is the last copy that was on air, if any was, from its frame `since` up to `until`. */
export interface LastSegment {
  aired?: Copy;
  since: number;
  until: number;
  /** Those that had aired to their end before it. */
  heardOut: Copy[];
}

/** Whether a copy that has had its EOM has words that did not air. Another announcer's are no loss. */
export function hasUnairedWords({ aired, since, until, heardOut }: LastSegment, whole: Copy): boolean {
  if (heardOut.includes(whole)) return false;
  if (!aired?.hasVoice) return true;
  if (whole === aired) return speaksOn(whole, until);
  const comparison = new Comparison(aired, whole, Math.max(since, aired.oldest));
  const handover = comparison.handover(since, Math.max(until, aired.voiceEnd));
  return handover?.resume !== undefined && handover.at <= until;
}

/** Whether what a copy holds after a frame is speech. */
export function speaksOn(copy: Copy, frame: number): boolean {
  const next = copy.nextVoice(frame) ?? Infinity;
  return next + WINDOW_FRAMES <= copy.voiceEnd && !isFlat(copy, next, next + WINDOW_FRAMES);
}
