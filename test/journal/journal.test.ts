import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import Database from 'libsql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Journal } from '../../src/journal/journal.js';
import { migrate, MIGRATIONS } from '../../src/journal/schema.js';
import { scratch } from '../support/cli.js';
import { aired, alarm, decided, heard, note, system } from '../support/entries.js';

const T = Date.parse('2026-03-04T17:30Z');
const ids = (entries) => entries.map((entry) => entry.id);

function open(folder) {
  const journal = Journal.open(folder);
  onTestFinished(() => journal.close());
  return journal;
}

function sample() {
  const journal = Journal.memory();
  const monthly = heard(T, 'a1', 'lp1', 'RMT');
  const weekly = heard(T + 2000, 'a2', 'nwr', 'RWT');
  journal.append([monthly, decided(monthly, 'hold', 'counts down')]);
  journal.append([{ type: 'eom', time: new Date(T + 1000).toISOString(), alert: 'a1', input: 'lp1', at: 1 }]);
  journal.append([weekly, alarm(T + 3000, 'silence', 'raised', 'nwr'), alarm(T + 4000, 'not-aired', 'raised', 'a1')]);
  journal.append([
    {
      type: 'operator',
      time: new Date(T + 5000).toISOString(),
      who: 'engineer',
      action: 'originate',
      alert: 'a3',
      reason: '',
    },
  ]);
  journal.append(aired(T + 6000, { ...weekly, alert: 'a3', input: undefined }));
  journal.append([note(T - 9000, 'Antenna iced, 100% "down"; café closed', { alert: 'a1' })]);
  return journal;
}

describe('queries', () => {
  test.each([
    [{ event: 'RMT' }, [1, 2, 3, 6, 10]],
    [{ event: 'RWT' }, [4, 7, 8, 9]],
    [{ input: 'nwr' }, [4, 5]],
    [{ alert: 'a1', types: ['alarm', 'note'] }, [6, 10]],
    [{ from: T + 1000, to: T + 3000 }, [3, 4]],
    [{ to: T + 1 }, [1, 2, 10]],
    [{ from: T + 1e9 }, []],
    [{ newestFirst: true, before: 9, limit: 2 }, [8, 7]],
    [{ limit: 0 }, []],
    [{ text: 'ICED anten cafe' }, [10]],
    [{ text: 'monthly ada', types: ['header'] }, [1]],
    [{ text: 'KXXX/FM', newestFirst: true }, [9, 8]],
    [{ text: '"iced' }, [10]],
    [{ text: "' OR 1=1 --" }, []],
    [{ text: '%' }, []],
  ])('%j finds %j', (filter, expected) => expect(ids(sample().query(filter))).toEqual(expected));

  test('any text is stored as it came, and can be searched for', () => {
    const journal = Journal.memory();
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), (text) => {
        journal.append([note(T, `${text}\0\ud800`)]);
        expect(journal.last().text).toBe(`${text}\0\ud800`);
        journal.query({ text });
      }),
    );
  });

  test('a long answer is whole in both directions', () => {
    const journal = Journal.memory();
    journal.append(Array.from({ length: 4100 }, (_, i) => system(T + i, 'start')));
    const all = Array.from({ length: 4100 }, (_, i) => i + 1);
    expect(ids(journal.query({ text: 'start' }))).toEqual(all);
    expect(ids(journal.query({ newestFirst: true, limit: 4001, from: T }))).toEqual(all.reverse().slice(0, 4001));
  });

  test('an alarm is open until the same kind and subject is cleared', () => {
    const journal = Journal.memory();
    journal.append([
      alarm(T, 'silence', 'raised', 'lp1'),
      alarm(T, 'silence', 'raised', 'nwr'),
      alarm(T, 'clock', 'raised'),
    ]);
    journal.append([alarm(T, 'silence', 'cleared', 'lp1')]);
    expect(journal.openAlarms().map(({ kind, subject }) => [kind, subject])).toEqual([
      ['silence', 'nwr'],
      ['clock', undefined],
    ]);
  });
});

