// A message is measured and cut in frames of 20 ms.
export const FRAME_SECONDS = 0.02;
/** Enough to line up, and to tell speech from music. */
export const SENTENCE_FRAMES = framesIn(3);
/** The most of a copy by which its sound is judged. */
export const SAMPLE_FRAMES = framesIn(10);

/** What is measured of a frame by itself. */
export interface Sound {
  /**
   * `voice` is speech, or anything else with a pitch, such as music. `faint` is the same far below the header,
   * or noise so strong that it may hide a word.
   * `hiss` is noise above the receiver's usual, and `pause` whatever is weaker.
   * `lost` stands for audio that the input did not give, or that a louder message or long hiss covered.
   */
  kind: 'voice' | 'faint' | 'hiss' | 'pause' | 'lost';
  /** It stands above the receiver's usual noise, as a word's weakest sounds do. */
  sounds: boolean;
  /** In the speech band, against the header's. */
  levelDb: number;
  /** In semitones above the lowest of a voice, or 0 where there is none. */
  pitch: number;
  /** The loudness of each band. */
  bands: number[];
}

export interface Frame extends Sound {
  /** Which way the bands have moved in the last moment, whatever their level. Copies are lined up by it. */
  change: number[];
  /** The square of its length, from 0 to 1. Over a few seconds speech averages 0.8 or more, and music under 0.7. */
  liveliness: number;
}

/** A change of this share of a frame's loudness has a liveliness of a half. */
const SLIGHT_CHANGE = 0.2;

/** Whether a frame may hold part of a message. */
export function isAlive({ kind }: Sound): boolean {
  return kind === 'voice' || kind === 'faint';
}

export function frameOf(sound: Sound, before: Sound = sound): Frame {
  const steps = sound.bands.map((loudness, band) => loudness - before.bands[band]);
  const size = steps.reduce((sum, step) => sum + step ** 2, 0);
  const loudness = sound.bands.reduce((sum, now, band) => sum + (now ** 2 + before.bands[band] ** 2) / 2, 0);
  const scale = isAlive(sound) || isAlive(before) ? 1 / (size + SLIGHT_CHANGE ** 2 * loudness || Infinity) : 0;
  const { kind, sounds, levelDb, pitch, bands } = sound;
  const change = steps.map((step) => step * Math.sqrt(scale));
  return { kind, sounds, levelDb, pitch, bands, change, liveliness: size * scale };
}

export function framesIn(seconds: number): number {
  return Math.round(seconds / FRAME_SECONDS);
}

export function powerOf(db: number): number {
  return 10 ** (db / 10);
}

/** Keeps the results of `measure` for the last 5 s of frames, which is as far as anything looks around. */
export function remembered<Result>(measure: (frame: number) => Result): (frame: number) => Result {
  const slots = new Array<{ frame: number; result: Result }>(256);
  return (frame) => {
    const slot = frame & (slots.length - 1);
    if (slots[slot]?.frame !== frame) slots[slot] = { frame, result: measure(frame) };
    return slots[slot].result;
  };
}

/** The value that `share` of the values lie below. */
export function percentile(values: ArrayLike<number>, share: number): number {
  return new Float32Array(values).sort()[Math.floor(share * (values.length - 1))];
}
