// What `--play` names, and when: `lp1=alert.wav@30s`, or `lp1=FOLDER`.
import { readFile, stat } from 'node:fs/promises';
import { kindOf } from '../../analysis/recordings.js';
import { MAX_DOCUMENT_BYTES } from '../../cap/xml.js';
import type { Config } from '../../config/config.js';
import { spellingOf } from '../../config/fields.js';
import { UsageError } from '../../same/errors.js';
import { formatDuration, parseDuration, parseInstant } from '../../same/time.js';
import { cannotPlay } from './recording-player.js';

const INSTANT = /\d{4}-\d\d-\d\d(?:[T ][\d:.]+ ?(?:Z|[+-][\d:]+)?)?/i;
const DURATION = /\d[\d. ]*[a-z]*(?:[\d. ]+[a-z]*)*/i;
const PLAY = new RegExp(`^([^=]+)=(.+?)(?:@(?:(${INSTANT.source})|(${DURATION.source})))?$`, 'is');

export interface Play {
  typed: string;
  kind: 'recording' | 'folder' | 'document' | 'capture';
  name: string;
  path: string;
  /** At most one of these was typed. */
  instant?: string;
  delay?: string;
}

export function isCued({ instant, delay }: Pick<Play, 'instant' | 'delay'>): boolean {
  return (instant ?? delay) !== undefined;
}

export function readPlay(typed: string, { inputs, feeds, units }: Config): Play {
  const [, source, path, instant, delay] = PLAY.exec(typed) ?? [];
  if (!source) {
    throw new UsageError(`--play "${typed}" cannot be read. Write it like lp1=alert.wav, or lp1=alert.wav@30s`);
  }
  const names = [...inputs, ...feeds, ...units].map(({ name }) => name);
  const name = spellingOf(source, names);
  if (!name) {
    throw new UsageError(`--play names "${source}", which is no input, feed or unit. There are: ${names.join(', ')}`);
  }
  const play = { typed, name, path, instant, delay };
  if (feeds.some((feed) => feed.name === name)) return { ...play, kind: 'document' };
  if (units.some((unit) => unit.name === name)) return { ...play, kind: 'capture' };
  if (kindOf(path) !== 'folder') return { ...play, kind: 'recording' };
  if (isCued(play)) throw new UsageError(`--play "${typed}" gives a folder a time. Each file in it plays at its own`);
  return { ...play, kind: 'folder' };
}

/** How long after the rehearsal's start it begins. */
export function cueOf({ typed, instant, delay }: Play, start: number, lengthMs = Infinity): number {
  const delayMs = delay === undefined || Number(delay) === 0 ? 0 : parseDuration(delay);
  const atMs = instant === undefined ? delayMs : parseInstant(instant) - start;
  if (atMs < 0) {
    throw new UsageError(
      `--play "${typed}" begins ${formatDuration(-atMs)} before --start. A time with no offset is UTC`,
    );
  }
  if (atMs >= lengthMs) {
    throw new UsageError(
      `--play "${typed}" begins after the rehearsal has ended. Make --for longer than ${formatDuration(atMs)}`,
    );
  }
  return atMs;
}

export async function readDocument(path: string): Promise<Buffer> {
  try {
    if ((await stat(path)).size > MAX_DOCUMENT_BYTES) {
      throw new Error(`it is larger than ${MAX_DOCUMENT_BYTES / 2 ** 20} MiB`);
    }
    return await readFile(path);
  } catch (error) {
    throw cannotPlay(path, error);
  }
}
