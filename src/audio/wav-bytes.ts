// A whole WAV file in memory. The `wav` package needs Node's streams, which a browser lacks.
import { type Samples, toInt16 } from './pcm.js';

export const HEADER_BYTES = 44;
const FORMAT_BYTES = 16;
const SAMPLE_BYTES = 2;
const PCM = 1;

/** Mono, 16-bit. */
export function wholeWav(samples: Samples, rate: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(HEADER_BYTES + SAMPLE_BYTES * samples.length);
  const view = new DataView(bytes.buffer);
  const label = (at: number, text: string): void =>
    bytes.set(
      [...text].map((letter) => letter.charCodeAt(0)),
      at,
    );
  label(0, 'RIFF');
  view.setUint32(4, bytes.length - 8, true);
  label(8, 'WAVEfmt ');
  view.setUint32(16, FORMAT_BYTES, true);
  view.setUint16(20, PCM, true);
  view.setUint16(22, 1, true); // Channels
  view.setUint32(24, rate, true);
  view.setUint32(28, SAMPLE_BYTES * rate, true);
  view.setUint16(32, SAMPLE_BYTES, true);
  view.setUint16(34, 8 * SAMPLE_BYTES, true);
  label(36, 'data');
  view.setUint32(40, bytes.length - HEADER_BYTES, true);

  const data = new Int16Array(bytes.buffer, HEADER_BYTES);
  if (samples instanceof Int16Array) data.set(samples);
  else toInt16(samples, data);
  return bytes;
}
