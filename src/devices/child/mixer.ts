// Chooses between program and alert, block by block. The two never overlap: an alert starts once the program has
// faded out.
import type { AirQueue } from '../air-queue.js';

const FADE_SECONDS = 0.05;

export class Mixer {
  private readonly fadeFrames: number;
  /** How far the program is faded in, from 0 to `fadeFrames`. */
  private fade = 0;

  constructor(
    private readonly queue: AirQueue<Int16Array>,
    rate: number,
    private readonly channels: number,
  ) {
    this.fadeFrames = Math.round(FADE_SECONDS * rate);
  }

  /** `program` is interleaved stereo. */
  mix(block: Int16Array, program?: Int16Array): void {
    const { channels, fadeFrames, queue } = this;
    const frames = block.length / channels;
    if (queue.isEmpty) queue.starve(frames);
    const passesThrough = this.fade === fadeFrames && !queue.wantsAir;
    if (program && passesThrough && channels === 2) return block.set(program);
    block.fill(0);
    for (let frame = 0; frame < frames;) {
      if (this.fade === 0 && !queue.isEmpty) {
        frame += this.mixAlert(block, frame, frames - frame);
        continue;
      }
      const wanted = !queue.wantsAir;
      if (!program || (this.fade === 0 && !wanted)) return;
      this.fade = wanted ? Math.min(fadeFrames, this.fade + 1) : this.fade - 1;
      const gain = this.fade / fadeFrames;
      for (let channel = 0; channel < channels; channel++) {
        const sample =
          channels === 1 ? (program[2 * frame] + program[2 * frame + 1]) / 2 : program[2 * frame + (channel & 1)];
        block[frame * channels + channel] = Math.round(gain * sample);
      }
      frame++;
    }
  }

  private mixAlert(block: Int16Array, firstFrame: number, room: number): number {
    const { channels } = this;
    const pcm = this.queue.take(room);
    for (let frame = 0, at = firstFrame * channels; frame < pcm.length; frame++) {
      for (let channel = 0; channel < channels; channel++) block[at++] = pcm[frame];
    }
    return pcm.length;
  }
}
