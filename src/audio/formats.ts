// Tells which files are audio, and of what kind.
import { ByteReader, skipId3 } from './bytes.js';
import { isMpeg } from './mpeg-frames.js';
import { isWave } from './riff.js';

/** Formats that must not be taken for raw samples, nor for the MP3 frames that they may contain. */
const SIGNATURES: [RegExp, string][] = [
  [/^fLaC/, 'FLAC'],
  [/^OggS/, 'Ogg'],
  [/^....ftyp(?!hei|avif|mif1|crx)/s, 'MP4'],
  [/^FORM....AIF/s, 'AIFF'],
  [/^RIFF....AVI /s, 'AVI'],
  [/^riff\.\x91/, 'Wave64'],
  [/^\.snd/, 'AU'],
  [/^caff/, 'CAF'],
  [/^wvpk/, 'WavPack'],
  [/^#!AMR/, 'AMR'],
  [/^.E\xdf\xa3/s, 'Matroska'],
  [/^0&\xb2u/, 'Windows Media'],
];

/** Not `.ts`, which is more often a program than a transport stream. */
const EXTENSIONS =
  /\.(wav|wave|bwf|rf64|w64|mp[234a]|mpe?g|m4[ab]|aac|ac3|flac|og[ga]|opus|wma|aif[fc]?|au|caf|amr|gsm|wv|mk[av]|webm|flv|mov|raw|pcm)$/i;
const TRANSPORT_PACKET_BYTES = 188;
const TRANSPORT_SYNC = 0x47;

/** The name of a format that only ffmpeg reads, from a file's first twelve bytes. */
export function signedFormat(head: Buffer): string | undefined {
  return SIGNATURES.find(([signature]) => signature.test(head.toString('latin1')))?.[1];
}

/** Whether a regular file is audio by its name or by its first bytes. */
export async function seemsAudio(path: string): Promise<boolean> {
  if (EXTENSIONS.test(path)) return true;
  const reader = new ByteReader(path);
  try {
    while (await skipId3(reader));
    const head = await reader.peek(4 * TRANSPORT_PACKET_BYTES);
    const isTransportStream = [0, 1, 2, 3].every((packet) => head[packet * TRANSPORT_PACKET_BYTES] === TRANSPORT_SYNC);
    return isWave(head) || isTransportStream || signedFormat(head) !== undefined || (await isMpeg(reader, true));
  } finally {
    await reader.close();
  }
}
