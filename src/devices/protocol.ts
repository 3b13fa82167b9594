// What the box and its device processes say to each other.
import type { Backend, DeviceSettings } from './ports.js';

export interface DeviceInfo {
  name: string;
  /** Channels each way. ALSA's list tells only whether a device records and plays. */
  inputs: number | boolean;
  outputs: number | boolean;
  description?: string;
}

export interface CaptureJob {
  type: 'capture';
  settings: DeviceSettings;
  device: string;
  /** Those to send to the box, counted from 1. */
  channels: number[];
  /** Where to send the first two channels as programme. */
  link?: string;
}

export interface PlaybackJob {
  type: 'playback';
  settings: DeviceSettings;
  device: string;
  programme?: { link: string; delayMs: number };
}

/** A device process's one argument, as JSON. */
export type DeviceJob = CaptureJob | PlaybackJob | { type: 'list' | 'check'; settings: { backend: Backend } };

export type PlaybackOrder = { type: 'play'; pcm: Int16Array } | { type: 'discard' } | { type: 'release' };

export type DeviceReport =
  /** Node has started; from here on any wait is the device's doing. */
  | { type: 'opening' }
  | { type: 'failed'; reason: string }
  | { type: 'devices'; devices: DeviceInfo[] }
  /** One array for each of the job's channels, or none where the device has too few. */
  | { type: 'samples'; channels: (Int16Array | undefined)[]; lostBefore: boolean }
  /** `doneFrames` counts all that was ordered played and has since left the device or been discarded. */
  | { type: 'progress'; doneFrames: number; latencyFrames: number; linkFault?: string };
