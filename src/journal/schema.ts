import type Database from 'libsql';

/** A journal that this program must leave alone: starting without it would hide the mistake. */
export class JournalRefused extends Error {}

/** "ENDC", so that another program's database is never taken for a journal. */
const APPLICATION_ID = 0x454e4443;
const REFUSE = "BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END";

/** Step N takes a journal from version N to N + 1. A released step is never edited; a change is a new step. */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE entries (
     id INTEGER PRIMARY KEY, time INTEGER NOT NULL, type TEXT NOT NULL, alert TEXT, input TEXT, event TEXT, body TEXT NOT NULL
   );
   CREATE INDEX by_time ON entries (time);
   CREATE INDEX by_type ON entries (type);
   CREATE INDEX by_alert ON entries (alert) WHERE alert IS NOT NULL;
   CREATE INDEX by_input ON entries (input) WHERE input IS NOT NULL;
   CREATE INDEX by_event ON entries (event) WHERE event IS NOT NULL;
   CREATE TRIGGER no_delete BEFORE DELETE ON entries ${REFUSE};
   CREATE TRIGGER no_replace BEFORE INSERT ON entries WHEN EXISTS (SELECT 1 FROM entries WHERE id = new.id) ${REFUSE};
   CREATE TRIGGER no_update BEFORE UPDATE ON entries
     WHEN old.event IS NOT NULL
       OR (new.id, new.time, new.type, new.alert, new.input, new.body) IS NOT (old.id, old.time, old.type, old.alert, old.input, old.body)
     ${REFUSE};
   CREATE VIRTUAL TABLE words USING fts5 (text, content = '', detail = none, columnsize = 0);
   CREATE TABLE open_alarms (kind TEXT, subject TEXT, entry INTEGER NOT NULL, PRIMARY KEY (kind, subject)) WITHOUT ROWID;
   CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;`,
];

/** libsql's own `transaction` reports a failed ROLLBACK in place of the error that caused it. */
export function transaction(db: Database.Database, work: () => void): void {
  db.exec('BEGIN IMMEDIATE');
  try {
    work();
    db.exec('COMMIT');
  } catch (error) {
    if (db.inTransaction) db.exec('ROLLBACK');
    throw error;
  }
}

export function numberFrom(db: Database.Database, sql: string): number {
  const [[value]] = db.prepare(sql).raw().all() as number[][];
  return value;
}

/** The file's schema version, 0 if it is empty. Refuses what a newer release or another program wrote. */
export function versionOf(db: Database.Database, path: string, schema = 'main', latest = MIGRATIONS.length): number {
  const id = numberFrom(db, `PRAGMA ${schema}.application_id`);
  const version = numberFrom(db, `PRAGMA ${schema}.user_version`);
  const tables = numberFrom(db, `SELECT count(*) FROM ${schema}.sqlite_schema`);
  if (id !== APPLICATION_ID && (tables > 0 || version > 0)) {
    throw new JournalRefused(`${path} is another program's database. Move it away, or set "data" to another folder.`);
  }
  if (version > latest) {
    throw new JournalRefused(
      `${path} was written by a newer soft-endec (journal version ${version}; this one knows up to ${latest}). Upgrade soft-endec.`,
    );
  }
  return version;
}

/** Brings a journal up to date, wholly or not at all. */
export function migrate(db: Database.Database, path: string, steps: readonly string[] = MIGRATIONS): void {
  const version = versionOf(db, path, 'main', steps.length);
  if (version === steps.length) return;
  transaction(db, () => {
    for (const step of steps.slice(version)) db.exec(step);
    db.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${steps.length}`);
  });
}
