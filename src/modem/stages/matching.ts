// Whether bursts are the same text beyond doubt, or two different alerts.
import { parseHeader } from '../../same/header.js';
import type { SoftBurst } from './burst.js';
import { repeatDiscount, scatterOf } from './calibration.js';
import { CONFLICT_LLR, contradictions, isCutShort, signAt } from './framing.js';
import { plainReading } from './joint-reading.js';

/**
 * The most doubt left in matching bursts. A shared wrong bit usually breaks the format, so such a text must be surer.
 */
const MAX_DOUBT = 1e-5;
const MAX_DOUBT_WITH_PROBLEMS = 1e-8;
/** A burst that does not match weighs no more than this against one bit. */
const MAX_DISSENT = 12;
/**
 * Errors that scatter more widely than noise would also have heavier tails. Fitted to white noise, and to MP3 at 16
 * kbit/s.
 */
const NOISE_VARIANCE = 1.1;
const TAIL_EXPONENT = 2.7;
/** Two bursts are two alerts when they are at odds over so many characters, and each reads this surely by itself. */
const CONFLICTS_OF_TWO_ALERTS = 3;
const PLAIN_PROBABILITY = 0.9;

/** The evidence against a dash at `at`. Where the signal has stopped there is none to doubt. */
function againstDash({ llr }: SoftBurst, at: number): number {
  let evidence = 0;
  for (let bit = 0; bit < 7; bit++) evidence += Math.max(0, -signAt('-', bit) * (llr[8 * at + bit] ?? 0));
  return 8 * at + 7 > llr.length ? Infinity : evidence;
}

/** Whether bursts that match exactly leave no real doubt. `others` can only add to it. */
export function beyondDoubt(matching: SoftBurst[], others: SoftBurst[]): boolean {
  const { text } = matching[0];
  if (matching.some(({ llr }) => isCutShort(llr, text))) return false;
  const scatter = scatterOf(matching, text);
  const forRepeats = repeatDiscount(scatter, matching.length, text.length);
  const forTails = Math.max(1, scatter.variance / NOISE_VARIANCE) ** -TAIL_EXPONENT;
  let doubt = 0;
  // A final dash that noise has spoiled is cut off as a stray byte, and two bursts may then match without it.
  if (!text.endsWith('-')) {
    if (others.some((other) => other.text.startsWith(text) && other.text.endsWith('-'))) return false;
    doubt += Math.exp(-matching.reduce((sum, burst) => sum + againstDash(burst, text.length), 0));
  }
  for (let bit = 0; bit < 8 * text.length; bit++) {
    if ((bit & 7) === 7) continue;
    let evidence = 0;
    for (let i = 0; i < matching.length; i++) evidence += forRepeats * forTails * Math.abs(matching[i].llr[bit]);
    for (let i = 0; i < others.length; i++) {
      if (matching[0].llr[bit] * others[i].llr[bit] < 0) {
        evidence -= Math.min(MAX_DISSENT, Math.abs(others[i].llr[bit]));
      }
    }
    if (evidence < 40) doubt += Math.exp(-evidence);
  }
  return doubt < (parseHeader(text).problems.length > 0 ? MAX_DOUBT_WITH_PROBLEMS : MAX_DOUBT);
}

/** Whether the two bursts read one and the same bit of the character at `at` differently, and both are sure of it. */
function areAtOdds(a: SoftBurst, b: SoftBurst, at: number): boolean {
  for (let bit = 8 * at; bit < 8 * at + 7; bit++) {
    const opposed = a.llr[bit] * b.llr[bit] < 0;
    const bothSure = Math.min(Math.abs(a.llr[bit]), Math.abs(b.llr[bit])) > CONFLICT_LLR;
    if (opposed && bothSure) return true;
  }
  return false;
}

/** Whether a burst is by itself a sure and undamaged header. */
function readsPlainly(burst: SoftBurst): boolean {
  const { text = '', probability = 0 } = plainReading([burst]) ?? {};
  const sure = probability > PLAIN_PROBABILITY;
  if (!sure || parseHeader(text).damaged) return false;
  return contradictions(burst.llr, text) === 0;
}

/** Whether two bursts are two different headers, and not one header damaged. */
export function areTwoAlerts(a: SoftBurst, b: SoftBurst): boolean {
  let conflicts = 0;
  for (let at = 0; at < Math.min(a.text.length, b.text.length); at++) {
    if (a.text[at] !== b.text[at] && areAtOdds(a, b, at)) conflicts++;
  }
  return conflicts >= CONFLICTS_OF_TWO_ALERTS && readsPlainly(a) && readsPlainly(b);
}
