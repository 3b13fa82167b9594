// What one input hears in a rehearsal: recordings that begin at set times, mixed where they overlap.
import type { AudioSource } from '../../audio/source.js';
import { concat } from '../../audio/pcm.js';
import { openAudio, streamMessage } from '../../audio/read.js';
import { MAX_RATE, MIN_RATE } from '../../modem/signal.js';
import { messageOf } from '../../same/errors.js';
import { SECOND_MS } from '../../same/time.js';
import type { MonitoredInput } from '../inputs/monitored-input.js';

export interface TimedRecording {
  source: AudioSource;
  atMs: number;
}

interface PlayingRecording {
  source: AudioSource;
  blocks: AsyncGenerator<Float32Array>;
  inHand: Float32Array;
}

async function naming<T>(source: AudioSource, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw new Error(`cannot play ${typeof source === 'string' ? source : 'a recording'}: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

export class RecordingPlayer {
  private playing: PlayingRecording[] = [];

  private constructor(
    private readonly waiting: TimedRecording[],
    private readonly rate: number,
  ) {}

  /** Opens every recording once, so that a bad one is refused before the rehearsal begins. */
  static async open(listener: TimedRecording[]): Promise<RecordingPlayer> {
    let rate = MIN_RATE;
    for (const { source } of listener) {
      const audio = await naming(source, openAudio(source));
      await audio.close();
      rate = Math.min(MAX_RATE, Math.max(rate, audio.rate));
    }
    return new RecordingPlayer(
      listener.toSorted((a, b) => a.atMs - b.atMs),
      rate,
    );
  }

  get isPlaying(): boolean {
    return this.playing.length > 0;
  }

  get nextMs(): number {
    return this.waiting.at(0)?.atMs ?? Infinity;
  }

  /** Gives `input` the stretch between two times. A recording must not be due strictly inside it. */
  async play(input: MonitoredInput, fromMs: number, toMs: number): Promise<void> {
    while (this.nextMs <= fromMs) {
      const [{ source }] = this.waiting.splice(0, 1);
      this.playing.push({ source, blocks: streamMessage(source, this.rate), inHand: new Float32Array() });
    }
    if (!this.isPlaying) return input.silence((toMs - fromMs) / SECOND_MS);
    const [from, to] = [fromMs, toMs].map((ms) => Math.round((ms / SECOND_MS) * this.rate));
    const mix = new Float32Array(to - from);
    for (const item of this.playing) {
      while (item.inHand.length < mix.length) {
        const next = await naming(item.source, item.blocks.next());
        if (next.done) break;
        item.inHand = concat([item.inHand, next.value]);
      }
      if (item.inHand.length < mix.length) this.playing = this.playing.filter((other) => other !== item);
      for (let i = Math.min(mix.length, item.inHand.length) - 1; i >= 0; i--) mix[i] += item.inHand[i];
      item.inHand = item.inHand.subarray(mix.length);
    }
    input.samples(mix, this.rate);
  }

  async close(): Promise<void> {
    for (const { blocks } of this.playing) await blocks.return(undefined);
  }
}
