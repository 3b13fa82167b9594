import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { wavBytes } from '../audio/write.js';
import type { HeaderEvent } from '../modem/events.js';
import { parseHeader } from '../same/header.js';
import { timecode } from '../same/time.js';
import { extractPrefix } from './recordings.js';
import type { TransmissionWithAudio } from './transmission-analyzer.js';
import { toJson } from './print-formats.js';

/**
 * Saves an alert's audio, and beside it as JSON all that is known of it. Nothing is overwritten. Returns the path of
 * the WAV.
 */
export function extractAlert(
  folder: string,
  { transmission, audio }: TransmissionWithAudio,
  header: HeaderEvent & { file: string; text: string },
): string {
  const event = parseHeader(header.header).event.replace(/\W/g, '').slice(0, 3);
  const time = timecode(Math.floor(transmission.at), 0).replaceAll(':', '-');
  const name = join(folder, `${extractPrefix(header.file)}_${time}_${event}`);
  let stem = name;
  for (let copy = 2; existsSync(`${stem}.wav`) || existsSync(`${stem}.json`); copy++) stem = `${name}_${copy}`;

  const { samples, rate, at } = audio();
  const { channel, seconds, attention, voice, eom, bursts, findings } = transmission;
  writeFileSync(`${stem}.wav`, wavBytes(samples, rate));
  const details = { ...header, channel, seconds, audioAt: at, attention, voice, eom, findings, bursts };
  writeFileSync(`${stem}.json`, `${toJson(details, 2)}\n`);
  return `${stem}.wav`;
}
