// Real files that are damaged, deleted, emptied or replaced.
import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { attempt } from '../../src/journal/faults.js';
import { Journal } from '../../src/journal/journal.js';
import { scratch } from '../support/cli.js';
import { note } from '../support/entries.js';
import * as faults from '../support/journal-faults.js';

const T = Date.parse('2026-03-04T17:30Z');
const notes = (count, padding = '') => Array.from({ length: count }, (_, i) => note(T + i, `n${i + 1}.${padding}`));
const texts = (entries) => entries.map(({ text }) => text);
const MODE = { type: 'operator', time: new Date(T).toISOString(), who: 'me', action: 'mode', mode: 'unattended' };

function open(folder) {
  const journal = Journal.open(folder);
  onTestFinished(() => journal.close());
  return journal;
}

function written(entries, folder = join(scratch(), 'data')) {
  const journal = open(folder);
  journal.append(entries);
  journal.close();
  return folder;
}

function mend(journal) {
  do attempt(() => journal.retry());
  while (journal.isMending);
}

describe('a damaged journal', () => {
  test('loses no entry to any one bad page, and is kept as it was', () => {
    const entries = notes(120);
    const sound = written(entries);
    for (let page = 0; page < faults.pagesOf(sound); page++) {
      const folder = scratch();
      for (const name of ['journal.db', 'journal.safety']) copyFileSync(join(sound, name), join(folder, name));
      faults.damagePage(folder, page);
      const damaged = readFileSync(join(folder, 'journal.db'));
      const journal = open(folder);
      expect([journal.fault, texts(journal.query())], `page ${page}`).toEqual([undefined, texts(entries)]);
      expect(texts(journal.query({ text: 'n77' }))).toEqual(['n77.']);
      expect(journal.takeLosses()).toEqual([{ hasGap: false, reason: expect.stringMatching(/is damaged.*kept-1/) }]);
      expect(readFileSync(join(folder, 'journal.db.kept-1')).equals(damaged)).toBe(true);
    }
  });

  test.for(['"n300."', '"n600."'])('with no safety copy loses only the page of %s, and says how much', (text) => {
    const folder = written(notes(600));
    faults.deleteSafetyCopy(folder);
    faults.damagePage(folder, text);
    expect(() => Journal.read(folder).query()).toThrow(/cannot read .*Leave it in place/);
    const journal = open(folder);
    const found = journal.query();
    const lost = 600 - found.length;
    expect([lost > 0, lost < 50]).toEqual([true, true]);
    expect(found.every((entry) => entry.text === `n${entry.id}.`)).toBe(true);
    expect(journal.takeLosses()).toEqual([
      { hasGap: true, reason: expect.stringContaining(`${lost} entries are missing, from after 2026-03-04T17:30:00.`) },
    ]);
  });

  test('that is not a database at all is set aside, and earlier entries are not said to be saved', () => {
    const folder = scratch();
    writeFileSync(join(folder, 'journal.db'), 'not a database. '.repeat(100));
    const journal = open(folder);
    journal.append(notes(1));
    expect(journal.takeLosses()).toEqual([{ hasGap: true, reason: expect.stringContaining('may be missing') }]);
    expect(texts(Journal.read(folder).query())).toEqual(['n1.']);
  });

  test('with text that is not UTF-8 does not end the process, and is found with no query', () => {
    const folder = written(notes(300));
    faults.garbleText(folder, 'n250.');
    expect(() => Journal.read(folder).query()).toThrow('entry 250 is garbled');
    const journal = open(folder);
    for (let check = 0; check < 3; check++) mend(journal);
    expect(journal.takeLosses()).toMatchObject([{ hasGap: false }]);
    expect(texts(Journal.read(folder).query())).toEqual(texts(notes(300)));
  });
});

