import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backUp } from '../../src/box/backup/backup.js';
import { restore } from '../../src/box/backup/restore.js';
import { namedFiles } from '../../src/config/named-files.js';
import { Journal } from '../../src/journal/journal.js';
import { Credentials } from '../../src/web/credentials.js';
import { cardless } from '../support/cardless.js';
import { endec, jsonLines, scratch } from '../support/cli.js';
import { note } from '../support/entries.js';
import { damagePage, deleteJournal, deleteSafetyCopy, emptyJournal } from '../support/journal-faults.js';
import { startMonitor } from '../support/monitor.js';
import { ROOT } from '../support/needs.js';
import { isSharedPassword, PASSWORD } from '../support/web.js';

const STORED = join(ROOT, 'fixtures/stored/v1');
const entriesIn = (folder) => Journal.read(join(folder, 'data')).query();
const into = (folder, overwrite = false) => ({ configFile: join(folder, 'station.yaml'), overwrite, who: 'me' });

function put(folder, name, content = name, options = {}) {
  mkdirSync(join(folder, name, '..'), { recursive: true });
  writeFileSync(join(folder, name), content, options);
}

function addNotes(folder, texts) {
  const journal = Journal.open(join(folder, 'data'));
  journal.append(texts.map((text) => note(0, text)));
  journal.close();
}

async function backedUp() {
  const home = scratch();
  const backup = join(scratch(), 'backup.tar.gz');
  addNotes(home, ['one']);
  await backUp(cardless(home), backup, false);
  return { home, backup };
}

test('a station is backed up while it runs, and runs again in another folder', async () => {
  const [home, away] = [scratch(), scratch()];
  const backup = join(scratch(), 'kxxx.tar.gz');
  put(home, 'plans/ours.yaml', 'version: 1\nedition: ours\narea: 016000\ntests: { monthly: { audio: rmt.wav } }');
  put(home, 'plans/rmt.wav');
  put(home, 'hooks/alarm', '#!/bin/sh\n', { mode: 0o755 });
  put(home, 'data/audio/20260304-1-heard.wav');
  const file = cardless(home, {
    station: { plan: './plans/ours.yaml' },
    equipment: { commands: { alarm: './hooks/alarm now' } },
  });
  const credentials = new Credentials(join(home, 'data'));
  await credentials.setPassword(PASSWORD, 'me');
  const token = await credentials.addToken('keyer', 'read-only', 'me');
  endec(['user', 'add', 'Pat', '--role', 'chief', '--generate'], { cwd: home });
  await startMonitor(file);
  endec(['mode', 'unattended'], { cwd: home });

  expect(endec(['backup', backup], { cwd: home })).toMatchObject({ status: 0, stderr: '' });
  expect(statSync(backup).mode & 0o077).toBe(0);
  expect(endec(['restore', backup, '--overwrite'], { cwd: home })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Stop it first'),
  });
  expect(endec(['restore', backup], { cwd: away })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/accounts now work: Pat \(chief\).\n.*tokens now work: keyer/),
    stderr: '',
  });

  for (const name of ['station.yaml', 'plans/ours.yaml', 'plans/rmt.wav', 'hooks/alarm']) {
    expect(readFileSync(join(away, name))).toEqual(readFileSync(join(home, name)));
    expect(statSync(join(away, name)).mode).toBe(statSync(join(home, name)).mode);
  }
  expect(existsSync(join(away, 'data/audio'))).toBe(false);
  const restored = new Credentials(join(away, 'data'));
  expect(await isSharedPassword(restored, PASSWORD)).toBe(true);
  expect(await restored.findToken(token)).toBeDefined();
  expect(endec(['user', 'list', '--json'], { cwd: away }).events).toMatchObject([{ name: 'Pat', role: 'chief' }]);
  expect(statSync(join(away, 'data/console')).mode & 0o077).toBe(0);
  expect(entriesIn(away)).toMatchObject([...entriesIn(home).slice(0, 2), { what: 'restore' }]);
  await startMonitor(join(away, 'station.yaml'));
  expect(endec(['status', '--json'], { cwd: away }).events).toMatchObject([{ unattended: true, alarms: [] }]);
});

