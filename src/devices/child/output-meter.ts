// Measures what the output plays, and the program that reaches it.
import { FULL_SCALE } from '../../audio/pcm.js';
import type { OutputReading } from '../ports.js';

/** Odd, so that both channels are seen. A peak meter for a display and a silence alarm needs no more. */
const STRIDE = 7;

class Swing {
  private readonly lows = [Infinity, Infinity];
  private readonly highs = [-Infinity, -Infinity];

  /** Half the swing, since a dead line may sit at any voltage, and each channel at its own. */
  get peak(): number {
    return Math.max(0, this.highs[0] - this.lows[0], this.highs[1] - this.lows[1]) / 2 / FULL_SCALE;
  }

  push(samples: Int16Array): void {
    const { lows, highs } = this;
    for (let index = 0; index < samples.length; index += STRIDE) {
      const side = index & 1;
      if (samples[index] < lows[side]) lows[side] = samples[index];
      if (samples[index] > highs[side]) highs[side] = samples[index];
    }
  }
}

export class OutputMeter {
  hasRunDry = false;
  private readonly output = new Swing();
  private readonly program = new Swing();
  private seconds = 0;
  private dryProgramSeconds = 0;

  get reading(): OutputReading {
    const { output, program, seconds, dryProgramSeconds, hasRunDry } = this;
    return { outputPeak: output.peak, programPeak: program.peak, seconds, dryProgramSeconds, hasRunDry };
  }

  /** `program` is absent when there was none to play. */
  push(seconds: number, output: Int16Array, program?: Int16Array): void {
    this.seconds += seconds;
    this.output.push(output);
    if (program) this.program.push(program);
    else this.dryProgramSeconds += seconds;
  }
}
