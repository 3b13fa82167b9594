import type { Samples } from './pcm.js';

/** A file's path, its bytes, or a stream of its bytes. */
export type AudioSource = string | Uint8Array | AsyncIterable<Uint8Array>;

/** Audio as one format's reader gives it. */
export interface AudioStream {
  format: 'wav' | 'raw' | 'mp3' | 'ffmpeg';
  rate: number;
  channels: number;
  /** A Broadcast WAV's date and time of origination, as written: 18 characters that name no zone. */
  originated?: string;
  /** How far into the recording `blocks` begins. */
  skippedSeconds?: number;
  /** Once `blocks` has ended: whether the file stopped before the length it declared. */
  cutShort?(): boolean;
  /** Once `blocks` has ended: whether a part of the file was not audio, and was skipped. */
  hasGaps?(): boolean;
  /**
   * One array a channel. An Int16Array may be a view of the read buffer: use or copy it before taking the next block.
   */
  blocks: AsyncIterable<Samples[]>;
}
