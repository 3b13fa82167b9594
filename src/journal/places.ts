// How far through the journal each destination of messages to people has been told. It is kept beside the journal, not
// in it: it changes, and losing it loses no record. It is written off the box's loop, whole or not at all.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { attempt } from './faults.js';
import { PLACES } from './files.js';
import type { Journal } from './journal.js';

/** Every entry after `after` is yet to be told, and so are the earlier ones in `owed`. */
interface Place {
  after: number;
  owed: number[];
}

const KEY_DIGITS = 16;

function isPlace(value: unknown): value is Place {
  const { after, owed } = (value ?? {}) as Partial<Place>;
  return Array.isArray(owed) && [after, ...owed].every(Number.isSafeInteger);
}

export class Places {
  private readonly path: string;
  private readonly seed: string;
  private readonly lastId: number;
  private readonly found: Record<string, unknown>;
  private written: string;
  private writing: Promise<unknown> = Promise.resolve();
  private wanted = '';

  /** Before this run has logged anything. */
  constructor({ folder, seed, lastId }: Journal) {
    this.path = join(folder, PLACES);
    this.seed = seed;
    this.lastId = lastId;
    this.written = existsSync(this.path) ? (attempt(() => readFileSync(this.path, 'utf8')) ?? '') : '{}';
    this.found = attempt(() => JSON.parse(this.written) as Record<string, unknown> | null) ?? {};
  }

  /** As it was at the start. One that is new begins at the journal's end, and none is beyond it. */
  placeOf(destination: string): Place {
    const place = this.found[this.keyOf(destination)];
    if (!isPlace(place)) return { after: this.lastId, owed: [] };
    return { after: Math.min(place.after, this.lastId), owed: place.owed.filter((id) => id <= this.lastId) };
  }

  /** Any other destination is forgotten. Of those that wait to be written, only the newest is. */
  keep(places: [destination: string, place: Place][]): Promise<void> {
    const keyed = places.map(([destination, place]) => [this.keyOf(destination), place]);
    this.wanted = JSON.stringify(Object.fromEntries(keyed));
    const done = this.writing.then(() => this.write(this.wanted));
    this.writing = done.catch(() => {});
    return done;
  }

  /** An address may be a secret. With the seed, a place in one journal is none in another. */
  private keyOf(destination: string): string {
    return createHash('sha256').update(`${this.seed} ${destination}`).digest('hex').slice(0, KEY_DIGITS);
  }

  private async write(text: string): Promise<void> {
    if (text === this.written) return;
    await writeFile(`${this.path}.new`, text, { flush: true, mode: 0o600 });
    await rename(`${this.path}.new`, this.path);
    this.written = text;
  }
}