describe('on disk', () => {
  test('entries and the seed outlast the box, and can be read beside it', () => {
    const folder = join(scratch(), 'données #1 ?50%');
    const first = open(folder);
    first.append([note(T, 'one')]);
    const reader = Journal.read(folder);
    first.append([note(T, 'two')]);
    expect(reader.last().text).toBe('two');
    expect(() => reader.append([note(T, 'three')])).toThrow('not open for writing');
    first.close();
    const second = open(folder);
    expect([second.seed, second.query().length]).toEqual([first.seed, 2]);
    expect(open(scratch()).seed).not.toBe(first.seed);
  });

  test.each([
    'DELETE FROM entries',
    "UPDATE entries SET body = '{}' WHERE id = 1",
    "UPDATE entries SET body = '{}' WHERE id = 2",
    "UPDATE entries SET event = 'DMO' WHERE id = 1",
    "PRAGMA recursive_triggers = OFF; REPLACE INTO entries (id, time, type, body) VALUES (1, 0, 'note', '{}')",
  ])('SQLite itself refuses: %s', (sql) => {
    const folder = scratch();
    open(folder).append([heard(T, 'a1', 'lp1', 'RWT'), note(T, 'one')]);
    expect(() => new Database(join(folder, 'journal.db')).exec(sql)).toThrow('append-only');
  });

  test('reading where no box has run says so', () => expect(() => Journal.read(scratch())).toThrow(/no journal in/));

  test('a journal that is moved under a running box keeps its entries, and so does the new one', () => {
    const [folder, elsewhere] = [scratch(), scratch()];
    const journal = open(folder);
    journal.append([note(T, 'one')]);
    renameSync(join(folder, 'journal.db'), join(elsewhere, 'journal.db'));
    journal.append([note(T, 'two')]);
    expect(
      [elsewhere, folder].map((place) =>
        Journal.read(place)
          .query()
          .map((entry) => entry.text),
      ),
    ).toEqual([['one'], ['one', 'two']]);
  });
});

describe('versions', () => {
  const step = 'CREATE TABLE added (x)';

  test('a migration keeps the entries, and this release then refuses the file', () => {
    const folder = scratch();
    const journal = open(folder);
    journal.append([note(T, 'one')]);
    journal.close();
    const db = new Database(join(folder, 'journal.db'));
    migrate(db, 'test', [...MIGRATIONS, step]);
    expect(db.prepare('SELECT count(*) AS n FROM entries LEFT JOIN added').all()).toEqual([{ n: 1 }]);
    for (const way of [Journal.open, Journal.open, Journal.read])
      expect(() => way(folder)).toThrow(/newer soft-endec.*Upgrade/);
  });

  test('a migration that fails leaves the old version whole', () => {
    const folder = scratch();
    open(folder).close();
    const db = new Database(join(folder, 'journal.db'));
    expect(() => migrate(db, 'test', [...MIGRATIONS, step, 'DROP TABLE absent'])).toThrow('absent');
    expect(() => db.exec('SELECT * FROM added')).toThrow('no such table');
    expect(open(folder).fault).toBeUndefined();
  });

  test("another program's database is refused and left as it was", () => {
    const path = join(scratch(), 'journal.db');
    new Database(path).exec(step);
    const before = readFileSync(path);
    expect(() => Journal.open(join(path, '..'))).toThrow("another program's database");
    expect(readFileSync(path)).toEqual(before);
  });
});

