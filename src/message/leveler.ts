// Gives received voice a fixed gain, limits the peaks that would then be too high, and fades at every cut.
// It holds one frame back, so that the gain is already down when a peak arrives.
import { peakOf } from '../audio/pcm.js';
import { amplitudeOf } from '../modem/level.js';

/** Voice may peak this far above the bursts, as it does on most stations. */
const HEADROOM_DB = 5;
const CEILING_DBFS = -1;
const RELEASE_RATIO = 1.1;

export class Leveler {
  private readonly gain: number;
  private readonly ceiling: number;
  private held?: { frame: Float32Array; startGain: number; limit: number };

  /** The source's bursts were at `heardDbfs`, and ours are at `levelDbfs`. */
  constructor(heardDbfs: number, levelDbfs: number) {
    this.gain = amplitudeOf(levelDbfs - heardDbfs);
    this.ceiling = amplitudeOf(Math.min(CEILING_DBFS, levelDbfs + HEADROOM_DB));
  }

  /** Gives the frame before this one, changed in place. With no frame, fades the last one out. */
  push(frame?: Float32Array): Float32Array {
    const { held } = this;
    const limit = frame ? Math.min(this.gain, this.ceiling / peakOf(frame)) : 0;
    const endGain = held ? Math.min(limit, held.limit, held.startGain * RELEASE_RATIO || Infinity) : 0;
    this.held = frame && { frame, startGain: endGain, limit };
    if (!held) return new Float32Array();
    const slope = (endGain - held.startGain) / held.frame.length;
    for (let i = 0; i < held.frame.length; i++) held.frame[i] *= held.startGain + slope * i;
    return held.frame;
  }
}
