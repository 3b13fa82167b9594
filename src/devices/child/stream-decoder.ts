// Has ffmpeg fetch and decode a stream, or each stream of a list in turn.
import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { lastLineOf } from '../last-line.js';
import { ending } from '../processes.js';
import { checkStep, lookAt } from './stream-source.js';

const COMPLAINT_CHARACTERS = 1000;
const LIST_FILE = /\.(m3u|pls)$/i;
const NO_AUDIO = /Invalid data found|matches no streams/;
/** A list may name itself, or a station's whole network. */
const MOST_TRIES = 20;
/** For one stream of a list to give audio. */
const ENTRY_MS = 10_000;

export interface Decoder {
  url: URL;
  audio: Readable;
  /** Resolves with the reason. */
  ended: Promise<string>;
}

export interface Decoding {
  /** ffmpeg's options for the raw audio. */
  format: string[];
  /** Told as each step begins. */
  trying(): void;
}

function ffmpegArguments({ href, protocol }: URL, format: string[], caFile?: string): string[] {
  // Left to itself ffmpeg trusts any certificate, and a playlist could have it read local files.
  const trust = protocol === 'https:' ? ['-tls_verify', '1', ...(caFile ? ['-ca_file', caFile] : [])] : [];
  const network = ['-protocol_whitelist', 'http,https,tcp,tls,crypto', '-user_agent', 'soft-endec', ...trust];
  const input = ['-analyzeduration', '500000', '-i', href];
  return ['-nostdin', '-v', 'error', ...network, ...input, '-map', '0:a:0', ...format, '-f', 's16le', 'pipe:1'];
}

function explain(how: string): string {
  if (how === 'ffmpeg was not found') return `${how}; install it`;
  if (how === 'ffmpeg ended with status 0') return 'the server ended it';
  if (how.endsWith('Input/output error')) return 'the connection was lost';
  if (NO_AUDIO.test(how)) return 'it is not audio. Give the stream itself, or its .m3u or .pls list';
  return how.replace(/^ffmpeg ended with status \d+: (\S+:\/\/\S+: |\[[^\]]+\] )?/, '');
}

/** Resolves once it has given audio, and rejects with the reason if it ends first. */
function run(url: URL, format: string[], limitMs?: number, caFile?: string): Promise<Decoder> {
  const ffmpeg = spawn('ffmpeg', ffmpegArguments(url, format, caFile), { stdio: ['ignore', 'pipe', 'pipe'] });
  const audio = ffmpeg.stdout;
  const lastLine = lastLineOf(ffmpeg.stderr);
  // When it cannot connect, its first line gives the cause, and its last only "Input/output error".
  let opening: string | undefined = '';
  ffmpeg.stderr.on('data', (text: Buffer) => {
    if (opening !== undefined && opening.length < COMPLAINT_CHARACTERS) opening += text.toString();
  });
  const complaint = (): string => opening?.split('\n')[0] ?? lastLine();
  const ended = ending(ffmpeg, 'ffmpeg', complaint).then((how) =>
    ffmpeg.killed ? 'it does not answer' : explain(how),
  );
  const timer = limitMs === undefined ? undefined : setTimeout(() => ffmpeg.kill('SIGKILL'), limitMs);
  return new Promise<Decoder>((resolve, reject) => {
    audio.once('data', (bytes: Buffer) => {
      opening = undefined;
      audio.pause().unshift(bytes);
      resolve({ url, audio, ended });
    });
    void ended.then((reason) => reject(new Error(reason)));
  }).finally(() => clearTimeout(timer));
}

/** ffmpeg takes a private authority only in the place of the system's, so each gets a try. */
function connect(url: URL, format: string[], limitMs?: number): Promise<Decoder> {
  const caFile = url.protocol === 'https:' ? process.env.NODE_EXTRA_CA_CERTS : undefined;
  return run(url, format, limitMs).catch((error: Error) =>
    caFile && /certificate/i.test(error.message) ? run(url, format, limitMs, caFile) : Promise.reject(error),
  );
}

/** Some servers take only one connection, so what is likely to be plain audio goes to ffmpeg first. */
async function open(url: URL, { format, trying }: Decoding, limitMs?: number): Promise<Decoder | URL[]> {
  const looksFirst = url.protocol === 'https:' || LIST_FILE.test(url.pathname);
  trying();
  const namedList = looksFirst && (await lookAt(url));
  if (namedList) return namedList;
  trying();
  try {
    return await connect(url, format, limitMs);
  } catch (error) {
    trying();
    const list = !looksFirst && (await lookAt(url));
    if (list) return list;
    throw error;
  }
}

/** Gives each stream that has audio, as it is asked for. When none is left, it throws the first failure. */
export async function* decodersFor(address: URL, decoding: Decoding): AsyncGenerator<Decoder, never> {
  const waiting = [address];
  let firstFailure: Error | undefined;
  for (let tries = 0; waiting.length > 0; tries++) {
    if (tries === MOST_TRIES) throw new Error(`its list leads to more than ${MOST_TRIES} others`);
    const [url] = waiting.splice(0, 1);
    try {
      checkStep(address, url, 'its list leads');
      const found = await open(url, decoding, url === address ? undefined : ENTRY_MS);
      if (Array.isArray(found)) {
        waiting.unshift(...found);
      } else {
        yield found;
        firstFailure ??= new Error(await found.ended);
      }
    } catch (error) {
      firstFailure ??= error as Error;
    }
  }
  throw firstFailure ?? new Error('its list names no http:// or https:// stream');
}
