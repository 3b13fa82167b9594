// Reads a recording forward as mono at one rate. What is passed over is neither mixed nor resampled.
import { Downmix } from '../../audio/downmix.js';
import { concat, type Samples } from '../../audio/pcm.js';
import { type OpenedAudio, openAudio } from '../../audio/read.js';
import { Resampler } from '../../audio/resample.js';
import type { AudioSource } from '../../audio/source.js';

/** An MP3's first frames after a skip lack the bits that earlier ones held for them. */
const RUN_UP_SECONDS = 1;
/** Beyond this, opening a file again at the new place is quicker than reading up to it. */
const FAR_SECONDS = 120;

export class RecordingReader {
  private readonly blocks: AsyncIterator<Samples[]>;
  private readonly downmix = new Downmix();
  private resampler: Resampler;
  private inHand: Float32Array = new Float32Array();
  /** Of the first sample in hand. */
  private position = 0;
  /** These two count the recording's own frames. */
  private framesRead: number;
  private firstWanted = 0;
  private hasEnded = false;

  private constructor(
    private readonly audio: OpenedAudio,
    private readonly rate: number,
  ) {
    this.blocks = audio.blocks[Symbol.asyncIterator]();
    this.resampler = new Resampler(audio.rate, rate);
    this.framesRead = Math.round((audio.skippedSeconds ?? 0) * audio.rate);
  }

  /** `from` is the first sample that will be asked for. */
  static async open(source: AudioSource, rate: number, from: number): Promise<RecordingReader> {
    return new RecordingReader(
      await openAudio(source, { skipSeconds: Math.max(0, from / rate - RUN_UP_SECONDS) }),
      rate,
    );
  }

  /** Whether a new reader would get to a sample sooner. */
  isFarFrom(sample: number): boolean {
    return this.audio.skippedSeconds !== undefined && sample > this.position + FAR_SECONDS * this.rate;
  }

  /** Fewer than `count` only at the end. `from` never goes back. */
  async read(from: number, count: number): Promise<Float32Array> {
    if (from > this.position + this.inHand.length) {
      this.firstWanted = Math.round((from * this.audio.rate) / this.rate);
      this.resampler = new Resampler(this.audio.rate, this.rate);
    }
    this.inHand = this.inHand.subarray(from - this.position);
    this.position = from;
    while (this.inHand.length < count && !this.hasEnded) this.inHand = concat([this.inHand, await this.nextBlock()]);
    return this.inHand.subarray(0, count);
  }

  async close(): Promise<void> {
    await this.blocks.return?.();
    await this.audio.close();
  }

  private async nextBlock(): Promise<Float32Array> {
    const next = await this.blocks.next();
    this.hasEnded = next.done ?? false;
    if (next.done) return this.resampler.flush();
    const unwanted = Math.max(0, this.firstWanted - this.framesRead);
    this.framesRead += next.value[0].length;
    return this.resampler.push(this.downmix.push(next.value.map((samples) => samples.subarray(unwanted))));
  }
}
