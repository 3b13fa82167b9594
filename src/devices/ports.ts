// What the box sees of sound cards and pipes. Samples are mono, from -1 to 1.

/** The first is the default. */
export const BACKENDS = ['portaudio', 'alsa'] as const;
export type Backend = (typeof BACKENDS)[number];

export interface DeviceSettings {
  backend: Backend;
  /** Every sound card is opened at this rate, and alerts are made at it. */
  rate: number;
  /** Frames a buffer. Larger rides out more scheduling trouble and adds delay. */
  bufferFrames: number;
}

/** Channels are counted from 1. A command writes signed 16-bit mono to its standard output. */
export type InputSource = { device: string; channel: number } | { command: string[]; rate: number } | { url: string };

export type AudioOrigin = { device: string } | { url: string };

/** A command takes signed 16-bit stereo on its standard input. */
export type OutputTarget = { device: string } | { command: string[] };

export type OutputSettings = OutputTarget & {
  /** Loop-through: passed to the output whenever no alert holds the air. */
  program?: AudioOrigin & { delayMs: number };
};

export interface DeviceStateListener {
  /** Audio started to flow. If it is `unsteady` its alarm stays on, and a second call follows once it is steady. */
  up(unsteady?: boolean): void;
  /** Missing, dead or hung. Called once for each outage. An output has lost whatever was queued. */
  down(reason: string): void;
}

export interface InputListener extends DeviceStateListener {
  /** They are overwritten once this returns, so whoever keeps them must copy them. */
  samples(samples: Float32Array, rate: number): void;
  /** The device overflowed, or audio fell behind the clock for good. If `isLong`, seconds are missing here. */
  lostSamples(isLong?: boolean): void;
}

export interface OutputListener extends DeviceStateListener {
  programUp(unsteady?: boolean): void;
  programDown(reason: string): void;
  /** Several times a second, while the output is up. */
  reading?(reading: OutputReading): void;
}

/** What the output's process has seen since its last reading. Peaks are from 0 to 1. */
export interface OutputReading {
  outputPeak: number;
  /** As it reached the output, before any alert took its place. */
  programPeak: number;
  seconds: number;
  /** Of those, how many had no program to play. */
  dryProgramSeconds: number;
  /** The device was fed too late, and has just played a gap. */
  hasRunDry?: boolean;
}

/** The output gives the air back to the program when the box has left it silent for this long, without a word. */
export const ABANDONED_SECONDS = 5;

/** The way to air, on a sound card or in a rehearsal. */
export interface Air {
  /** Queues audio for every channel. The first call fades the program out, and it stays out until `release`. */
  play(samples: Float32Array): void;
  /** As `play`, for an alert's header. If the box abandons the alert, the output plays `eom` by itself. */
  open(samples: Float32Array, eom: Float32Array): void;
  /** As `play`, for its EOM. */
  close(samples: Float32Array): void;
  /** Drops what is queued and has not yet been played. */
  discard(): void;
  /** Brings the program back once the queue has been played. */
  release(): void;
  /** Queued audio that has not yet left the device. Exactly 0 once all of it has. */
  readonly queuedSeconds: number;
  /**
   * Present, until the next `open` or `release`, once the output has given up on the box and any EOM of its own has
   * left the device. So much of the newest audio that it was given was never played.
   */
  readonly droppedSeconds?: number;
}
