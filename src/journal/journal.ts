// The station's log. Entries go to the database. Those that it refuses wait, in order, in the safety copy or failing
// that in memory, and are found by queries like any other, so the box goes on while its disk is full or broken.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { AlarmEntry, Entry } from '../station/entries.js';
import { attempt, explainFault } from './faults.js';
import { AUDIO, DATABASE, freeBytes } from './files.js';
import { JournalDisk } from './journal-disk.js';
import type { Loss } from './losses.js';
import { openToRead } from './reading.js';
import {
  type AudioKind,
  pruneRecordings,
  recordingPath,
  type RecordingWriter,
  startRecording,
  tryRecording,
} from './recordings.js';
import { JournalRefused } from './schema.js';
import { type EntryFilter, numbered, type StoredEntry } from './search.js';
import { EntryStore } from './store.js';

export type { AudioKind, EntryFilter, RecordingWriter, StoredEntry };

const MAX_WAITING_CHARACTERS = 16e6;

/** Entries that the database has refused, in order, where queries can find them. */
class Backlog {
  readonly store = EntryStore.memory();
  /** Those that are nowhere but in memory. The rest are in the safety copy. */
  unsaved: Entry[] = [];
  private characters = 0;
  /** Those that came after memory's share was used up. */
  private dropped?: { count: number; first: string; last: string };

  /** `saved` are what the safety copy already holds. */
  constructor(saved: StoredEntry[]) {
    this.store.insert(saved);
  }

  get isSaved(): boolean {
    return this.unsaved.length === 0 && !this.dropped;
  }

  get loss(): Loss | undefined {
    if (!this.dropped) return undefined;
    const { count, first, last } = this.dropped;
    const cause = 'the disk refused them and too many were waiting';
    return { reason: `${count} entries from ${first} to ${last} were lost: ${cause}`, hasGap: true };
  }

  add(entries: Entry[], afterId: number): void {
    this.characters += JSON.stringify(entries).length;
    if (this.characters > MAX_WAITING_CHARACTERS) {
      const { count = 0, first = entries[0].time } = this.dropped ?? {};
      this.dropped = { count: count + entries.length, first, last: entries[entries.length - 1].time };
      return;
    }
    this.store.insert(numbered(entries, Math.max(afterId, this.store.lastId())));
    for (const entry of entries) this.unsaved.push(entry);
  }
}

export class Journal {
  /** Why entries are not reaching the database, for as long as they are not. */
  fault?: string;
  private ownSeed = 'memory';
  /** The box's journal has a `disk`, and any other its `ownStore`. */
  private disk?: JournalDisk;
  private ownStore?: EntryStore;
  private waiting?: Backlog;

  private constructor(
    private mode: 'write' | 'read' | 'memory' | 'closed',
    readonly folder = '',
  ) {}

  /**
   * For the box. Throws only if another box has the folder or the journal is not ours to write.
   * Any other trouble gives a journal with a `fault`, which `retry` ends.
   */
  static open(folder: string): Journal {
    const journal = new Journal('write', resolve(folder));
    const disk = new JournalDisk(journal.folder);
    journal.disk = disk;
    try {
      journal.retry();
    } catch (error) {
      if (error instanceof JournalRefused) {
        disk.close();
        throw error;
      }
      journal.retryToTheEnd();
    }
    return journal;
  }

  /** For reading, whether or not a box is running. */
  static read(folder: string): Journal {
    const journal = new Journal('read', resolve(folder));
    const { store, copies, seed } = openToRead(journal.folder);
    journal.ownStore = store;
    journal.ownSeed = seed;
    const storedId = attempt(() => store.lastId()) ?? 0;
    const owed = copies.filter(({ id }) => id > storedId);
    if (owed.length > 0) journal.waiting = new Backlog(owed);
    return journal;
  }

  /** Touches no file, and keeps no audio. */
  static memory(entries: StoredEntry[] = []): Journal {
    const journal = new Journal('memory');
    journal.ownStore = EntryStore.memory();
    journal.ownStore.insert(entries);
    return journal;
  }

  /** Random, and made once for each journal on a disk. In memory it is fixed, so that a rehearsal repeats. */
  get seed(): string {
    return this.disk?.seed ?? this.ownSeed;
  }

  /** Of the newest entry, though it may still be waiting. */
  get lastId(): number {
    return Math.max(this.disk?.lastId ?? this.ownStore?.lastId() ?? 0, this.waiting?.store.lastId() ?? 0);
  }

  /** Whether every entry so far would outlast the box. */
  get isSaved(): boolean {
    return this.waiting?.isSaved ?? true;
  }

  /** A new database is being made, and each `retry` does a slice of the work. */
  get isMending(): boolean {
    return this.disk?.isMending ?? false;
  }

  get keepsAudio(): boolean {
    return this.mode !== 'memory';
  }

  get freeBytes(): number {
    return (this.disk && attempt(() => freeBytes(this.folder))) ?? Infinity;
  }

  /** Returns once the entries are in the database. If it throws they wait, for the next `append` or `retry`. */
  append(entries: Entry[]): void {
    if (this.mode === 'read' || this.mode === 'closed') throw new Error('this journal is not open for writing.');
    const undated = entries.find((entry) => Number.isNaN(Date.parse(entry.time)));
    if (undated) throw new Error(`a ${undated.type} entry has no readable time: "${undated.time}".`);
    if (entries.length === 0) return;
    if (this.disk) this.write(this.disk, entries);
    else this.ownStore?.insert(numbered(entries, this.ownStore.lastId()));
  }