test("the first release's data comes back whole, and its audio with its age", async () => {
  const [home, away] = [scratch(), scratch()];
  cpSync(STORED, home, { recursive: true });
  const recordings = readdirSync(join(home, 'data/audio')).map((name) => join('data/audio', name));
  utimesSync(join(home, recordings[0]), 1e9, 1e9);
  await backUp(join(home, 'station.yaml'), join(home, 'backup'), true);
  await restore(join(home, 'backup'), into(away));
  expect(entriesIn(away).slice(0, -1)).toEqual(jsonLines(readFileSync(join(STORED, 'entries.jsonl'), 'utf8')));
  for (const name of recordings)
    expect(readFileSync(join(away, name)).equals(readFileSync(join(home, name)))).toBe(true);
  expect(statSync(join(away, recordings[0])).mtimeMs).toBe(1e12);
});

test('restoring changes nothing unasked, and when asked keeps what was there', async () => {
  const { home, backup } = await backedUp();
  addNotes(home, ['two']);
  appendFileSync(join(home, 'station.yaml'), '# edited since\n');
  const files = () => readdirSync(home, { recursive: true });
  const before = files();
  await expect(restore(backup, into(home))).rejects.toThrow(
    /in the way:\n.*station.yaml\n.*journal.db\n[^]*--overwrite/,
  );
  expect(files()).toEqual(before);

  await restore(backup, into(home, true));
  addNotes(home, ['three']);
  expect(entriesIn(home).map(({ text, what }) => text ?? what)).toEqual(['one', 'restore', 'three']);
  expect(readFileSync(join(home, 'station.yaml.kept-1'), 'utf8')).toContain('edited since');
  expect(readFileSync(join(home, 'data/journal.db.kept-1'), 'latin1')).toContain('"two"');
});

test.for([
  ['cut short', (bytes) => bytes.subarray(0, -6)],
  ['damaged', (bytes) => bytes.fill(7, 900, 904)],
  ['something else', () => 'version: 1'],
])('a backup that is %s is refused, and nothing is written', async ([, spoil]) => {
  const { backup } = await backedUp();
  const away = scratch();
  writeFileSync(backup, spoil(readFileSync(backup)));
  await expect(restore(backup, into(away))).rejects.toThrow(/cannot unpack .*Nothing was changed/);
  expect(readdirSync(away)).toEqual([]);
});

test('a backup never takes the place of another', async () => {
  const { home, backup } = await backedUp();
  await expect(backUp(join(home, 'station.yaml'), backup, false)).rejects.toThrow('already there');
});

test('a backup takes what there is of a station in trouble, and says what it lacks', async () => {
  const home = scratch();
  const file = cardless(home, { output: { before: 'gone.wav' }, rules: [{ action: 'soon' }] });
  addNotes(
    home,
    Array.from({ length: 200 }, (_, i) => `n${i}.`),
  );
  deleteSafetyCopy(join(home, 'data'));
  damagePage(join(home, 'data'), '"n100."');
  const { entries, warnings } = await backUp(file, join(home, 'backup'), false);
  expect(warnings).toEqual([
    expect.stringContaining('gone.wav'),
    expect.stringContaining(`${200 - entries} entries are missing`),
  ]);
  rmSync(join(home, 'data'), { recursive: true });
  await restore(join(home, 'backup'), into(home));
  expect(entriesIn(home)).toHaveLength(entries + 1);
});

test("the named files are the station's own, and not the system's programs", () => {
  const [home, elsewhere] = [scratch(), scratch()];
  for (const name of ['in.wav', 'roots.pem', 'a.crt', 'say this.py', 'unnamed.wav']) put(home, name);
  put(elsewhere, 'a.key');
  const file = cardless(home, {
    station: { plan: 'idaho' },
    output: { before: 'in.wav' },
    speech: `${process.execPath} "say this.py"`,
    feeds: [{ name: 'ipaws', url: 'https://example.org', roots: ['roots.pem'] }],
    console: { tls: { cert: 'a.crt', key: join(elsewhere, 'a.key') } },
  });
  expect(namedFiles(file)).toEqual({
    paths: ['in.wav', 'say this.py', 'roots.pem', 'a.crt', join(elsewhere, 'a.key')],
    missing: [],
    written: [],
  });
});

