// A second copy of the newest entries, in a file of fixed size that is written round and round.
//  1. Its room is taken in advance, so it takes entries that a full disk keeps out of the database. Those are held:
//     flushed to the medium, and never written over until the database has them.
//  2. It shares no structure with the database, so damage there leaves it whole.
//  3. Each line has its own checksum, and one that is torn or partly written over is passed by.
//  4. The last order to the attended switch is written again on every lap, since it stays in force however old it is.
import { closeSync, constants, fdatasyncSync, fstatSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { attempt } from './faults.js';
import { inodeOf, writeAt } from './files.js';
import { isModeOrder, type StoredEntry } from './search.js';

/** About two months of a busy station. */
const SAFETY_BYTES = 2e6;
const SUM_DIGITS = 8;
const NEWLINE = 0x0a;

interface Line {
  /** Of the journal that the entries belong to. */
  seed: string;
  /** The database had refused them. */
  held?: true;
  entries: StoredEntry[];
}

const sumOf = (json: string | Buffer): string => crc32(json).toString(16).padStart(SUM_DIGITS, '0');
const lastIdOf = ({ entries }: Line): number => entries[entries.length - 1].id;

function encode(line: Line): Buffer {
  const json = JSON.stringify(line);
  return Buffer.from(`${sumOf(json)}${json}\n`);
}

/** Oldest first. */
function decode(bytes: Buffer): (Line & { start: number; end: number })[] {
  const lines = [];
  for (let start = 0; ;) {
    const newline = bytes.indexOf(NEWLINE, start);
    if (newline < 0) return lines.sort((a, b) => lastIdOf(a) - lastIdOf(b));
    const json = bytes.subarray(start + SUM_DIGITS, newline);
    const isWhole = json.length > 0 && bytes.toString('latin1', start, start + SUM_DIGITS) === sumOf(json);
    if (isWhole) lines.push({ ...(JSON.parse(json.toString()) as Line), start, end: newline + 1 });
    start = newline + 1;
  }
}

export class SafetyCopy {
  /** Absent while it is empty. */
  seed?: string;
  lastId = 0;
  /** As found on opening: the last entry that the database is known to have had. */
  readonly committedId: number;
  private readonly inode: bigint;
  private size: number;
  private position = 0;
  private heldFrom?: number;
  private modeOrder?: StoredEntry;

  private constructor(
    private readonly path: string,
    private readonly file: number,
    readonly isWritable: boolean,
  ) {
    const { ino, size } = fstatSync(file, { bigint: true });
    this.inode = ino;
    this.size = Math.min(Number(size), SAFETY_BYTES);
    const lines = this.lines();
    const newest = lines.at(-1);
    const committed = lines.findLast(({ held }) => !held);
    this.committedId = committed ? lastIdOf(committed) : 0;
    this.heldFrom = lines.find((line) => lastIdOf(line) > this.committedId)?.start;
    this.modeOrder = lines.flatMap(({ entries }) => entries).findLast(isModeOrder);
    if (!newest) return;
    this.seed = newest.seed;
    this.lastId = lastIdOf(newest);
    this.position = newest.end;
  }

  static read(path: string): SafetyCopy {
    return SafetyCopy.open(path, constants.O_RDONLY);
  }

  static write(path: string): SafetyCopy {
    return SafetyCopy.open(path, constants.O_RDWR | constants.O_CREAT);
  }

  private static open(path: string, flags: number): SafetyCopy {
    const file = openSync(path, flags, 0o644);
    try {
      return new SafetyCopy(path, file, flags !== constants.O_RDONLY);
    } catch (error) {
      closeSync(file);
      throw error;
    }
  }

  /** False once it has been deleted, replaced or cut short. */
  get isInPlace(): boolean {
    return inodeOf(this.path) === this.inode && fstatSync(this.file).size >= this.size;
  }

  /** Oldest first. */
  entriesAfter(afterId: number): StoredEntry[] {
    if (this.lastId <= afterId) return [];
    const byId = new Map(this.lines().flatMap(({ entries }) => entries.map((entry) => [entry.id, entry] as const)));
    return [...byId.values()].filter(({ id }) => id > afterId && id <= this.lastId).sort((a, b) => a.id - b.id);
  }

  /** Takes as much of its room as the disk will give. */
  reserve(): void {
    if (this.size === SAFETY_BYTES) return;
    attempt(() => writeAt(this.file, Buffer.alloc(SAFETY_BYTES - this.size), this.size));
    this.size = Math.min(fstatSync(this.file).size, SAFETY_BYTES);
  }

  /** For entries that the database has, as it then has all that were held. */
  copy(entries: StoredEntry[], seed: string): void {
    this.heldFrom = undefined;
    for (const entry of entries) {
      this.put({ seed, entries: [entry] });
      // One that does not fit is not offered again.
      this.lastId = entry.id;
    }
  }

  /** For entries that the database has refused. Returns whether they are on the medium, all or none. */
  hold(entries: StoredEntry[], seed: string): boolean {
    const { lastId } = this;
    const start = this.put({ seed, held: true, entries });
    if (start === undefined) return false;
    this.heldFrom ??= start;
    try {
      fdatasyncSync(this.file);
      return true;
    } catch {
      // They will be offered again, under the same ids.
      this.lastId = lastId;
      return false;
    }
  }

  close(): void {
    closeSync(this.file);
  }

  private lines(): ReturnType<typeof decode> {
    const bytes = Buffer.alloc(this.size);
    return decode(bytes.subarray(0, readSync(this.file, bytes, 0, bytes.length, 0)));
  }

  /** Returns where the line went, or nothing if there is no room for it. */
  private put(line: Line): number | undefined {
    const own = encode(line);
    const wraps = this.position + own.length > this.size;
    const carried = wraps && this.modeOrder ? [encode({ ...line, entries: [this.modeOrder] })] : [];
    const bytes = Buffer.concat([...carried, own]);
    const start = wraps ? 0 : this.position;
    if (start + bytes.length > this.limit(wraps)) return undefined;
    writeAt(this.file, bytes, start);
    this.position = start + bytes.length;
    this.seed = line.seed;
    this.lastId = lastIdOf(line);
    this.modeOrder = line.entries.findLast(isModeOrder) ?? this.modeOrder;
    return start;
  }

  /** How far a write may reach without touching a held line. */
  private limit(wraps: boolean): number {
    if (this.heldFrom === undefined) return this.size;
    const isHeldAhead = this.heldFrom >= this.position;
    if (wraps) return isHeldAhead ? 0 : this.heldFrom;
    return isHeldAhead ? this.heldFrom : this.size;
  }
}