describe('under a running box', () => {
  test.for([
    ['touched', (path) => utimesSync(path, 1, 1)],
    ['checkpointed by another program', (path) => new Database(path).exec('PRAGMA wal_checkpoint(TRUNCATE)')],
  ])('a journal that is only %s is left in peace', ([, change]) => {
    const folder = written(notes(600));
    const journal = open(folder);
    journal.append([note(T, 'before')]);
    change(join(folder, 'journal.db'));
    journal.append([note(T, 'after')]);
    expect([journal.takeLosses(), Journal.read(folder).query().length]).toEqual([[], 602]);
  });

  test.for([0, 1])(
    'an older copy of itself written over it is noticed, with %d entries in the write-ahead log',
    (count) => {
      const folder = written(notes(300));
      const older = readFileSync(join(folder, 'journal.db'));
      const journal = open(written(notes(300), folder));
      journal.append(notes(count));
      writeFileSync(join(folder, 'journal.db'), older);
      mend(journal);
      expect(journal.takeLosses()).toEqual([{ hasGap: false, reason: expect.stringContaining('written over') }]);
      expect(Journal.read(folder).query()).toHaveLength(600 + count);
    },
  );
  test.for([
    ['deleteJournal', 'was deleted or moved'],
    ['deleteDataFolder', 'was deleted or moved'],
    ['deleteLog', 'lost its -wal file'],
    ['emptyJournal', 'was emptied'],
    ['replaceJournal', 'was replaced'],
    ['overwriteJournal', 'was written over'],
  ])('%s is noticed with no write, and costs no entry', ([fault, words]) => {
    const folder = written(notes(600));
    const journal = open(folder);
    const { seed } = journal;
    journal.append([note(T, 'before')]);
    faults[fault](folder);
    attempt(() => journal.retry());
    expect([journal.isMending, journal.fault]).toEqual([true, expect.stringContaining(words)]);
    attempt(() => journal.append([note(T, 'meanwhile')]));
    mend(journal);
    expect(journal.takeLosses()).toEqual([{ hasGap: false, reason: expect.stringContaining(words) }]);
    const reader = Journal.read(folder);
    expect([reader.seed, ...texts(reader.query())]).toEqual([seed, ...texts(notes(600)), 'before', 'meanwhile']);
  });

  test('a deleted journal is saved whole, though it is longer than the safety copy, by a box that stops', () => {
    const entries = notes(400, '.'.repeat(10_000));
    const folder = written(entries);
    const journal = open(folder);
    faults.deleteDataFolder(folder);
    journal.close();
    expect(texts(Journal.read(folder).query())).toEqual(texts(entries));
  });

  test("another station's journal that takes its place is kept whole", () => {
    const [folder, elsewhere] = [written(notes(3)), scratch()];
    const journal = open(folder);
    journal.append(notes(3));
    faults.replaceJournal(folder);
    mend(journal);
    expect(readdirSync(folder).filter((name) => name.includes('kept'))).toEqual(['journal.db.kept-1']);
    copyFileSync(join(folder, 'journal.db.kept-1'), join(elsewhere, 'journal.db'));
    expect(texts(Journal.read(elsewhere).query())).toEqual(Array(50).fill(faults.STRANGER));
  });

  test('a safety copy that is deleted is made again', () => {
    const folder = written(notes(3));
    const journal = open(folder);
    faults.deleteSafetyCopy(folder);
    journal.retry();
    faults.emptyJournal(folder);
    journal.close();
    expect(texts(Journal.read(folder).query())).toEqual(texts(notes(3)));
  });
});

describe('while the box is off', () => {
  test.for(['deleteJournal', 'emptyJournal'])('%s is made good from the safety copy', (fault) => {
    const folder = written(notes(5));
    faults[fault](folder);
    const journal = open(folder);
    expect(texts(journal.query())).toEqual(texts(notes(5)));
    expect(journal.takeLosses()).toEqual([{ hasGap: false, reason: expect.stringContaining('while the box was off') }]);
  });

  test("another station's journal is taken as it is, with none of our entries", () => {
    const folder = written(notes(60));
    faults.replaceJournal(folder);
    const journal = open(folder);
    expect(texts(journal.query())).toEqual(Array(50).fill(faults.STRANGER));
    expect(journal.takeLosses()).toEqual([{ hasGap: true, reason: expect.stringContaining('another journal') }]);
    expect(readFileSync(join(folder, 'journal.safety.kept-1'), 'latin1')).toContain('n60.');
  });
});

describe('the safety copy', () => {
  test('keeps the newest entries and the attended switch, lap after lap', () => {
    const folder = written([MODE]);
    for (let lap = 0; lap < 3; lap++) written(notes(40, '.'.repeat(40_000)), folder);
    faults.deleteJournal(folder);
    const journal = open(folder);
    const [first, ...rest] = journal.query();
    expect(first).toEqual({ id: 1, ...MODE });
    expect(rest.map(({ id }) => id)).toEqual(Array.from({ length: 48 }, (_, i) => 74 + i));
    expect(journal.takeLosses()).toEqual([{ hasGap: true, reason: expect.stringContaining('72 entries are missing') }]);
  });

  test('never writes over an entry that the database has yet to take, and a gap beyond its room is told', () => {
    const folder = written(notes(7, '.'.repeat(150_000)));
    const journal = open(folder);
    const unblock = faults.blockJournal(folder);
    const saved = [];
    for (const entry of notes(8, '.'.repeat(300_000))) {
      attempt(() => journal.append([entry]));
      if (journal.isSaved) saved.push(entry.text);
    }
    journal.close();
    unblock();
    expect([saved.length, journal.fault]).toEqual([6, expect.stringContaining('locked')]);
    const restarted = open(folder);
    expect(texts(restarted.query({ after: 7 }))).toEqual(saved);
    expect(restarted.takeLosses()).toEqual([{ hasGap: true, reason: expect.stringContaining('has a gap from') }]);
    restarted.close();
    expect(open(folder).takeLosses()).toEqual([]);
  });
});

describe('the lock', () => {
  test('is no fault of the journal when its file is damaged', () => {
    const folder = written(notes(3));
    faults.damageLock(folder);
    const journal = open(folder);
    expect([journal.fault, journal.takeLosses(), journal.query().length]).toEqual([undefined, [], 3]);
  });

  test.runIf(process.platform === 'linux')('outlasts the data folder, by whichever name that is reached', () => {
    const root = scratch();
    const link = join(scratch(), 'link');
    symlinkSync(root, link);
    open(join(root, 'data'));
    rmSync(join(root, 'data'), { recursive: true });
    for (const name of [root, link]) expect(() => Journal.open(join(name, 'data'))).toThrow('a box is already running');
    expect(existsSync(join(root, 'data'))).toBe(false);
  });
});
