// A network stream as a device that records: fetched by us, decoded by ffmpeg, and paced by our clock. When it ends, so
// does this process, and the supervisor reconnects by starting another.
import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Downmix } from '../../audio/downmix.js';
import { toInt16 } from '../../audio/pcm.js';
import { ending } from '../processes.js';
import type { NetworkStream } from '../protocol.js';
import { frameReader } from '../raw-stream.js';
import type { Recorder, StreamFormat } from './driver.js';
import { StreamPacer } from './stream-pacer.js';
import { relayHls } from './stream-relay.js';
import { feed, StreamSource } from './stream-source.js';

const NO_AUDIO = /Invalid data found|matches no streams|^To ignore this/;
/** `-ac 2` would take 3 dB from a mono stream. */
const BOTH_LEGS = 'aformat=channel_layouts=mono|stereo,pan=stereo|FL=FL+FC|FR=FR+FC';
/** Short, because an alert may be wired in the other way round from the programme before it. */
const MIX_HALF_LIFE_SECONDS = 0.1;

interface Decoder {
  /** Always stereo. */
  audio: Readable;
  /** Resolves with the reason. */
  ended: Promise<string>;
  isHls: boolean;
}

function ffmpegArguments({ channels }: NetworkStream, rate: number, relay?: string): string[] {
  // A playlist could otherwise have it read local files.
  const protocols = ['-protocol_whitelist', relay ? 'http,tcp,crypto' : 'pipe'];
  const input = ['-analyzeduration', '500000', '-i', relay ?? 'pipe:0'];
  const layout = channels === 1 ? ['-af', BOTH_LEGS] : ['-ac', '2'];
  const output = ['-map', '0:a:0', ...layout, '-ar', String(rate), '-f', 's16le', 'pipe:1'];
  return ['-nostdin', '-v', 'error', ...protocols, ...input, ...output];
}

function explain(how: string): string {
  if (how === 'ffmpeg was not found') return `${how}; install it`;
  if (how.startsWith('ffmpeg ended with status 0')) return 'the server ended it';
  const cause = how.replace(/^ffmpeg ended with status \d+: (\S+:\/\/\S+: |pipe:0: |\[[^\]]+\] )?/, '');
  return NO_AUDIO.test(cause) ? 'it is not audio. Give the stream itself, or its .m3u or .pls list' : cause;
}

/** Resolves once it has given audio, and rejects with the reason if it ends first. */
async function connect(stream: NetworkStream, rate: number): Promise<Decoder> {
  const source = new StreamSource(stream.url);
  const { url, body, list } = await source.open();
  let failure: string | undefined;
  const note = ({ message }: Error): void => void (failure ??= message);
  function abandon(error: Error): void {
    note(error);
    ffmpeg.kill('SIGKILL');
  }
  const isHls = list !== undefined;
  const relay = isHls ? await relayHls(source, url, abandon) : undefined;
  const ffmpeg = spawn('ffmpeg', ffmpegArguments(stream, rate, relay), { env: { ...process.env, no_proxy: '*' } });
  if (!isHls) void feed(body, ffmpeg.stdin, note);
  const audio = ffmpeg.stdout;
  const ended = ending(ffmpeg, 'ffmpeg').then((how) => failure ?? explain(how));
  return new Promise((resolve, reject) => {
    audio.once('data', (bytes: Buffer) => {
      audio.pause().unshift(bytes);
      resolve({ audio, ended, isHls });
    });
    void ended.then((reason) => reject(new Error(reason)));
  });
}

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
  const { audio, ended, isHls } = await connect(stream, rate);
  // Listeners would hear the programme hurry, and HLS sends no more in advance than its gaps need.
  const pacer = new StreamPacer(2 * rate, 2 * blockFrames, isInput && !isHls);
  const downmix = new Downmix(MIX_HALF_LIFE_SECONDS * rate);
  const frames = frameReader(2);
  audio.on('data', (bytes: Buffer) => {
    pacer.push(frames(bytes), performance.now());
    if (pacer.isFull) audio.pause();
  });
  void ended.then(() => pacer.end());
  return {
    channels,
    async run(take) {
      while (!pacer.isDrained) {
        if (!pacer.isFull) audio.resume();
        for (const block of pacer.pull(performance.now())) take(isInput ? toInt16(downmix.push(legsOf(block))) : block);
        await sleep((1000 * blockFrames) / rate / 2);
      }
      throw new Error(await ended);
    },
  };
}
