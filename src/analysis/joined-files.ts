// Reads on from a recording into the files that follow it, for as long as a transmission may be crossing a join.
//  1. A file follows if it begins where the last ends, and has the same rate and channels.
//  2. Its first seconds are always heard, since a burst that began just before the join is recognized only after it.
//  3. If all is quiet by then, the file is left to be decoded alone, on any core. Otherwise the whole of it is taken.
import type { Samples } from '../audio/pcm.js';
import { type OpenedAudio, openAudio, type OpenOptions } from '../audio/read.js';
import type { ChannelEvent } from '../modem/multichannel.js';
import { SECOND_MS } from '../same/time.js';
import { MAX_TRANSMISSION_SECONDS } from './event-grouper.js';
import { abuts, type TimedFile } from './series.js';

const PEEK_SECONDS = 3;
/** After its last signal, the receivers have nothing more to say of a transmission. */
export const SETTLE_SECONDS = 30;

/** A recording's start, and the same logger's next files. */
export interface NextFiles {
  startMs: number;
  files: TimedFile[];
}

export interface JoinedFile extends TimedFile {
  audio: OpenedAudio;
  /** Where it begins in the stream, in seconds. */
  at: number;
}

export class JoinedFiles {
  /** The length of the stream so far, without a file that was only peeked at. */
  seconds = 0;
  /** The file that is being read, after the first. */
  current?: JoinedFile;
  private peeked?: JoinedFile;
  private lastSignalAt = -Infinity;
  private openSpans = 0;
  /** By channel, when each header that still lacks its EOM began. */
  private readonly openHeaders = new Map<number, number>();

  constructor(
    private readonly first: OpenedAudio,
    private readonly options: OpenOptions & { nextFiles?: NextFiles; onJoin?(joined: JoinedFile): void },
  ) {}

  /** The audio is that of a file which has not been taken. */
  get isPeeking(): boolean {
    return this.peeked !== undefined;
  }

  /** Call with each event, before it is reported. */
  note({ event, channel }: ChannelEvent): void {
    this.takePeeked();
    this.lastSignalAt = Math.max(this.lastSignalAt, event.at);
    if (event.type === 'span') this.openSpans += event.edge === 'start' ? 1 : -1;
    if (event.type === 'header') this.openHeaders.set(channel, event.at);
    if (event.type === 'eom') this.openHeaders.delete(channel);
  }

  async *blocks(): AsyncGenerator<Samples[]> {
    const { first, options } = this;
    let frames = 0;
    for await (const block of first.blocks) {
      frames += block[0].length;
      this.seconds = frames / first.rate;
      yield block;
    }
    if (!options.nextFiles) return;
    for (const next of options.nextFiles.files) {
      const { startMs, at } = this.current ?? { startMs: options.nextFiles.startMs, at: 0 };
      if (!abuts(startMs + (this.seconds - at) * SECOND_MS, next.startMs)) return;
      // What is wrong with a file that is not taken is said when it is decoded alone.
      const audio = await openAudio(next.file, options).catch(() => undefined);
      if (audio?.rate !== first.rate || audio.channels !== first.channels) return await audio?.close();
      yield* this.peek({ ...next, audio, at: this.seconds });
      if (this.peeked) return;
    }
  }

  private get isQuiet(): boolean {
    const isOpen = [...this.openHeaders.values()].some((at) => this.seconds < at + MAX_TRANSMISSION_SECONDS);
    return !isOpen && this.openSpans === 0 && this.seconds > this.lastSignalAt + SETTLE_SECONDS;
  }

  private takePeeked(): void {
    if (!this.peeked) return;
    this.current = this.peeked;
    this.peeked = undefined;
    this.options.onJoin?.(this.current);
  }

  private async *peek(next: JoinedFile): AsyncGenerator<Samples[]> {
    const { blocks, rate } = next.audio;
    this.peeked = next;
    if (!this.isQuiet) this.takePeeked();
    let frames = 0;
    try {
      for await (const block of blocks) {
        // Cut at a fixed place, so that the outcome does not depend on the size of a block.
        const cut = this.peeked ? PEEK_SECONDS * rate - frames : Infinity;
        frames += block[0].length;
        yield block.map((samples) => samples.subarray(0, cut));
        if (this.peeked && frames >= PEEK_SECONDS * rate) return;
        if (!this.peeked) this.seconds = next.at + frames / rate;
        if (cut < block[0].length) yield block.map((samples) => samples.subarray(cut));
      }
    } catch (error) {
      if (!this.peeked) throw error;
    }
  }
}
