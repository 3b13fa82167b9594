// What a backend must do. Samples are interleaved, signed 16-bit.
import type { DeviceInfo } from '../protocol.js';

export interface StreamFormat {
  device: string;
  rate: number;
  blockFrames: number;
}

export interface Recorder {
  channels: number;
  /** The next frames, or 'lost' after an overflow. */
  blocks: AsyncIterable<Int16Array | 'lost'>;
}

export interface Player {
  channels: number;
  /** Resolves when the device is ready for another block, so that its clock paces ours. */
  write(block: Int16Array): Promise<void>;
  /** How long a block usually takes from the start of its write to the connector. */
  readonly usualLatencyFrames: number;
  /** A frame has surely left the device when this many more have been written. */
  readonly latencyFrames: number;
}

export interface Driver {
  /** Throws, saying what to install. */
  check(): void;
  list(): DeviceInfo[];
  /** Gives fewer channels than were asked for if the device has no more. */
  record(format: StreamFormat, channels: number): Recorder;
  play(format: StreamFormat): Player;
}

/** Allowed for whatever lies past the buffers that we can count: a sound server, USB, the converter. */
export const UNSEEN_LATENCY_SECONDS = 0.06;
