// Has ffmpeg fetch and decode a stream, or each stream of a list in turn.
// Streaming servers bend HTTP in many ways that ffmpeg puts up with and Node does not.
import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { withoutSecrets } from '../last-line.js';
import { ending } from '../processes.js';
import { checkStep, lookAt } from './stream-source.js';

const LIST_FILE = /\.(m3u|pls)$/i;
/**
 * All the sentences of ffmpeg's that we read. It has no typed way to tell these: it plays on past an HLS segment that it
 * cannot get, and its exit status does not name the cause. Check them against each new version of ffmpeg.
 */
const FFMPEG_SAYS = {
  lostSegment: /Failed to open segment|segments ahead, expired/,
  lostConnection: /Input\/output error$/,
  notAudio: /Invalid data found|matches no streams/,
  badCertificate: /certificate/i,
  errorTag: /\[(error|fatal)\] /,
  /** The address, or the part of ffmpeg, that a line begins with. */
  speaker: /^(\S+:\/\/\S+: |\[[^\]]+\] )/,
};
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
  /** Told when audio is missing after all that has been given. */
  lost(): void;
}

function ffmpegArguments({ href, protocol }: URL, format: string[], caFile?: string): string[] {
  // Left to itself ffmpeg trusts any certificate, and a playlist could have it read local files.
  const trust = protocol === 'https:' ? ['-tls_verify', '1', ...(caFile ? ['-ca_file', caFile] : [])] : [];
  const network = ['-protocol_whitelist', 'http,https,tcp,tls,crypto', '-user_agent', 'soft-endec', ...trust];
  const input = ['-analyzeduration', '500000', '-i', href];
  return ['-nostdin', '-v', 'level+warning', ...network, ...input, '-map', '0:a:0', ...format, '-f', 's16le', 'pipe:1'];
}

/** `how` says how the process ended, and `complaint` is its own error, if it gave one. */
function whyEnded({ killed, pid, exitCode, signalCode }: ChildProcess, how: string, complaint: string): string {
  if (killed) return 'it does not answer';
  if (pid === undefined) return `${how}. Check that it is installed`;
  if (!complaint) return exitCode === 0 ? 'the server ended it' : how;
  if (FFMPEG_SAYS.lostConnection.test(complaint)) return 'the connection was lost';
  if (FFMPEG_SAYS.notAudio.test(complaint)) return 'it is not audio. Give the stream itself, or its .m3u or .pls list';
  return signalCode ? how : complaint.replace(FFMPEG_SAYS.speaker, '');
}

/** Resolves once it has given audio, and rejects with the reason if it ends first. */
function run(url: URL, { format, lost }: Decoding, limitMs?: number, caFile?: string): Promise<Decoder> {
  const ffmpeg = spawn('ffmpeg', ffmpegArguments(url, format, caFile), { stdio: ['ignore', 'pipe', 'pipe'] });
  const audio = ffmpeg.stdout;
  let isPlaying = false;
  let complaint = '';
  createInterface(ffmpeg.stderr).on('line', (line) => {
    if (isPlaying && FFMPEG_SAYS.lostSegment.test(line)) lost();
    // When it cannot connect, its first error gives the cause, and its last only "Input/output error".
    if (FFMPEG_SAYS.errorTag.test(line) && (isPlaying || !complaint)) {
      complaint = withoutSecrets(line.replace(FFMPEG_SAYS.errorTag, '').replace(/\p{Cc}/gu, ' '));
    }
  });
  const ended = ending(ffmpeg, 'ffmpeg', () => complaint).then((how) => whyEnded(ffmpeg, how, complaint));
  const timer = limitMs === undefined ? undefined : setTimeout(() => ffmpeg.kill('SIGKILL'), limitMs);
  return new Promise<Decoder>((resolve, reject) => {
    audio.once('data', (bytes: Buffer) => {
      isPlaying = true;
      audio.pause().unshift(bytes);
      resolve({ url, audio, ended });
    });
    void ended.then((reason) => reject(new Error(reason)));
  }).finally(() => clearTimeout(timer));
}

/** ffmpeg takes a private authority only in the place of the system's, so each gets a try. */
async function connect(url: URL, decoding: Decoding, limitMs?: number): Promise<Decoder> {
  const caFile = url.protocol === 'https:' ? process.env.NODE_EXTRA_CA_CERTS : undefined;
  try {
    return await run(url, decoding, limitMs);
  } catch (error) {
    if (!caFile || !FFMPEG_SAYS.badCertificate.test((error as Error).message)) throw error;
    return run(url, decoding, limitMs, caFile);
  }
}

/** Some servers take only one connection, so what is likely to be plain audio goes to ffmpeg first. */
async function open(url: URL, decoding: Decoding, limitMs?: number): Promise<Decoder | URL[]> {
  const { trying } = decoding;
  // ffmpeg repeats and skips parts of a live one, with no complaint.
  if (/\.mpd$/i.test(url.pathname)) {
    throw new Error('it is DASH, a kind of stream in which alerts would be missed. Give an HLS or Icecast address');
  }
  const looksFirst = url.protocol === 'https:' || LIST_FILE.test(url.pathname);
  trying();
  const namedList = looksFirst && (await lookAt(url));
  if (namedList) return namedList;
  trying();
  try {
    return await connect(url, decoding, limitMs);
  } catch (error) {
    trying();
    const list = !looksFirst && (await lookAt(url));
    if (list) return list;
    throw error;
  }
}

/** Gives each stream that has audio, as it is asked for. When none is left, it throws why the last ended, or else the first failure. */
export async function* decodersFor(address: URL, decoding: Decoding): AsyncGenerator<Decoder, never> {
  const waiting = [address];
  let failure: Error | undefined;
  for (let tries = 0; waiting.length > 0; tries++) {
    if (tries === MOST_TRIES) throw new Error(`its list leads to more than ${MOST_TRIES} addresses, too many to try`);
    const [url] = waiting.splice(0, 1);
    try {
      checkStep(address, url, 'its list leads');
      const found = await open(url, decoding, url === address ? undefined : ENTRY_MS);
      if (Array.isArray(found)) {
        waiting.unshift(...found);
      } else {
        yield found;
        failure = new Error(await found.ended);
      }
    } catch (error) {
      failure ??= error as Error;
    }
  }
  throw failure ?? new Error('its list names no http:// or https:// stream');
}