test.for([
  ['deleted', deleteJournal],
  ['emptied', emptyJournal],
  ['damaged at its start', (data) => damagePage(data, 0)],
])(
  'a journal that was %s is backed up from its safety copy, despite a missing bracket in the rules',
  async ([, spoil]) => {
    const home = scratch();
    const file = cardless(home, { rules: undefined });
    appendFileSync(file, '\nrules:\n  - { action: auto\n');
    addNotes(home, ['one', 'two']);
    spoil(join(home, 'data'));
    const { entries, warnings } = await backUp(file, join(home, 'backup'), false);
    expect([entries, warnings.at(-1)]).toEqual([2, expect.stringContaining('safety copy')]);
  },
);

test.for([
  [
    { output: { device: undefined, command: 'ffmpeg -f s16le -i - -i logo.png -y air.raw' } },
    ['logo.png'],
    ['air.raw'],
  ],
  [
    { output: { device: undefined, command: 'python3 send.py -c send.cfg new.mp3' } },
    ['send.py', 'send.cfg'],
    ['new.mp3'],
  ],
  [
    { output: { device: undefined, command: ['sh', '-c', './encode >air.raw 2>>notes.txt'] } },
    ['encode'],
    ['air.raw', 'notes.txt'],
  ],
  [{ inputs: [{ name: 'nwr', rate: 8000, command: 'sh -c "./encode | tee -a air.raw"' }] }, ['encode'], ['air.raw']],
  [
    { equipment: { commands: { alarm: './encode alarms.log', pending: 'aplay air.raw' } } },
    ['encode', 'air.raw'],
    ['alarms.log'],
  ],
])('what a command writes to is told from what it needs: %j', ([changes, paths, written]) => {
  const home = scratch();
  for (const name of ['send.py', 'send.cfg', 'notes.txt', 'alarms.log']) put(home, name);
  for (const name of ['air.raw', 'logo.png']) put(home, name, Buffer.alloc(100));
  put(home, 'new.mp3', '');
  put(home, 'encode', '\0ELF', { mode: 0o755 });
  expect(namedFiles(cardless(home, changes))).toEqual({ paths, written, missing: [] });
});

test("the output's recording is left out, so it is not in the way of a restore elsewhere", async () => {
  const [home, backup, away] = [scratch(), join(scratch(), 'backup'), join(scratch(), 'station.yaml')];
  put(home, 'air.raw', Buffer.alloc(100));
  const file = cardless(home, { output: { device: undefined, command: `tee ${home}/air.raw` } });
  expect(await backUp(file, backup, false)).toMatchObject({ files: 0, leftOut: [join(home, 'air.raw')] });
  appendFileSync(join(home, 'air.raw'), Buffer.alloc(100));
  expect(endec(['restore', backup, '-c', away])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`Run "endec check -c ${away}"`),
  });
});

test.for(['data', 'in.wav'])('another folder is not advised when %s is named by its full path', async (name) => {
  const [home, away] = [scratch(), scratch()];
  const path = join(home, name);
  put(home, 'in.wav');
  addNotes(home, ['one']);
  await backUp(
    cardless(home, name === 'data' ? { data: path } : { output: { before: path } }),
    join(home, 'backup'),
    false,
  );
  put(home, 'in.wav', 'recorded again');
  await expect(restore(join(home, 'backup'), into(away))).rejects.toThrow(
    `names ${path} by its full path, so another folder will not help`,
  );
  await restore(join(home, 'backup'), into(away, true));
  expect(existsSync(join(away, 'station.yaml'))).toBe(true);
});

test('--overwrite is not advised while a box runs, and another folder is once it has stopped', async () => {
  const { home, backup } = await backedUp();
  const running = Journal.open(join(home, 'data'));
  await expect(restore(backup, into(home))).rejects.toThrow('Stop it first');
  running.close();
  await expect(restore(backup, into(home))).rejects.toThrow('-c FOLDER/station.yaml');
});

test('a journal that a command names too comes back once', async () => {
  const [home, away] = [scratch(), scratch()];
  addNotes(home, ['one']);
  const file = cardless(home, { equipment: { commands: { air_end: 'du data/journal.db' } } });
  await backUp(file, join(home, 'backup'), false);
  const { written } = await restore(join(home, 'backup'), into(away));
  expect(written.filter((path) => path.endsWith('journal.db'))).toHaveLength(1);
  expect(entriesIn(away)).toMatchObject([{ text: 'one' }, { what: 'restore' }]);
});

test('a folder is not taken for the configuration file', async () => {
  const [{ backup }, folder] = [await backedUp(), scratch()];
  await expect(restore(backup, { configFile: folder, overwrite: true, who: 'me' })).rejects.toThrow('is a folder');
});