describe('when the disk refuses', () => {
  test.each([
    ['data', 'room', (path) => writeFileSync(path, 'not a folder')],
    ['journal.lock', 'journal.lock holds nothing, and may be deleted', (path) => mkdirSync(path)],
  ])('a box starts with a bad %s, and its entries wait for a retry', (name, advice, spoil) => {
    const root = scratch();
    const folder = name === 'data' ? join(root, name) : root;
    spoil(join(root, name));
    const journal = open(folder);
    const { seed } = journal;
    expect(journal.fault).toContain(advice);
    expect(() => journal.append([heard(T, 'a1', 'lp1', 'RWT'), alarm(T, 'journal', 'raised')])).toThrow(advice);
    expect(() => journal.retry()).toThrow(advice);
    expect([journal.query({ event: 'RWT' }).length, journal.openAlarms().length]).toEqual([1, 1]);
    rmSync(join(root, name), { recursive: true });
    journal.retry();
    expect(journal.fault).toBeUndefined();
    const reader = Journal.read(folder);
    expect([reader.seed, ids(reader.query()), ids(journal.query())]).toEqual([seed, [1, 2], [1, 2]]);
  });

  test('waiting entries follow the stored ones in every query, and keep their ids', () => {
    const folder = scratch();
    const journal = open(folder);
    journal.append([alarm(T, 'silence', 'raised', 'lp1')]);
    const other = new Database(join(folder, 'journal.db'));
    other.exec('BEGIN IMMEDIATE');
    expect(() => journal.append([alarm(T, 'silence', 'cleared', 'lp1'), note(T, 'two')])).toThrow('Close the program');
    const meanwhile = journal.query();
    expect([ids(journal.query({ limit: 2 })), ids(journal.query({ newestFirst: true })), journal.openAlarms()]).toEqual(
      [[1, 2], [3, 2, 1], []],
    );
    other.exec('ROLLBACK');
    journal.append([note(T, 'three')]);
    expect(Journal.read(folder).query({ before: 4 })).toEqual(meanwhile);
  });

  test('memory is bounded, and the box is told how many entries did not fit', () => {
    const folder = join(scratch(), 'data');
    writeFileSync(folder, '');
    const journal = open(folder);
    for (let i = 0; i < 20; i++) expect(() => journal.append([note(T + i, '.'.repeat(1e6))])).toThrow();
    rmSync(folder);
    journal.retry();
    expect(journal.last().id).toBe(15);
    expect(journal.takeLosses()).toEqual([
      { hasGap: true, reason: expect.stringMatching(/^5 entries from .*00.015Z to .*00.019Z/) },
    ]);
  });
});

test('a search of a long log pauses on the way, and misses nothing at the pauses', () => {
  const kept = [1, 10_000, 10_001, 10_002, 100_002, 189_999, 190_000, 190_001, 200_001];
  const journal = Journal.memory(kept.map((id) => ({ ...note(T, 'Receivers checked'), id })));
  for (const filter of [{}, { text: 'receivers' }, { types: ['note'] }]) {
    expect(ids(journal.query(filter))).toEqual(kept);
    expect(ids(journal.query({ ...filter, newestFirst: true, limit: 8 }))).toEqual(kept.slice(1).reverse());
  }
  expect([...journal.walk({ types: ['alarm'] })]).toEqual(Array(20).fill(undefined));
});

test('a search finds the beginning of a word, whether few words begin so or hundreds', () => {
  const texts = Array.from({ length: 1500 }, (_, n) => `${n % 3 ? 'Éx' : 'hex'}${n} ${n % 2 ? 'Việt' : 'Прием'}`);
  const journal = Journal.memory();
  journal.append(texts.map((text) => note(T, text)));
  const matching = (pattern) => texts.flatMap((text, n) => (pattern.test(text) ? n + 1 : []));
  const searches = {
    ex: /^Éx/,
    éX14: /^Éx14/,
    'ex việ': /^Éx.* V/,
    ['ex việt'.normalize('NFD')]: /^Éx.* V/,
    'прие h': /^h.* П/,
    'ex hex': /none/,
  };
  for (const [text, pattern] of Object.entries(searches)) {
    expect(ids(journal.query({ text })), text).toEqual(matching(pattern));
    expect(ids(journal.query({ text, newestFirst: true, limit: 5 }))).toEqual(matching(pattern).reverse().slice(0, 5));
  }
});

test('a long span of time has all its entries, whatever their order and however many share a moment', () => {
  const times = [T + 9, ...Array(10_002).fill(T), T + 1, T - 1, T + 10];
  const journal = Journal.memory();
  journal.append(times.map((time) => system(time, 'start')));
  expect(journal.query({ from: T, to: T + 10 })).toHaveLength(10_004);
});

test('a draft of a recording is found only once it is whole, and one that a crash left is not added to', () => {
  const folder = scratch();
  const journal = open(folder);
  const draft = (alert) => {
    const file = journal.recordAudio(alert, 'voice', 8000, true);
    file.write(new Int16Array(100));
    return file;
  };
  draft('a1');
  const second = draft('a1');
  expect(journal.audioPath('a1', 'voice')).toBeUndefined();
  second.close(true);
  expect(readFileSync(journal.audioPath('a1', 'voice'))).toHaveLength(244);
  draft('a2').close(false);
  expect(readdirSync(join(folder, 'audio'))).toEqual(['a1-voice.wav']);
  draft('a3');
  Array.from(journal.pruneAudio(Infinity));
  expect(readdirSync(join(folder, 'audio'))).toEqual([]);
});
