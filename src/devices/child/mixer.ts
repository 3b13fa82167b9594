// Chooses between programme and alert, block by block. The two never overlap: an alert starts once the programme has
// faded out.
// If the box falls silent while it holds the air, the alert is closed from here and the programme comes back.
import { ABANDONED_SECONDS } from '../ports.js';
import type { PlaybackOrder } from '../protocol.js';

const FADE_SECONDS = 0.05;

function clipped(sample: number): number {
  if (sample > 32767) return 32767;
  return sample < -32768 ? -32768 : Math.floor(sample + 0.5);
}

/** What the output does nearly all day. */
function copyClipped(from: Float32Array, to: Int16Array): void {
  for (let index = 0; index < to.length; index++) to[index] = clipped(from[index]);
}

export class Mixer {
  /** The box's frames that have been mixed or discarded. */
  takenFrames = 0;
  private queue: { pcm: Int16Array; isFromBox: boolean }[] = [];
  private held = false;
  private readonly fadeFrames: number;
  /** How far the programme is faded in, from 0 to `fadeFrames`. */
  private fade = 0;
  private closing: Int16Array = new Int16Array();
  /** Held with nothing to play, since the box's last word. */
  private starvedFrames = 0;

  constructor(
    private readonly rate: number,
    private readonly channels: number,
  ) {
    this.fadeFrames = Math.round(FADE_SECONDS * rate);
  }

  obey(order: PlaybackOrder): void {
    this.starvedFrames = 0;
    if (order.type === 'discard') {
      for (const { pcm, isFromBox } of this.queue) if (isFromBox) this.takenFrames += pcm.length;
      this.queue = this.queue.filter(({ isFromBox }) => !isFromBox);
    }
    if (order.type === 'close-with') this.closing = order.pcm;
    if (order.type === 'release') this.held = false;
    if (order.type !== 'play') return;
    this.held = true;
    this.enqueue(order.pcm, true);
  }

  /** `programme` is interleaved stereo on the scale of 16-bit samples. */
  mix(block: Int16Array, programme?: Float32Array): void {
    const { channels, fadeFrames, queue } = this;
    const frames = block.length / channels;
    if (this.held && queue.length === 0) this.starve(frames);
    const passesThrough = this.fade === fadeFrames && !this.held && queue.length === 0;
    if (programme && passesThrough && channels === 2) return copyClipped(programme, block);
    block.fill(0);
    for (let frame = 0; frame < frames;) {
      if (this.fade === 0 && queue.length > 0) {
        frame += this.mixAlert(block, frame, frames - frame);
        continue;
      }
      const wanted = !this.held && queue.length === 0;
      if (!programme || (this.fade === 0 && !wanted)) return;
      this.fade = wanted ? Math.min(fadeFrames, this.fade + 1) : this.fade - 1;
      const gain = this.fade / fadeFrames;
      for (let channel = 0; channel < channels; channel++) {
        const sample =
          channels === 1 ? (programme[2 * frame] + programme[2 * frame + 1]) / 2 : programme[2 * frame + (channel & 1)];
        block[frame * channels + channel] = clipped(gain * sample);
      }
      frame++;
    }
  }

  private enqueue(pcm: Int16Array, isFromBox: boolean): void {
    if (pcm.length > 0) this.queue.push({ pcm, isFromBox });
  }

  private starve(frames: number): void {
    this.starvedFrames += frames;
    if (this.starvedFrames < ABANDONED_SECONDS * this.rate) return;
    this.enqueue(this.closing, false);
    this.closing = new Int16Array();
    this.held = false;
  }

  private mixAlert(block: Int16Array, firstFrame: number, room: number): number {
    const { channels, queue } = this;
    const { pcm, isFromBox } = queue[0];
    const frames = Math.min(room, pcm.length);
    for (let frame = 0, at = firstFrame * channels; frame < frames; frame++) {
      for (let channel = 0; channel < channels; channel++) block[at++] = pcm[frame];
    }
    if (frames === pcm.length) queue.shift();
    else queue[0].pcm = pcm.subarray(frames);
    if (isFromBox) this.takenFrames += frames;
    return frames;
  }
}
