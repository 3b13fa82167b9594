// A message is measured and cut in frames of 20 ms.
export const FRAME_SECONDS = 0.02;

export interface Frame {
  /**
   * `voice` is speech, or anything else with a pitch, such as music. `faint` is the same far below the header.
   * `hiss` is noise above the receiver's usual, and `pause` whatever is weaker.
   * `lost` stands for audio that the input did not give, or that a louder message covered.
   */
  kind: 'voice' | 'faint' | 'hiss' | 'pause' | 'lost';
  /** It stands above the receiver's usual noise, as a word's weakest sounds do. */
  sounds: boolean;
  /** In the speech band, against the header's. */
  levelDb: number;
  /** In semitones above the lowest of a voice, or 0 where there is none. */
  pitch: number;
  /** The loudness of each band, by which copies are lined up. */
  bands: Float32Array;
}

export function framesIn(seconds: number): number {
  return Math.round(seconds / FRAME_SECONDS);
}

export function powerOf(db: number): number {
  return 10 ** (db / 10);
}

/** The value that `share` of the values lie below. */
export function percentile(values: ArrayLike<number>, share: number): number {
  return Float32Array.from(values).sort()[Math.floor(share * (values.length - 1))];
}
