// Decodes MPEG audio. ffmpeg is three times as fast as mpg123 in WebAssembly, but is slow to start and may be missing.
import { type ByteReader, gathered } from './bytes.js';
import { frameBlocks } from './frames.js';
import { frameAt, frameRuns, type MpegFrame, nextFrame, skipFrames } from './mpeg-frames.js';
import type { Samples } from './pcm.js';
import { Resampler } from './resample.js';
import type { AudioStream } from './source.js';

/** Files that are joined end to end have their closing tags between them. */
const LONGEST_TAG_BYTES = 1024;

/** Stereo that is joined on to a mono file is mixed, as ffmpeg mixes it, so that neither leg is lost. */
function mean([left, right]: Float32Array[]): Float32Array {
  return left.map((sample, i) => (sample + right[i]) / 2);
}

async function* throughMpg123(runs: AsyncIterable<Buffer>, first: MpegFrame): AsyncGenerator<Samples[]> {
  const { MPEGDecoder } = await import('mpg123-decoder');
  // Gapless decoding would stop at the length in the first frame's tag, and lose whatever was appended.
  const decoder = new MPEGDecoder({ enableGapless: false });
  await decoder.ready;
  try {
    let rate = 0;
    let resamplers: Resampler[] = [];
    for await (const run of runs) {
      for (let at = 0, frame = frameAt(run, 0); frame; at += frame.bytes, frame = frameAt(run, at)) {
        // Files joined end to end may change rate. The stream keeps the first.
        if (frame.rate !== rate) {
          if (rate !== 0) await decoder.reset();
          rate = frame.rate;
          resamplers = Array.from({ length: first.channels }, () => new Resampler(rate, first.rate));
        }
        const { channelData, samplesDecoded } = decoder.decode(run.subarray(at, at + frame.bytes));
        if (samplesDecoded === 0) continue;
        const legs = frame.channels > first.channels ? [mean(channelData)] : channelData;
        yield resamplers.map((resampler, channel) => resampler.push(legs[channel]));
      }
    }
  } finally {
    decoder.free();
  }
}

/** If ffmpeg fails before it has given anything, mpg123 starts again on the same frames. */
async function* throughFfmpeg(runs: AsyncGenerator<Buffer>, first: MpegFrame): AsyncGenerator<Samples[]> {
  const { decodeMpeg } = await import('./ffmpeg.js');
  let unanswered: Promise<IteratorResult<Buffer>>[] | undefined = [];
  const next = (): Promise<IteratorResult<Buffer>> => {
    const run = runs.next();
    unanswered?.push(run);
    return run;
  };
  const pcm = decodeMpeg({ [Symbol.asyncIterator]: () => ({ next }) }, first.rate, first.channels);
  const layout = { coding: 'integer', sampleBytes: 2, channels: first.channels, littleEndian: true } as const;
  try {
    for await (const block of frameBlocks(gathered(pcm), layout)) {
      unanswered = undefined;
      yield block;
    }
  } catch (error) {
    if (!unanswered) throw error;
    const again = (): Promise<IteratorResult<Buffer>> => unanswered?.shift() ?? runs.next();
    yield* throughMpg123({ [Symbol.asyncIterator]: () => ({ next: again }) }, first);
  }
}

export async function openMpeg(reader: ByteReader, isLongFile: boolean, skipSeconds?: number): Promise<AudioStream> {
  const skippedSeconds = skipSeconds === undefined ? undefined : await skipFrames(reader, skipSeconds);
  const first = await nextFrame(reader);
  if (!first) throw new Error('it holds no MP3 audio');
  const decode = isLongFile ? throughFfmpeg : throughMpg123;
  let hasGaps = false;
  const runs = frameRuns(reader, first, (bytes) => (hasGaps ||= bytes > LONGEST_TAG_BYTES));
  const { rate, channels } = first;
  return { format: 'mp3', rate, channels, skippedSeconds, hasGaps: () => hasGaps, blocks: decode(runs, first) };
}
