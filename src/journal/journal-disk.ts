// The box's hold on the journal's files.
//  1. Before each write it makes sure that the lock is held and that the database is still the file that it opened.
//  2. A database that is damaged, deleted, emptied or replaced is never written again. What can be read of it, and the
//     safety copy, go into a new file a slice at a time. Whatever was in its place is kept.
//  3. Entries in the safety copy beyond the database's last are owed to it, and go in before any others.
//  4. Every such mishap ends in a `Loss`, whether or not anything was lost.
import { randomBytes } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../same/errors.js';
import type { Entry } from '../station/entries.js';
import { attempt, codeOf, ExplainedFault, isDamage } from './faults.js';
import { FileWatch } from './file-watch.js';
import { DATABASE, freeBytes, SAFETY_COPY, setAside, SIDE_SUFFIXES } from './files.js';
import { FolderLock } from './lock.js';
import { Gap, type Loss, lossOf, UnsavedMark } from './losses.js';
import { SafetyCopy } from './safety-copy.js';
import { salvage } from './salvage.js';
import { lastModeOrder, numbered, type StoredEntry } from './search.js';
import { EntryStore } from './store.js';

/** As many of the newest entries as a new safety copy starts with. */
const FIRST_COPY_ENTRIES = 2000;
/** At a check every 5 s, twenty years of a busy station are read through in a day. */
const SCRUB_ENTRIES = 100;

export class JournalDisk {
  readonly path: string;
  seed = randomBytes(16).toString('hex');
  /** It may be open only for reading. */
  store?: EntryStore;
  /** Not yet taken by the box. */
  losses: Loss[] = [];
  private readonly lock: FolderLock;
  private readonly mark: UnsavedMark;
  private safety?: SafetyCopy;
  private watch?: FileWatch;
  private isWritable = false;
  /** What has happened to the database, until it is rebuilt. */
  private mishap?: string;
  private mending?: Generator<void, void>;
  private writtenId = 0;
  private scrubbedId = 0;
  private isExamined = false;

  constructor(private readonly folder: string) {
    this.path = join(folder, DATABASE);
    this.lock = new FolderLock(folder);
    this.mark = new UnsavedMark(folder);
    if (this.mark.inherited) this.losses.push(this.mark.inherited);
  }

  get isMending(): boolean {
    return this.mending !== undefined;
  }

  /** Of the last entry that is on the disk. */
  get lastId(): number {
    return Math.max(this.storedId, this.ownCopy?.lastId ?? 0);
  }

  /** Entries that the safety copy has and the database does not. */
  owed(): StoredEntry[] {
    return this.ownCopy?.entriesAfter(this.storedId) ?? [];
  }

  /** Everything in the safety copy. */
  newest(): StoredEntry[] {
    return this.ownCopy?.entriesAfter(0) ?? [];
  }

  /** Returns once these, and all that is owed, are in the database. */
  write(entries: Entry[]): void {
    try {
      const store = this.writableStore();
      try {
        store.insert([...this.owed(), ...numbered(entries, Math.max(store.lastId(), this.lastId))]);
      } finally {
        this.watch?.wrote();
      }
      this.writtenId = store.lastId();
      attempt(() => this.updateCopy(store));
    } catch (error) {
      this.noteFailure(error);
      // Such a connection stays read-only after the cause has gone.
      if (codeOf(error).includes('READONLY')) this.isWritable = false;
      if (!this.store) attempt(() => this.openForReading());
      throw error;
    }
  }

  /** Saves entries that the database has refused, and returns whether it could. */
  hold(entries: Entry[]): boolean {
    const copy = this.ownCopy;
    // The ids must be beyond those of a database that we have not yet been able to open.
    const areIdsKnown = this.store !== undefined || this.mishap !== undefined || !existsSync(this.path);
    if (!copy || !areIdsKnown) return false;
    return attempt(() => copy.isInPlace && copy.hold(numbered(entries, this.lastId), this.seed)) ?? false;
  }

  /** Leaves word for the next start, in case this box stops now. A gap that is not yet logged counts too. */
  markUnsaved(hasUnsaved: boolean): void {
    this.mark.set(hasUnsaved || this.losses.some(({ hasGap }) => hasGap));
  }

  /** Throws if queries would be answered as though the log were empty, or from a file that cannot be trusted. */
  checkReadable(): void {
    this.mishap ??= this.tampering();
    if (this.mishap && this.isSpoiled) {
      throw new ExplainedFault(`${this.path} ${this.mishap}, and has not been rebuilt yet.`);
    }
    if (!this.store && existsSync(this.path)) this.openForReading();
  }

  noteFailure(error: unknown): void {
    if (isDamage(error)) this.mishap ??= `is damaged (${messageOf(error)})`;
  }

  /** Reads a few more entries, to find damage that no query has come upon. */
  scrub(): void {
    const low = this.scrubbedId + 1;
    const high = this.scrubbedId + SCRUB_ENTRIES;
    this.scrubbedId = high < this.storedId ? high : 0;
    try {
      this.store?.between({ low, high });
    } catch (error) {
      this.noteFailure(error);
    }
  }

  close(): void {
    if (this.isWritable && !this.mishap) attempt(() => this.store?.checkpoint());
    this.closeStore();
    this.safety?.close();
    this.lock.release();
  }

  private get storedId(): number {
    return attempt(() => this.store?.lastId()) ?? 0;
  }

  private get ownCopy(): SafetyCopy | undefined {
    const isAnothers = this.safety?.seed !== undefined && this.safety.seed !== this.seed;
    return isAnothers ? undefined : this.safety;
  }

  /** A file that was only deleted or replaced is still whole in our hands. */
  private get isSpoiled(): boolean {
    return this.watch?.isInPlace ?? true;
  }

