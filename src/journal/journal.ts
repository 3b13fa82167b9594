// The station's log. Entries go to the disk; those that the disk refuses wait in memory, in order, and are found by
// queries like any other, so the box goes on deciding and airing while its disk is full or broken.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf } from '../same/errors.js';
import type { AlarmEntry, Entry } from '../station/entries.js';
import { lockFolder } from './lock.js';
import { type AudioKind, pruneRecordings, startRecording, type RecordingWriter, recordingPath } from './recordings.js';
import { JournalRefused } from './schema.js';
import type { EntryFilter, StoredEntry } from './search.js';
import { EntryStore } from './store.js';

export type { AudioKind, EntryFilter, RecordingWriter, StoredEntry };

const FILE = 'journal.db';
const AUDIO = 'audio';
const MAX_WAITING_CHARACTERS = 16e6;

interface Backlog {
  store: EntryStore;
  entries: Entry[];
  characters: number;
  /** Those that came after memory's share was used up. */
  lost?: { count: number; first: string; last: string };
}

function attempt(work: () => void): void {
  try {
    work();
  } catch {
    // The caller has a better error to give, or nobody left to give one to.
  }
}

function adviceOn(error: unknown): string {
  const code = (error as { code?: string }).code ?? '';
  if (/NOTADB|CORRUPT/.test(code)) return 'Move the file away, and a new journal is begun.';
  if (/BUSY/.test(code)) return 'Close the program that has it open for writing.';
  return 'Check that the disk has room and that this user may write there.';
}

export class Journal {
  /** Why entries are not reaching the disk, for as long as they are not. */
  fault?: string;
  /** Random, and made once for each journal. */
  seed = randomBytes(16).toString('hex');
  private store?: EntryStore;
  private writable = false;
  private waiting?: Backlog;
  private unlock?: () => void;

  private constructor(
    private mode: 'write' | 'read' | 'memory' | 'closed',
    private readonly folder = '',
  ) {}

  /**
   * For the box. Throws only if another box has the folder or the journal is not ours to write.
   * Any other trouble gives a journal with a `fault`, which `retry` ends.
   */
  static open(folder: string): Journal {
    const journal = new Journal('write', resolve(folder));
    try {
      journal.connect();
    } catch (error) {
      if (error instanceof JournalRefused) {
        journal.unlock?.();
        throw error;
      }
      journal.fail(error);
      attempt(() => journal.adopt(EntryStore.read(journal.path)));
    }
    return journal;
  }

  /** For reading, whether or not a box is running. */
  static read(folder: string): Journal {
    const journal = new Journal('read', resolve(folder));
    if (!existsSync(journal.path)) {
      throw new Error(
        `there is no journal in ${journal.folder}, or this user may not read it. "endec monitor" begins one.`,
      );
    }
    try {
      journal.adopt(EntryStore.read(journal.path));
    } catch (error) {
      throw error instanceof JournalRefused ? error : new Error(`cannot read ${journal.path}: ${messageOf(error)}.`);
    }
    return journal;
  }

  /** Touches no file, and keeps no audio. */
  static memory(): Journal {
    const journal = new Journal('memory');
    journal.store = EntryStore.memory();
    return journal;
  }

  /**
   * Returns once the entries are on the medium. If it throws they wait, and go out with the next `append` or `retry`.
   */
  append(entries: Entry[]): void {
    if (this.mode === 'read' || this.mode === 'closed') throw new Error('this journal is not open for writing.');
    const undated = entries.find((entry) => Number.isNaN(Date.parse(entry.time)));
    if (undated) throw new Error(`a ${undated.type} entry has no readable time: "${undated.time}".`);
    if (entries.length === 0) return;
    try {
      this.write(entries);
    } catch (error) {
      this.keep(entries);
      throw this.fail(error);
    }
  }

