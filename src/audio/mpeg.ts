// Decodes MPEG audio, by mpg123 or ffmpeg where one is installed. mpg123 in WebAssembly takes three times as long.
import { type ByteReader, gathered } from './bytes.js';
import { frameBlocks } from './frames.js';
import { frameAt, frameRuns, type MpegFrame, nextFrame, skipFrames } from './mpeg-frames.js';
import type { Samples } from './pcm.js';
import { Resampler } from './resample.js';
import type { AudioStream } from './source.js';

/** Files that are joined end to end have their closing tags between them. */
const LONGEST_TAG_BYTES = 1024;
/** An MP3 is a set of bands, so mpg123 gives these fractions of its rate by leaving the upper ones out. */
const DIVISORS = [4, 2];

type Wanted = Pick<MpegFrame, 'rate' | 'channels'>;

export interface MpegOptions {
  /** So much of the start is not needed. An uncompressed WAV and a bare MP3 leave it out. */
  skipSeconds?: number;
  /** A rate that holds all the sound that is needed. An MP3 is decoded at no more than it must be, which is quicker. */
  leastRate?: number;
}

/** Stereo that is joined on to a mono file is mixed, as ffmpeg mixes it, so that neither leg is lost. */
function mean([left, right]: Float32Array[]): Float32Array {
  return left.map((sample, i) => (sample + right[i]) / 2);
}

async function* throughWebAssembly(runs: AsyncIterable<Buffer>, wanted: Wanted): AsyncGenerator<Samples[]> {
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
          resamplers = Array.from({ length: wanted.channels }, () => new Resampler(rate, wanted.rate));
        }
        const { channelData, samplesDecoded } = decoder.decode(run.subarray(at, at + frame.bytes));
        if (samplesDecoded === 0) continue;
        const legs = frame.channels > wanted.channels ? [mean(channelData)] : channelData;
        yield resamplers.map((resampler, channel) => resampler.push(legs[channel]));
      }
    }
  } finally {
    decoder.free();
  }
}

/** The quicker first. Each keeps the encoder's delay, so that times do not depend on the decoder. */
function commandsFor({ rate, channels }: Wanted): string[] {
  const legs = channels === 1 ? '--mono' : '--stereo';
  const input = '-flags2 +skip_manual -protocol_whitelist pipe -f mp3 -i pipe:0';
  const output = `-af aresample=${rate}:filter_size=8 -ac ${channels} -flush_packets 0 -f s16le pipe:1`;
  return [
    `mpg123 -q --no-control --no-gapless --resample ntom -r ${rate} ${legs} -e s16 -s -`,
    `ffmpeg -nostdin -v error ${input} ${output}`,
  ];
}

/** If a program is missing, or fails before it has given anything, the next decoder starts again on the same frames. */
async function* throughPrograms(
  runs: AsyncIterator<Buffer>,
  wanted: Wanted,
  [line, ...others]: string[],
): AsyncGenerator<Samples[]> {
  if (line === undefined) {
    yield* throughWebAssembly({ [Symbol.asyncIterator]: () => runs }, wanted);
    return;
  }
  const { programOutput } = await import('./program.js');
  let unanswered: Promise<IteratorResult<Buffer>>[] | undefined = [];
  const next = (): Promise<IteratorResult<Buffer>> => {
    const run = runs.next();
    unanswered?.push(run);
    return run;
  };
  const command = line.split(' ');
  const pcm = programOutput({
    command,
    input: { [Symbol.asyncIterator]: () => ({ next }) },
    whenMissing: `${command[0]} is not installed`,
    whenFailed: (complaint) => `${command[0]} cannot read this MP3: ${complaint}`,
  });
  const layout = { coding: 'integer', sampleBytes: 2, channels: wanted.channels, littleEndian: true } as const;
  try {
    for await (const block of frameBlocks(gathered(pcm), layout)) {
      unanswered = undefined;
      yield block;
    }
  } catch (error) {
    if (!unanswered) throw error;
    const again = (): Promise<IteratorResult<Buffer>> => unanswered?.shift() ?? runs.next();
    yield* throughPrograms({ next: again }, wanted, others);
  }
}

export async function openMpeg(
  reader: ByteReader,
  isLongFile: boolean,
  { skipSeconds, leastRate = Infinity }: MpegOptions,
): Promise<AudioStream> {
  const skippedSeconds = skipSeconds === undefined ? undefined : await skipFrames(reader, skipSeconds);
  const first = await nextFrame(reader);
  if (!first) throw new Error('it holds no MP3 audio');
  const divisor = DIVISORS.find((each) => first.rate / each >= leastRate) ?? 1;
  const wanted = { rate: first.rate / divisor, channels: first.channels };
  let hasGaps = false;
  const runs = frameRuns(reader, first, (bytes) => (hasGaps ||= bytes > LONGEST_TAG_BYTES));
  const blocks = throughPrograms(runs, wanted, isLongFile ? commandsFor(wanted) : []);
  return { format: 'mp3', ...wanted, skippedSeconds, hasGaps: () => hasGaps, blocks };
}
