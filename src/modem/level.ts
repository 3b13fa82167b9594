const FRAME_SAMPLES = 256;
const STEP_FRAMES = 256;
/**
 * This share of the sounding frames may pass the level and be limited, so that a click or one shout does not set the
 * gain.
 */
const LIMITED_SHARE = 0.05;
/** Frames this far below the loud ones are pauses. */
const PAUSE_RATIO = 0.03;
/** No more than this many loud frames are taken for clicks when finding the pauses. */
const CLICK_FRAMES = 8;
/** Enough for a very quiet recording, without raising mere hiss to full level. */
const MAX_GAIN_DB = 50;
/** How fast the limiter's gain may change from one frame to the next. */
const ATTACK_RATIO = 2;
const RELEASE_RATIO = 1.12;

/** Receivers on one card leak into each other by 30 to 60 dB, while one source may fade by 15. */
const CROSSTALK_DB = 25;

/** Whether a signal is so far below a message's header that it must be someone else's. */
export function isFarBelow(levelDbfs: number, headerDbfs: number): boolean {
  return levelDbfs < headerDbfs - CROSSTALK_DB;
}

export function amplitudeOf(levelDb: number): number {
  return 10 ** (levelDb / 20);
}

function* eachFrame(samples: Float32Array, visit: (frame: Float32Array, index: number) => void): Generator<void> {
  for (let index = 0; index * FRAME_SAMPLES < samples.length; index++) {
    visit(samples.subarray(index * FRAME_SAMPLES, (index + 1) * FRAME_SAMPLES), index);
    if (index % STEP_FRAMES === 0) yield;
  }
}

function usualPeak(peaks: Float32Array): number {
  const falling = peaks.toSorted().reverse();
  const loud = falling[Math.min(CLICK_FRAMES, Math.floor(falling.length * LIMITED_SHARE))];
  const soundingCount = falling.filter((peak) => peak >= loud * PAUSE_RATIO).length;
  return falling[Math.floor(soundingCount * LIMITED_SHARE)];
}

/**
 * Brings a message's usual peaks to `levelDbfs`, the level of the bursts, and limits the few that would pass it.
 * Removes any DC offset. It changes the samples in place, a little at each step.
 */
export function* leveling(message: Float32Array, levelDbfs: number): Generator<void, Float32Array> {
  if (message.length === 0) return message;
  const ceiling = amplitudeOf(levelDbfs);
  let sum = 0;
  yield* eachFrame(message, (frame) => {
    sum = frame.reduce((total, sample) => total + sample, sum);
  });
  const offset = sum / message.length;
  const peaks = new Float32Array(Math.ceil(message.length / FRAME_SAMPLES));
  yield* eachFrame(message, (frame, index) => {
    for (let i = 0; i < frame.length; i++) peaks[index] = Math.max(peaks[index], Math.abs(frame[i] - offset));
  });
  const gain = Math.min(amplitudeOf(MAX_GAIN_DB), ceiling / usualPeak(peaks));

  // The gain at each edge between frames suits both neighbours, so the line from edge to edge never lets a sample pass.
  const edges = Array.from({ length: peaks.length + 1 }, (_, i) =>
    Math.min(gain, ceiling / Math.max(peaks[i - 1] ?? 0, peaks[i] ?? 0)),
  );
  for (let i = 1; i < edges.length; i++) edges[i] = Math.min(edges[i], edges[i - 1] * RELEASE_RATIO);
  for (let i = edges.length - 2; i >= 0; i--) edges[i] = Math.min(edges[i], edges[i + 1] * ATTACK_RATIO);
  yield* eachFrame(message, (frame, index) => {
    const rise = edges[index + 1] - edges[index];
    for (let i = 0; i < frame.length; i++) frame[i] = (frame[i] - offset) * (edges[index] + rise * (i / FRAME_SAMPLES));
  });
  return message;
}

export function matchLevel(message: Float32Array, levelDbfs: number): Float32Array {
  const matched = message.slice();
  Array.from(leveling(matched, levelDbfs));
  return matched;
}
