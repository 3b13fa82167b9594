// What a low-rate codec does to soft bits. It drops the weak parts of the spectrum, which leaves what repeats: every
// digit ends in the bits 1100, so digits are pulled toward 3, which is 1100 twice. Such errors look sure, and each burst
// may have the same. The figures are fitted to MP3 at 16 kbit/s, Opus, GSM and AMR.
import type { SoftBurst } from './burst.js';
import type { ErrorScatter } from './calibration.js';
import { signAt } from './framing.js';

const PATTERN_BITS = 4;
/** Errors that scatter this widely are a codec's, and if the soft bits are also this strong, it has dropped parts. */
const CODEC_VARIANCE = { from: 1.28, to: 1.4 };
const DROPPING_STRENGTH = { from: 13, to: 20 };
/** What is left of a soft bit that goes on with the pattern around it, and of any other. */
const KEPT = { inPattern: 0.42, otherwise: 0.7 };
const CODEC_DOUBT = 7;
/** A speech codec such as AMR scatters them more widely still. */
const SPEECH_CODEC_VARIANCE = { from: 1.75, to: 2.1 };
const SPEECH_CODEC_DOUBT = 3;

/** From 0 to 1. */
function shareOf(value: number, { from, to }: { from: number; to: number }): number {
  return Math.max(0, Math.min(1, (value - from) / (to - from)));
}

/** `text` is a first reading, which tells the pattern. */
export function discountedForCodec(burst: SoftBurst, text: string, { variance, strength }: ErrorScatter): SoftBurst {
  const share = shareOf(variance, CODEC_VARIANCE) * shareOf(strength, DROPPING_STRENGTH);
  const signOf = (bit: number): number => signAt(text, bit) || Math.sign(burst.llr[bit]);
  const llr = burst.llr.map((soft, bit) => {
    const isInPattern = [bit - PATTERN_BITS, bit + PATTERN_BITS].every((other) => soft * signOf(other) > 0);
    return soft * (1 - share * (1 - (isInPattern ? KEPT.inPattern : KEPT.otherwise)));
  });
  return { ...burst, llr };
}

/** What the doubt that is left must be multiplied by. */
export function codecDoubt({ variance }: ErrorScatter): number {
  return (
    CODEC_DOUBT ** shareOf(variance, CODEC_VARIANCE) * SPEECH_CODEC_DOUBT ** shareOf(variance, SPEECH_CODEC_VARIANCE)
  );
}
