// What a backend must do. Samples are interleaved, signed 16-bit.
import type { DeviceInfo } from '../protocol.js';
import type { Claim } from './claim.js';

export interface StreamFormat {
  rate: number;
  blockFrames: number;
}

export interface Recorder {
  channels: number;
  /** Hands on frames as they come, or 'lost' after an overflow, until the stream fails. It may gather `frames` first. */
  run(take: (block: Int16Array | 'lost') => void, frames: number): Promise<never>;
}

export interface Player {
  channels: number;
  /**
   * Resolves when the device is ready for another block, so that its clock paces ours. The block is then free again.
   */
  write(block: Int16Array): Promise<{ hadRunDry: boolean }>;
  /** How long a block usually takes from the start of its write to the connector. */
  readonly usualLatencyFrames: number;
  /** A frame has surely left the device when this many more have been written. */
  readonly latencyFrames: number;
  /** A pipe does, so a late block leaves no gap in what it is given. */
  readonly waitsForUs?: boolean;
}

/** `record` and `play` resolve only with a stream that is proven to be on the claimed device. */
export interface Driver {
  /** Throws, saying what to install. Touches no device. */
  check(): void;
  list(): DeviceInfo[];
  /** Gives fewer channels than were asked for if the device has no more. */
  record(claim: Claim, format: StreamFormat, channels: number): Promise<Recorder>;
  play(claim: Claim, format: StreamFormat): Promise<Player>;
}

/** Allowed for whatever lies past the buffers that we can count: a sound server, USB, the converter. */
export const UNSEEN_LATENCY_SECONDS = 0.06;

export function refusedRate(rate: number): Error {
  return new Error(`it cannot run at ${rate} Hz. Set another devices.rate, or write its plughw: name, which converts`);
}

/** Nothing has been opened or frozen, so the same process may look for it again. */
export class MissingDevice extends Error {}
