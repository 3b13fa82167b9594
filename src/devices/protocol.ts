// What the box and its device processes say to each other.
import type { Abandonment, AirOrder } from './air-queue.js';
import type { KnownCard } from './card-names.js';
import type { Backend, DeviceSettings, OutputReading } from './ports.js';

/** ALSA's converters and sound servers claim at least this many channels, whatever lies behind them. */
export const CLAIMED_CHANNELS = 32;

/** How often a device process hands on what it has captured, or reports when it has nothing else to say. */
export const HEARTBEAT_SECONDS = 0.3;

/**
 * Captured audio has a pipe of its own. As messages it cost more, and their buffers outlived all but a full collection.
 */
export const AUDIO_FD = 4;

export interface DeviceInfo {
  name: string;
  /** Channels each way. ALSA's and the kernel's lists tell only whether a device records and plays. */
  inputs: number | boolean;
  outputs: number | boolean;
  description?: string;
  /** One that ALSA makes for itself, as opposed to a card or a name that the station has defined. */
  isPlugIn?: boolean;
  /** For a device in the kernel's list. */
  card?: { id: string; device: number; canSwapName: boolean; inputHolder?: string; outputHolder?: string };
}

export interface ProgramLink {
  link: string;
  delayMs: number;
  /** Captured and sent at a time. */
  blockFrames: number;
}

interface StreamJob {
  settings: DeviceSettings;
  /** A card's name, or what a stream or command is called in the log. */
  device: string;
  /** The card that the name meant when it was last open. */
  known?: KnownCard;
}

export interface NetworkStream {
  url: string;
  /** It is mixed to this many. */
  channels: number;
}

export interface CaptureJob extends StreamJob {
  type: 'capture';
  /** In the place of a card. */
  stream?: NetworkStream;
  /**
   * Those to send to the box, counted from 1. They come interleaved in this order, as silence where the device has too
   * few.
   */
  channels: number[];
  /** Where to send the first two channels as program. */
  program?: ProgramLink;
}

export interface PlaybackJob extends StreamJob {
  type: 'playback';
  /** In the place of a card. */
  command?: string[];
  program?: ProgramLink;
}

/** A device process's one argument, as JSON. */
export type DeviceJob = CaptureJob | PlaybackJob | { type: 'list' | 'check'; settings: { backend: Backend } };

export type PlaybackOrder = AirOrder<Int16Array>;

/** `begin` gives a process its turn to open its device. */
export type DeviceOrder = PlaybackOrder | { type: 'begin' };

export type DeviceReport =
  /** It has found its device, and waits for its turn to open it. */
  | { type: 'waiting' }
  /** It needs no turn, and has begun. */
  | { type: 'opening' }
  /** It is proven to hold the device, which has so many channels. No audio moves before this. */
  | { type: 'opened'; channels: number; known?: KnownCard }
  /** Its device is not there. It looks again at the next `begin`. */
  | { type: 'missing'; reason: string }
  | { type: 'failed'; reason: string }
  | { type: 'devices'; devices: DeviceInfo[] }
  | { type: 'lost'; isLong: boolean }
  /** From a capture that has no audio for the box, only program. */
  | { type: 'alive' }
  /** `doneFrames` counts all that was ordered played and has since left the device or been discarded. */
  | {
      type: 'progress';
      doneFrames: number;
      abandonment?: Abandonment;
      latencyFrames: number;
      reading: OutputReading;
      linkFault?: string;
    };