  /** Looks over the files, mends what it can and writes what is waiting. Throws why it still cannot. */
  retry(): void {
    if (!this.disk) return;
    this.disk.scrub();
    this.write(this.disk, []);
  }

  /** What the log has lost since the last call. The caller logs it. */
  takeLosses(): Loss[] {
    return this.disk?.losses.splice(0) ?? [];
  }

  /** For a caller that will tell its user that they were not logged. */
  withdrawUnsaved(): void {
    this.waiting = undefined;
    this.disk?.markUnsaved(false);
  }

  /** The entries of the safety copy alone, to go on with while the database cannot be read. */
  newestAlone(): Journal {
    const saved = this.disk?.newest() ?? [];
    return Journal.memory([...saved, ...numbered(this.waiting?.unsaved ?? [], saved.at(-1)?.id ?? 0)]);
  }

  /** Oldest first, unless `newestFirst`. */
  query(filter: EntryFilter = {}): StoredEntry[] {
    return [...this.scan(filter)];
  }

  /** As `query`, in constant memory. */
  *scan(filter: EntryFilter = {}): Generator<StoredEntry> {
    for (const entry of this.walk(filter)) if (entry) yield entry;
  }

  /** As `scan`, with an `undefined` after every few milliseconds of searching. */
  *walk(filter: EntryFilter = {}): Generator<StoredEntry | undefined> {
    try {
      const parts = this.parts(filter);
      let limit = filter.limit ?? Infinity;
      for (const [store, share] of filter.newestFirst ? parts.reverse() : parts) {
        for (const entry of store.walk({ ...share, limit })) {
          if (entry) limit--;
          yield entry;
        }
      }
    } catch (error) {
      throw this.readFault(error);
    }
  }

  last(): StoredEntry | undefined {
    return this.query({ newestFirst: true, limit: 1 })[0];
  }

  /** Alarms raised and not yet cleared, oldest first. */
  openAlarms(): (AlarmEntry & StoredEntry)[] {
    const open = new Map<string, AlarmEntry & StoredEntry>();
    try {
      const stored = this.readableStore()?.openAlarms() ?? [];
      for (const entry of [...stored, ...(this.waiting?.store.scan({ types: ['alarm'] }) ?? [])]) {
        if (entry.type !== 'alarm') continue;
        const key = JSON.stringify([entry.kind, entry.subject ?? '']);
        open.delete(key);
        if (entry.state === 'raised') open.set(key, entry);
      }
    } catch (error) {
      throw this.readFault(error);
    }
    return [...open.values()];
  }

  recordAudio(alert: string, kind: AudioKind, rate: number, isDraft = false): RecordingWriter<Int16Array> {
    if (this.mode === 'memory') return { write() {}, close() {} };
    return startRecording(join(this.folder, AUDIO), alert, kind, rate, isDraft);
  }

  /** Throws why audio could not be kept now. */
  tryAudio(): void {
    if (this.mode === 'write') tryRecording(join(this.folder, AUDIO));
  }

  audioPath(alert: string, kind: AudioKind): string | undefined {
    const path = this.mode === 'memory' ? undefined : recordingPath(join(this.folder, AUDIO), alert, kind);
    return path && existsSync(path) ? path : undefined;
  }

  *pruneAudio(beforeMs: number): Generator<void> {
    if (this.mode === 'write') yield* pruneRecordings(join(this.folder, AUDIO), beforeMs);
  }

  /** Never throws. A `fault` afterward means that waiting entries were lost. */
  close(): void {
    if (this.mode === 'closed') return;
    this.retryToTheEnd();
    if (this.isSaved) this.fault = undefined;
    this.mode = 'closed';
    this.ownSeed = this.seed;
    this.disk?.close();
    this.ownStore?.close();
    this.waiting?.store.close();
    this.disk = undefined;
    this.ownStore = undefined;
    this.waiting = undefined;
  }

  private retryToTheEnd(): void {
    do attempt(() => this.retry());
    while (this.isMending);
  }

  private readableStore(): EntryStore | undefined {
    this.disk?.checkReadable();
    return this.disk?.store ?? this.ownStore;
  }

  /** Oldest first, each with its share of the filter. The database may have taken in some that were waiting. */
  private parts(filter: EntryFilter): [EntryStore, EntryFilter][] {
    const store = this.readableStore();
    const stored: [EntryStore, EntryFilter][] = store ? [[store, filter]] : [];
    if (!this.waiting) return stored;
    const after = Math.max(filter.after ?? 0, store?.lastId() ?? 0);
    return [...stored, [this.waiting.store, { ...filter, after }]];
  }

  private readFault(error: unknown): Error {
    this.disk?.noteFailure(error);
    return explainFault(error, 'read', join(this.folder, DATABASE));
  }

  private write(disk: JournalDisk, entries: Entry[]): void {
    try {
      disk.write([...(this.waiting?.unsaved ?? []), ...entries]);
      if (this.waiting?.loss) disk.losses.push(this.waiting.loss);
      this.waiting = undefined;
      this.fault = undefined;
    } catch (error) {
      const fault = explainFault(error, 'write', disk.path);
      this.fault = fault.message;
      this.keep(disk, entries);
      throw fault;
    } finally {
      disk.markUnsaved(!this.isSaved);
    }
  }

  private keep(disk: JournalDisk, entries: Entry[]): void {
    this.waiting ??= new Backlog(attempt(() => disk.owed()) ?? []);
    const { waiting } = this;
    if (entries.length > 0) waiting.add(entries, disk.lastId);
    if (waiting.unsaved.length > 0 && disk.hold(waiting.unsaved)) waiting.unsaved = [];
  }
}
