import type { ByteReader } from './bytes.js';
import { programOutput } from './program.js';

// Only containers that hold their own audio. Playlists (hls, dash, concat, sdp) would have ffmpeg open other files and
// URLs.
const CONTAINERS = [
  'aac,ac3,aiff,amr,ape,asf,au,avi,caf,dss,dts,eac3,flac,flv,gsm,ircam,loas,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf',
  'nistsphere,nut,ogg,oma,rm,shn,sox,tak,tta,voc,w64,wav,wtv,wv,xwma',
].join();

async function inputArguments(reader: ByteReader): Promise<{ args: string[]; piped: boolean }> {
  if (typeof reader.source === 'string' && reader.size !== undefined) {
    return { args: ['-protocol_whitelist', 'file', '-i', `file:${reader.source}`], piped: false };
  }
  // MP4 and CAF may keep their index at the end; ffmpeg's cache lets it go back in a pipe.
  const seeks = /^(caff|....ftyp)/s.test((await reader.peek(8)).toString('latin1'));
  const args = seeks ? ['cache,pipe', '-read_ahead_limit', '-1', '-i', 'cache:pipe:0'] : ['pipe', '-i', 'pipe:0'];
  return { args: ['-protocol_whitelist', ...args], piped: true };
}

/**
 * The first audio track as a WAV stream. `kind` is what the content seems to be, if anything, and `advice` ends the
 * error if it is nothing known.
 */
export async function* convertToWav(reader: ByteReader, kind?: string, advice = ''): AsyncGenerator<Uint8Array> {
  const { args, piped } = await inputArguments(reader);
  const general = ['-nostdin', '-v', 'error', '-format_whitelist', CONTAINERS];
  const output = ['-map', '0:a:0', '-c:a', 'pcm_f32le', '-f', 'wav', 'pipe:1'];
  yield* programOutput({
    command: ['ffmpeg', ...general, ...args, ...output],
    input: piped ? reader.take() : undefined,
    whenMissing: kind
      ? `reading ${kind} needs ffmpeg; install it`
      : `it is neither WAV nor MP3${advice}; for other formats install ffmpeg`,
    whenFailed: (complaint) => {
      if (/trailing '\?' to the map|matches no streams/.test(complaint)) return 'it has no sound track';
      if (!kind) return `it is not audio in any known format${advice}`;
      return `ffmpeg cannot read this ${kind}: ${complaint.replace(/^(file|pipe|cache):.*: /, '')}`;
    },
  });
}
