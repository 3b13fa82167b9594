// A network stream as a device that records: decoded by ffmpeg, and paced by our clock. When it ends, so does this
// process, and the supervisor reconnects by starting another.
import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { lastLineOf } from '../last-line.js';
import { ending } from '../processes.js';
import type { NetworkStream } from '../protocol.js';
import { frameReader } from '../raw-stream.js';
import type { Recorder, StreamFormat } from './driver.js';
import { StreamPacer } from './stream-pacer.js';

const COMPLAINT_CHARACTERS = 1000;
const NO_AUDIO = /Invalid data found|matches no streams/;

interface Decoder {
  audio: Readable;
  /** Resolves with the reason. */
  ended: Promise<string>;
}

function ffmpegArguments({ url, channels }: NetworkStream, rate: number, caFile?: string): string[] {
  // Left to itself ffmpeg trusts any certificate, and a playlist could have it read local files.
  const trust = url.startsWith('https:') ? ['-tls_verify', '1', ...(caFile ? ['-ca_file', caFile] : [])] : [];
  const network = ['-protocol_whitelist', 'http,https,tcp,tls,crypto', '-user_agent', 'soft-endec', ...trust];
  const input = ['-analyzeduration', '500000', '-i', url];
  const output = ['-map', '0:a:0', '-ac', String(channels), '-ar', String(rate), '-f', 's16le', 'pipe:1'];
  return ['-nostdin', '-v', 'error', ...network, ...input, ...output];
}

function explain(how: string): string {
  if (how === 'ffmpeg was not found') return `${how}; install it`;
  if (how === 'ffmpeg ended with status 0') return 'the server ended it';
  if (how.endsWith('Input/output error')) return 'the connection was lost';
  if (NO_AUDIO.test(how)) return 'it is not audio. Give the stream itself, not a page or a list of streams';
  return how.replace(/^ffmpeg ended with status \d+: (\S+:\/\/\S+: |\[[^\]]+\] )?/, '');
}

/** Resolves once it has given audio, and rejects with the reason if it ends first. */
function connect(stream: NetworkStream, rate: number, caFile?: string): Promise<Decoder> {
  const ffmpeg = spawn('ffmpeg', ffmpegArguments(stream, rate, caFile), { stdio: ['ignore', 'pipe', 'pipe'] });
  const audio = ffmpeg.stdout;
  const lastLine = lastLineOf(ffmpeg.stderr);
  // When it cannot connect, its first line gives the cause, and its last only "Input/output error".
  let opening: string | undefined = '';
  ffmpeg.stderr.on('data', (text: Buffer) => {
    if (opening !== undefined && opening.length < COMPLAINT_CHARACTERS) opening += text.toString();
  });
  const complaint = (): string => opening?.split('\n')[0] ?? lastLine();
  const ended = ending(ffmpeg, 'ffmpeg', complaint).then(explain);
  return new Promise((resolve, reject) => {
    audio.once('data', (bytes: Buffer) => {
      opening = undefined;
      audio.pause().unshift(bytes);
      resolve({ audio, ended });
    });
    void ended.then((reason) => reject(new Error(reason)));
  });
}

export async function recordStream(stream: NetworkStream, { rate, blockFrames }: StreamFormat): Promise<Recorder> {
  const { channels } = stream;
  // ffmpeg takes a private authority only in the place of the system's, so each gets a try.
  const caFile = stream.url.startsWith('https:') ? process.env.NODE_EXTRA_CA_CERTS : undefined;
  const { audio, ended } = await connect(stream, rate).catch((error: Error) =>
    caFile && /certificate/i.test(error.message) ? connect(stream, rate, caFile) : Promise.reject(error),
  );
  const pacer = new StreamPacer(rate * channels, blockFrames * channels);
  const frames = frameReader(channels);
  audio.on('data', (bytes: Buffer) => {
    pacer.push(frames(bytes));
    if (pacer.isFull) audio.pause();
  });
  void ended.then(() => pacer.end());
  return {
    channels,
    async run(take) {
      while (!pacer.isDrained) {
        if (!pacer.isFull) audio.resume();
        for (const block of pacer.pull(performance.now())) take(block);
        await sleep((1000 * blockFrames) / rate / 2);
      }
      throw new Error(await ended);
    },
  };
}
