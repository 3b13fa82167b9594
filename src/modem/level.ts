const FRAME_SAMPLES = 256;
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

function framePeaks(samples: Float32Array, offset: number): Float32Array {
  const peaks = new Float32Array(Math.ceil(samples.length / FRAME_SAMPLES));
  for (let i = 0; i < samples.length; i++) {
    const frame = Math.floor(i / FRAME_SAMPLES);
    peaks[frame] = Math.max(peaks[frame], Math.abs(samples[i] - offset));
  }
  return peaks;
}

function usualPeak(peaks: Float32Array): number {
  const falling = peaks.toSorted().reverse();
  const loud = falling[Math.min(CLICK_FRAMES, Math.floor(falling.length * LIMITED_SHARE))];
  const soundingCount = falling.filter((peak) => peak >= loud * PAUSE_RATIO).length;
  return falling[Math.floor(soundingCount * LIMITED_SHARE)];
}

/**
 * Brings a message's usual peaks to `levelDbfs`, the level of the bursts, and limits the few that would pass it.
 * Removes any DC offset.
 */
export function matchLevel(message: Float32Array, levelDbfs: number): Float32Array {
  if (message.length === 0) return message;
  const ceiling = amplitudeOf(levelDbfs);
  const offset = message.reduce((sum, sample) => sum + sample, 0) / message.length;
  const peaks = framePeaks(message, offset);
  const gain = Math.min(amplitudeOf(MAX_GAIN_DB), ceiling / usualPeak(peaks));

  // The gain at each edge between frames suits both neighbours, so the line from edge to edge never lets a sample pass.
  const edges = Array.from({ length: peaks.length + 1 }, (_, i) =>
    Math.min(gain, ceiling / Math.max(peaks[i - 1] ?? 0, peaks[i] ?? 0)),
  );
  for (let i = 1; i < edges.length; i++) edges[i] = Math.min(edges[i], edges[i - 1] * RELEASE_RATIO);
  for (let i = edges.length - 2; i >= 0; i--) edges[i] = Math.min(edges[i], edges[i + 1] * ATTACK_RATIO);
  return message.map((sample, i) => {
    const frame = Math.floor(i / FRAME_SAMPLES);
    return (sample - offset) * (edges[frame] + (edges[frame + 1] - edges[frame]) * (i / FRAME_SAMPLES - frame));
  });
}
