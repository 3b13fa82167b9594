// A network stream as a device that records: decoded by ffmpeg, and paced by our clock. When it ends, so does this
// process, and the supervisor reconnects by starting another.
import { setTimeout as sleep } from 'node:timers/promises';
import { Downmix } from '../../audio/downmix.js';
import { toInt16 } from '../../audio/pcm.js';
import type { NetworkStream } from '../protocol.js';
import { frameReader } from '../raw-stream.js';
import type { Recorder, StreamFormat } from './driver.js';
import { decodersFor } from './stream-decoder.js';
import { StreamPacer } from './stream-pacer.js';
import { tell } from './tell-box.js';

/** `-ac 2` would take 3 dB from a mono stream. */
const BOTH_LEGS = 'aformat=channel_layouts=mono|stereo,pan=stereo|FL=FL+FC|FR=FR+FC';
/** Short, because an alert may be wired in the other way round from the program before it. */
const MIX_HALF_LIFE_SECONDS = 0.1;
const SEGMENTED = /\.m3u8$/i;
/** What ends this soon is a jingle. After a later end, the list's next stream begins with a gap. */
const JINGLE_MS = 10_000;

function legsOf(stereo: Int16Array): Int16Array[] {
  const [left, right] = [new Int16Array(stereo.length / 2), new Int16Array(stereo.length / 2)];
  for (let frame = 0; frame < left.length; frame++) {
    left[frame] = stereo[2 * frame];
    right[frame] = stereo[2 * frame + 1];
  }
  return [left, right];
}

export async function recordStream(stream: NetworkStream, { rate, blockFrames }: StreamFormat): Promise<Recorder> {
  const { channels } = stream;
  const isInput = channels === 1;
  const format = [...(isInput ? ['-af', BOTH_LEGS] : ['-ac', '2']), '-ar', String(rate)];
  let givenSamples = 0;
  let takenSamples = 0;
  /** Where audio is missing from what the pacer holds. */
  const gaps: number[] = [];
  const lost = (): void => void gaps.push(givenSamples);
  const decoders = decodersFor(new URL(stream.url), { format, lost, trying: () => tell({ type: 'opening' }) });
  let { value: decoder } = await decoders.next();
  // Listeners would hear the program hurry, and HLS sends no more in advance than its gaps need.
  const pacer = new StreamPacer(2 * rate, 2 * blockFrames, isInput && !SEGMENTED.test(decoder.url.pathname));
  const downmix = new Downmix(MIX_HALF_LIFE_SECONDS * rate);

  /** Throws the reason why it ended. */
  async function fill(): Promise<never> {
    for (;;) {
      const { audio, ended } = decoder;
      const startMs = performance.now();
      const frames = frameReader(2);
      audio.on('data', (bytes: Buffer) => {
        const samples = frames(bytes);
        givenSamples += samples.length;
        pacer.push(samples, performance.now());
        if (pacer.isFull) audio.pause();
      });
      await ended;
      const wasJingle = performance.now() - startMs < JINGLE_MS;
      decoder = (await decoders.next()).value;
      if (!wasJingle) lost();
    }
  }

  const ended = fill().catch(({ message }: Error) => message);
  void ended.then(() => pacer.end());
  return {
    channels,
    async run(take) {
      while (!pacer.isDrained) {
        if (!pacer.isFull) decoder.audio.resume();
        for (const block of pacer.pull(performance.now())) {
          takenSamples += block.length;
          for (; gaps[0] < takenSamples; gaps.shift()) take('lost');
          take(isInput ? toInt16(downmix.push(legsOf(block))) : block);
        }
        await sleep((1000 * blockFrames) / rate / 2);
      }
      throw new Error(await ended);
    },
  };
}
