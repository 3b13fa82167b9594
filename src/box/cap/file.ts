// One CAP file, converted away from any station: its result, and its EAS audio.
import { writeFile } from 'node:fs/promises';
import { ByteReader } from '../../audio/bytes.js';
import { concat } from '../../audio/pcm.js';
import { wavBytes } from '../../audio/write.js';
import { type CapAlert, convertCap, type ConvertOptions } from '../../cap/convert.js';
import { MAX_DOCUMENT_BYTES } from '../../cap/xml.js';
import { DEFAULT_LEVEL_DBFS, encodeAlert } from '../../modem/encoder.js';
import { PAUSE_SECONDS } from '../../modem/signal.js';
import { messageOf } from '../../same/errors.js';
import { printable } from '../../same/text.js';
import { capAudio, languageNote } from './audio.js';

/** The rate that ECIG 3.5.2 prefers. */
const RATE = 22050;
/** An EAN's stream may never end, and the file is made in memory. */
const MAX_MINUTES = 15;

/** `-` is standard input. Reads only as far as shows that a file is too large. */
export async function convertFile(path: string, options: ConvertOptions): Promise<CapAlert> {
  const reader = new ByteReader(path === '-' ? process.stdin : path);
  try {
    return convertCap(await reader.peek(MAX_DOCUMENT_BYTES + 1), options);
  } catch (error) {
    throw new Error(`${printable(path)}: ${messageOf(error)}`, { cause: error });
  } finally {
    await reader.close();
  }
}

/**
 * Writes an accepted alert as a WAV file, or to standard output for `-`. Gives a clause that says what its message is.
 */
export async function writeAlertAudio(alert: CapAlert, path: string, allowPrivate = false): Promise<string> {
  if (alert.result !== 'accepted' || !alert.header) {
    throw new Error(`no audio was written, since the alert is ${alert.result}`);
  }
  const notes: string[] = [];
  const { reason, samples, afterEom } = await capAudio(alert, {
    rate: RATE,
    levelDbfs: DEFAULT_LEVEL_DBFS,
    allowPrivate,
    onBreak: (cause) => notes.push(cause),
  });
  const blocks: Float32Array[] = [];
  let room = MAX_MINUTES * 60 * RATE;
  for await (const block of samples ?? []) {
    blocks.push(block.subarray(0, room));
    room -= block.length;
    if (room < 0) break;
  }
  if (room < 0) notes.push(`the file holds its first ${MAX_MINUTES} minutes`);
  const parts = [encodeAlert(alert.header, { rate: RATE, message: concat(blocks.splice(0)) })];
  for (const { language, audio } of afterEom) {
    const later = await audio;
    if (later.samples) parts.push(later.samples, new Float32Array(PAUSE_SECONDS * RATE));
    notes.push(`after the EOM: ${languageNote(language, later)}`);
  }
  const bytes = wavBytes(concat(parts), RATE);
  if (path === '-') process.stdout.write(bytes);
  else await writeFile(path, bytes);
  return [reason, ...notes].join('; ');
}