  /** Writes what is waiting, or throws why it still cannot. Does nothing while there is no `fault`. */
  retry(): void {
    if (!this.fault || this.mode === 'closed') return;
    try {
      this.write([]);
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** Oldest first, unless `newestFirst`. */
  query(filter: EntryFilter = {}): StoredEntry[] {
    return [...this.scan(filter)];
  }

  /** As `query`, in constant memory. */
  *scan(filter: EntryFilter = {}): Generator<StoredEntry> {
    const stores = [this.store, this.waiting?.store].filter((store) => store !== undefined);
    let limit = filter.limit ?? Infinity;
    for (const store of filter.newestFirst ? stores.reverse() : stores) {
      for (const entry of store.scan({ ...filter, limit })) {
        limit--;
        yield entry;
      }
    }
  }

  last(): StoredEntry | undefined {
    return this.query({ newestFirst: true, limit: 1 })[0];
  }

  /** Alarms raised and not yet cleared, oldest first. */
  openAlarms(): (AlarmEntry & { time: string })[] {
    const open = new Map<string, AlarmEntry & { time: string }>();
    for (const entry of [...(this.store?.openAlarms() ?? []), ...(this.waiting?.entries ?? [])]) {
      if (entry.type !== 'alarm') continue;
      const key = JSON.stringify([entry.kind, entry.subject ?? '']);
      open.delete(key);
      if (entry.state === 'raised') open.set(key, entry);
    }
    return [...open.values()];
  }

  recordAudio(alert: string, kind: AudioKind, rate: number): RecordingWriter {
    if (this.mode === 'memory') return { write() {}, close() {} };
    return startRecording(join(this.folder, AUDIO), alert, kind, rate);
  }

  audioPath(alert: string, kind: AudioKind): string | undefined {
    const path = this.mode === 'memory' ? undefined : recordingPath(join(this.folder, AUDIO), alert, kind);
    return path && existsSync(path) ? path : undefined;
  }

  pruneAudio(beforeMs: number): void {
    if (this.mode === 'write') pruneRecordings(join(this.folder, AUDIO), beforeMs);
  }

  /** Never throws. A `fault` afterwards means that waiting entries were lost. */
  close(): void {
    if (this.mode === 'closed') return;
    attempt(() => this.retry());
    this.mode = 'closed';
    if (this.writable) attempt(() => this.store?.checkpoint());
    this.store?.close();
    this.waiting?.store.close();
    this.store = undefined;
    this.waiting = undefined;
    this.unlock?.();
  }

  private get path(): string {
    return join(this.folder, FILE);
  }

  private adopt(store: EntryStore): void {
    this.seed = store.seed() ?? this.seed;
    this.store = store;
  }

  private connect(): void {
    mkdirSync(this.folder, { recursive: true });
    this.unlock ??= lockFolder(this.folder);
    const store = EntryStore.write(this.path);
    store.keepSeed(this.seed);
    this.adopt(store);
    this.writable = true;
  }

  /** SQLite would go on writing to a file that was deleted under it, and every entry would vanish at the next stop. */
  private abandon(): void {
    attempt(() => this.store?.checkpoint());
    for (const suffix of ['-wal', '-shm']) rmSync(this.path + suffix, { force: true });
    this.unlock?.();
    this.store = undefined;
    this.unlock = undefined;
    this.writable = false;
  }

  private write(entries: Entry[]): void {
    if (this.mode === 'write') {
      if (this.writable && !existsSync(this.path)) this.abandon();
      if (!this.writable) this.connect();
    }
    const { entries: waiting = [], lost } = this.waiting ?? {};
    const gap: Entry[] = [];
    if (lost) {
      const reason = `${lost.count} entries from ${lost.first} to ${lost.last} were lost: the disk refused them and too many were waiting`;
      gap.push({ type: 'system', time: lost.last, what: 'entries-lost', reason });
    }
    this.store?.insert([...waiting, ...gap, ...entries]);
    this.waiting = undefined;
    this.fault = undefined;
  }

  private keep(entries: Entry[]): void {
    this.waiting ??= { store: EntryStore.memory(), entries: [], characters: 0 };
    const { waiting } = this;
    waiting.characters += JSON.stringify(entries).length;
    if (waiting.characters > MAX_WAITING_CHARACTERS) {
      const { count = 0, first = entries[0].time } = waiting.lost ?? {};
      waiting.lost = { count: count + entries.length, first, last: entries[entries.length - 1].time };
      return;
    }
    let afterId = 0;
    attempt(() => {
      afterId = this.store?.lastId() ?? 0;
    });
    waiting.store.insert(entries, afterId);
    for (const entry of entries) waiting.entries.push(entry);
  }

  private fail(error: unknown): Error {
    const cause = messageOf(error);
    this.fault = error instanceof JournalRefused ? cause : `cannot write ${this.path}: ${cause}. ${adviceOn(error)}`;
    return new Error(this.fault, { cause: error });
  }
}
