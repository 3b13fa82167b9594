// One SQLite database of entries, on disk or in memory.
import { existsSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type Database from 'libsql';
import type { Entry } from '../station/entries.js';
import { attempt, Damage } from './faults.js';
import { JournalRefused, migrate, MIGRATIONS, numberFrom, transaction, versionOf } from './schema.js';
import { Sqlite } from './sqlite.js';
import {
  eventOf,
  type EntryFilter,
  hasAll,
  type IdRange,
  selection,
  type StoredEntry,
  wordSearch,
  wordsOf,
} from './search.js';

type SqlValue = string | number | null;
/** Stored text is fetched as bytes, because libsql aborts the whole process on text that is not UTF-8. */
type EntryRow = { id: number; body: ArrayBuffer };

const PAGE_ENTRIES = 1000;
/** One statement looks through no more than this many, however few of them match. */
const SEARCHED_ENTRIES = 10_000;
/** A write waits on the box's own loop, so it gives up soon and is retried. */
const WRITE_WAIT_MS = 100;
const READ_WAIT_MS = 2000;
const ATTACHED = 'journal';
/** The main file alone, with no locks. Without `mode=ro`, SQLite would create one that is missing. */
const AS_IT_LIES = 'mode=ro&immutable=1';

const utf8 = new TextDecoder('utf-8', { fatal: true });
const textOf = (bytes?: ArrayBuffer | null): string | undefined => (bytes ? Buffer.from(bytes).toString() : undefined);

function toEntry({ id, body }: EntryRow): StoredEntry {
  const entry = attempt(() => JSON.parse(utf8.decode(body)) as Entry);
  const isWhole = typeof entry?.type === 'string' && !Number.isNaN(Date.parse(entry.time));
  if (!isWhole) throw new Damage(`entry ${id} is garbled`);
  return { id, ...entry };
}

export class EntryStore {
  private readonly statements = new Map<string, Database.Statement>();
  private isClosed = false;
  private hasTerms = false;

  private constructor(
    private readonly db: Database.Database,
    private readonly schema: 'main' | typeof ATTACHED = 'main',
  ) {}

  static memory(): EntryStore {
    return EntryStore.connect(':memory:', (db) => migrate(db, 'memory'));
  }

  static write(path: string): EntryStore {
    return EntryStore.connect(path, (db) => {
      db.exec(`PRAGMA busy_timeout = ${WRITE_WAIT_MS}`);
      versionOf(db, path);
      // WAL, so that no reader holds up the box. FULL flushes every commit to the medium; macOS needs fullfsync for
      // that.
      db.exec(
        'PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA journal_size_limit = 8000000',
      );
      migrate(db, path);
    });
  }

  /** A new file that is of no use until it is whole, so nothing is flushed on the way. */
  static draft(path: string): EntryStore {
    return EntryStore.connect(path, (db) => {
      db.exec('PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF');
      migrate(db, path);
    });
  }

  static read(path: string): EntryStore {
    const check = (db: Database.Database): void => {
      const version = versionOf(db, path, ATTACHED);
      if (version === 0) throw new Error('it is empty');
      if (version < MIGRATIONS.length) {
        throw new Error('it is from an older soft-endec. Run "endec monitor" once to bring it up to date');
      }
    };
    try {
      return EntryStore.attach(path, 'mode=ro', check);
    } catch (error) {
      // Even a reader needs a side file, which a full or read-only disk denies. With no log to replay, the main file is
      // whole.
      if (error instanceof JournalRefused) throw error;
      const hasLogToReplay = existsSync(`${path}-wal`) && statSync(`${path}-wal`).size > 0;
      if (hasLogToReplay) throw error;
      return EntryStore.attach(path, AS_IT_LIES, check);
    }
  }

  /** From the main file alone, as it is on the disk now. */
  static seedInFile(path: string): string | undefined {
    const store = EntryStore.attach(path, AS_IT_LIES);
    try {
      return store.seed();
    } finally {
      store.close();
    }
  }

  /**
   * libsql closes a connection only when the garbage collector finds it, and until then a reader's read-only side file
   * would be shared with every writer in the process. An attached file can be let go at once.
   */
  private static attach(path: string, options: string, check?: (db: Database.Database) => void): EntryStore {
    const store = new EntryStore(new Sqlite(':memory:'), ATTACHED);
    try {
      store.db.exec(`PRAGMA busy_timeout = ${READ_WAIT_MS}`);
      store.run(`ATTACH ? AS ${ATTACHED}`, `${pathToFileURL(path).href}?${options}`);
      check?.(store.db);
    } catch (error) {
      store.close();
      throw error;
    }
    return store;
  }

  private static connect(name: string, prepare: (db: Database.Database) => void): EntryStore {
    const db = new Sqlite(name);
    try {
      prepare(db);
    } catch (error) {
      db.close();
      throw error;
    }
    return new EntryStore(db);
  }

  /** The stored seed, if there is one. */
  seed(): string | undefined {
    const rows = this.all<{ value: ArrayBuffer }>("SELECT CAST(value AS BLOB) AS value FROM meta WHERE key = 'seed'");
    return textOf(rows.at(0)?.value);
  }

  keepSeed(seed: string): void {
    if (this.seed() === undefined) this.run("INSERT INTO meta VALUES ('seed', ?)", seed);
  }

  lastId(): number {
    return this.all<{ id: number | null }>('SELECT max(id) AS id FROM entries')[0].id ?? 0;
  }

  /** As `lastId`, from whichever of the table and an index can still be read. */
  lastIdDespiteDamage(): number {
    const byIndex = 'SELECT max(id + 0) AS id FROM entries INDEXED BY by_time';
    const newest = attempt(() => [...this.scan({ newestFirst: true, limit: 1 })][0]);
    return (newest ?? attempt(() => this.all<{ id: number | null }>(byIndex)[0]))?.id ?? 0;
  }

  bytes(): number {
    const { db, schema } = this;
    return numberFrom(db, `PRAGMA ${schema}.page_count`) * numberFrom(db, `PRAGMA ${schema}.page_size`);
  }

  /** Visits every page, and throws if one is damaged. */
  verify(): void {
    const [{ isSound }] = this.all<{ isSound: number }>(
      "SELECT quick_check = 'ok' AS isSound FROM pragma_quick_check(1)",
    );
    if (!isSound) throw new Damage('it has a bad page');
  }

  dropCache(): void {
    this.db.exec('PRAGMA shrink_memory');
  }

  /** All of them or none. */
  insert(entries: StoredEntry[]): void {
    if (entries.length === 0) return;
    transaction(this.db, () => {
      for (const { id, ...entry } of entries) this.insertOne(id, entry);
    });
  }

  private insertOne(id: number, entry: Entry): void {
    const subject = entry.type === 'alarm' ? entry.subject : undefined;
    const named = 'alert' in entry ? entry.alert : subject;
    const lastAbout = 'SELECT CAST(event AS BLOB) AS event FROM entries WHERE alert = ? ORDER BY id DESC LIMIT 1';
    const [known] = named ? this.all<{ event: ArrayBuffer | null }>(lastAbout, named) : [];
    // An alarm's subject is an alert if we know one by that name, and otherwise an input or a feed.
    const alert = known || named !== subject ? named : undefined;
    const subjectAsInput = known ? undefined : subject;
    const input = 'input' in entry ? entry.input : subjectAsInput;
    const event = eventOf(entry) ?? textOf(known?.event) ?? null;

    const values = [id, Date.parse(entry.time), entry.type, alert ?? null, input ?? null, event, JSON.stringify(entry)];
    this.run('INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?)', ...values);
    this.run('INSERT INTO words (rowid, text) VALUES (CAST(? AS INTEGER), ?)', id, wordsOf(entry));
    // An operator's order is logged before the header that it leads to.
    if (alert && event && known?.event === null) {
      this.run('UPDATE entries SET event = ? WHERE alert = ? AND event IS NULL', event, alert);
    }
    if (entry.type !== 'alarm') return;
    if (entry.state === 'raised') {
      this.run('INSERT OR REPLACE INTO open_alarms VALUES (?, ?, ?)', entry.kind, subject ?? '', id);
    } else this.run('DELETE FROM open_alarms WHERE kind = ? AND subject = ?', entry.kind, subject ?? '');
  }

  *scan(filter: EntryFilter): Generator<StoredEntry> {
    for (const entry of this.walk(filter)) if (entry) yield entry;
  }

  /**
   * Reads a page at a time, so that a slow consumer neither fills memory nor keeps a transaction open. It gives
   * `undefined` between pages, where a long search can give way to other work.
   */
  *walk(filter: EntryFilter): Generator<StoredEntry | undefined> {
    let { low, high } = yield* this.idRange(filter);
    const { match, broad } = yield* wordSearch(filter.text, (text) => this.termFrom(text));
    const reach = filter.alert ? Infinity : SEARCHED_ENTRIES;
    for (let left = filter.limit ?? Infinity; left > 0 && low <= high; yield) {
      const page = filter.newestFirst
        ? { low: Math.max(low, high - reach), high }
        : { low, high: Math.min(high, low + reach) };
      const asked = broad.length > 0 ? PAGE_ENTRIES : Math.min(left, PAGE_ENTRIES);
      const { sql, values } = selection(filter, page, asked, match);
      const rows = this.all<EntryRow>(sql, ...values);
      for (const row of rows) {
        const entry = toEntry(row);
        const isFound = hasAll(entry, broad);
        yield isFound ? entry : undefined;
        if (isFound) left--;
        if (left === 0) return;
      }
      const stoppedAt = rows.at(PAGE_ENTRIES - 1)?.id;
      if (filter.newestFirst) high = (stoppedAt ?? page.low) - 1;
      else low = (stoppedAt ?? page.high) + 1;
    }
  }

  /** Empty if there is none. */
  private termFrom(text: string): string {
    if (!this.hasTerms) {
      this.db.exec(`CREATE VIRTUAL TABLE temp.terms USING fts5vocab(${this.schema}, words, instance)`);
    }
    this.hasTerms = true;
    const first = 'SELECT CAST(term AS BLOB) AS bytes FROM terms WHERE term >= ? LIMIT 1';
    return textOf(this.all<{ bytes: ArrayBuffer }>(first, text).at(0)?.bytes) ?? '';
  }

  /** A clock that was wrong may have put any time on any entry, so all of the span is gone through. */
  private *idRange({ from, to, after = 0, before = Infinity }: EntryFilter): Generator<undefined, IdRange> {
    const last = Math.min(this.lastId(), before - 1);
    if (from === undefined && to === undefined) return { low: after + 1, high: last };
    const within = 'FROM entries INDEXED BY by_time WHERE time >= ? AND time < ?';
    const end = to ?? Number.MAX_SAFE_INTEGER;
    let [low, high] = [Infinity, 0];
    for (let start = from ?? Number.MIN_SAFE_INTEGER; start < end; yield) {
      const farthest = `SELECT time ${within} ORDER BY time LIMIT 1 OFFSET ${SEARCHED_ENTRIES}`;
      const stop = this.all<{ time: number }>(farthest, start, end).at(0)?.time ?? end;
      const next = Math.min(end, stop + 1);
      const [part] = this.all<Record<keyof IdRange, number | null>>(
        `SELECT min(id) AS low, max(id) AS high ${within}`,
        start,
        next,
      );
      low = Math.min(low, part.low ?? low);
      high = Math.max(high, part.high ?? high);
      start = next;
    }
    return { low: Math.max(after + 1, low), high: Math.min(last, high) };
  }

  /** Unlike `scan`, it touches no page but those that lead to these entries. */
  between({ low, high }: IdRange): StoredEntry[] {
    const { sql, values } = selection({}, { low, high }, high - low + 1);
    return this.all<EntryRow>(sql, ...values).map(toEntry);
  }

  openAlarms(): StoredEntry[] {
    const rows = this.all<EntryRow>(
      'SELECT id, CAST(body AS BLOB) AS body FROM open_alarms CROSS JOIN entries ON id = entry ORDER BY entry',
    );
    return rows.map(toEntry);
  }

  /** Moves the write-ahead log into the main file, so that a copy of that one file is the whole journal. */
  checkpoint(): void {
    this.db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  }

  close(): void {
    if (this.schema === ATTACHED) attempt(() => this.db.exec(`DETACH ${ATTACHED}`));
    this.isClosed = true;
    this.statements.clear();
    this.db.close();
  }

  private all<T>(sql: string, ...values: SqlValue[]): T[] {
    return this.execute(sql, (statement) => statement.all(values) as T[]);
  }

  private run(sql: string, ...values: SqlValue[]): void {
    this.execute(sql, (statement) => statement.run(values));
  }

  /** Statements are kept, since libsql frees one only when the garbage collector finds it. */
  private execute<T>(sql: string, use: (statement: Database.Statement) => T): T {
    if (this.isClosed) throw new Error('it was closed during the reading. Try again');
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    return use(statement);
  }
}