  private writableStore(): EntryStore {
    mkdirSync(this.folder, { recursive: true });
    this.lock.hold();
    if (!this.safety?.isWritable) attempt(() => this.openCopy(SafetyCopy.write));
    this.mishap ??= this.watch ? this.tampering() : this.emptying();
    if (this.mishap) this.mend(this.mishap);
    return this.isWritable && this.store ? this.store : this.connect();
  }

  private tampering(): string | undefined {
    return this.watch?.tampering(() => attempt(() => this.isStillWhole()) ?? false);
  }

  /** As after `touch`, or another program's checkpoint. Our own connection would answer from its cache. */
  private isStillWhole(): boolean {
    if (this.holdsAnotherJournal()) return false;
    const fresh = EntryStore.read(this.path);
    try {
      fresh.verify();
      this.store?.dropCache();
      return fresh.seed() === this.seed && fresh.lastId() >= this.writtenId;
    } finally {
      fresh.close();
    }
  }

  /** SQLite would take an empty file for a new one, and delete the write-ahead log beside it. */
  private emptying(): string | undefined {
    const isEmpty = statSync(this.path, { throwIfNoEntry: false })?.size === 0;
    return isEmpty && this.lastId > 0 ? 'was emptied while the box was off' : undefined;
  }

  private connect(): EntryStore {
    const files = ['', ...SIDE_SUFFIXES].map((suffix) => this.path + suffix);
    for (const file of files.filter((name) => existsSync(name))) accessSync(file, constants.W_OK);
    // A connection for reading would pass its read-only side files on to the new one.
    this.closeStore();
    const store = EntryStore.write(this.path);
    this.adopt(store, true);
    if (!this.isExamined) this.examine(store);
    store.keepSeed(this.seed);
    this.watch?.wrote();
    this.isWritable = true;
    return store;
  }

  private openForReading(): void {
    if (!this.safety) attempt(() => this.openCopy(SafetyCopy.read));
    this.adopt(EntryStore.read(this.path), false);
  }

  private openCopy(open: (path: string) => SafetyCopy): void {
    const opened = open(join(this.folder, SAFETY_COPY));
    this.safety?.close();
    this.safety = opened;
    if (!this.store) this.seed = opened.seed ?? this.seed;
  }

  private adopt(store: EntryStore, isWriter: boolean): void {
    this.store = store;
    this.watch = new FileWatch(this.path, isWriter);
    this.seed = store.seed() ?? this.seed;
  }

  private closeStore(): void {
    this.store?.close();
    this.store = undefined;
    this.watch = undefined;
    this.isWritable = false;
  }

  /** Finds out what happened to the database while no box had it open. */
  private examine(store: EntryStore): void {
    store.verify();
    if (this.safety !== this.ownCopy) {
      const kept = setAside(join(this.folder, SAFETY_COPY));
      this.losses.push(lossOf(`${this.path} was replaced by another journal while the box was off`, undefined, kept));
    } else if ((this.safety?.committedId ?? 0) > store.lastId()) {
      const mishap = `${this.path} was deleted, emptied or replaced by an older copy while the box was off`;
      this.losses.push(lossOf(mishap, new Gap(store.lastId()).pass(this.owed())));
    }
    this.isExamined = true;
  }

  private updateCopy(store: EntryStore): void {
    if (!this.ownCopy?.isInPlace) this.openCopy(SafetyCopy.write);
    const copy = this.ownCopy;
    if (!copy) return;
    copy.reserve();
    const after = Math.max(copy.lastId, store.lastId() - FIRST_COPY_ENTRIES);
    const skipsSome = after > copy.lastId;
    const inForce = skipsSome ? lastModeOrder(store).filter(({ id }) => id > copy.lastId && id <= after) : [];
    copy.copy([...inForce, ...store.scan({ after })], this.seed);
  }

  /** Does one slice of the work, and throws unless that was the last. */
  private mend(mishap: string): void {
    const mending = this.mending ?? this.rebuild(mishap);
    this.mending = undefined;
    try {
      if (mending.next().done) return;
    } catch (error) {
      const advice = 'Check that the disk has room and that this user may write there, and the box will try again.';
      const fault = `${this.path} ${mishap}, and cannot be salvaged: ${messageOf(error)}`;
      throw new ExplainedFault(`${fault}. ${advice}`, { cause: error });
    }
    this.mending = mending;
    throw new ExplainedFault(`${this.path} ${mishap}. Its entries are being copied to a new file.`);
  }

  private *rebuild(mishap: string): Generator<void, void> {
    const { path, watch, seed } = this;
    const neededBytes = attempt(() => this.store?.bytes()) ?? 0;
    if (freeBytes(this.folder) < neededBytes) throw new Error(`a new file needs ${Math.ceil(neededBytes / 1e6)} MB`);
    const store = watch?.isInPlace && this.holdsAnotherJournal() ? undefined : this.store;
    const gap = yield* salvage({ store, copies: this.newest(), seed }, `${path}.new`);

    // A file that was moved away is whole only with its write-ahead log in it.
    if (!this.isSpoiled) attempt(() => this.store?.checkpoint());
    watch?.removeStraySides();
    const hadFile = existsSync(path);
    const kept = setAside(path);
    renameSync(`${path}.new`, path);
    this.closeStore();
    this.mishap = undefined;
    this.isExamined = true;
    this.losses.push(lossOf(`${path} ${mishap}, and has been rebuilt`, gap, hadFile ? kept : undefined));
  }

  /** Copied over ours, another station's entries would be read as our own. */
  private holdsAnotherJournal(): boolean {
    const seed = attempt(() => EntryStore.seedInFile(this.path));
    return seed !== undefined && seed !== this.seed;
  }
}
