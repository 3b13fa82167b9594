// The level of each tone in a burst, and of the noise.
import { Detection } from './detector';
import { add, all, div, markOf, mul, pair, power, spaceOf, sumOf, TINY } from './quads';

/** Above this Eb/N0 the edges between bits outweigh the noise, which is then measured within runs of one tone. */
const CLEAN_EB_N0: f32 = 60;

/** Powers, between two bits. */
export class ToneLevels {
  mark: f32;
  space: f32;
  noise: f32;

  constructor(detection: Detection, from: i32, to: i32) {
    const llr = detection.llr;
    let sizes = all(TINY);
    let counts = all(TINY);
    let runNoise: f32 = 0;
    let runBits: f32 = 0;
    for (let i = max(from, 1); i < min(to, llr.length - 1); i++) {
      const isMark = llr[i] > 0;
      const sent = pair(<f32>isMark, <f32>!isMark);
      sizes = add(sizes, mul(sent, f32x4.sqrt(power(detection.expected[i]))));
      counts = add(counts, sent);
      const withinRun = isMark === llr[i - 1] > 0 && isMark === llr[i + 1] > 0;
      if (!withinRun) continue;
      runNoise += sumOf(mul(pair(<f32>!isMark, <f32>isMark), power(detection.heard[i])));
      runBits++;
    }
    const mean = div(sizes, counts);
    const tones = mul(mean, mean);
    this.mark = markOf(tones);
    this.space = spaceOf(tones);
    const clean = sumOf(tones) / 2 > CLEAN_EB_N0 * detection.noise;
    this.noise = clean && runBits > 0 ? min(detection.noise, runNoise / runBits) : detection.noise;
  }
}
