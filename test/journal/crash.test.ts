// The built journal in a process of its own, which is killed or starved of disk.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { Journal } from '../../src/journal/journal.js';
import { scratch } from '../support/cli.js';
import { needs, ROOT } from '../support/needs.js';

function box(folder, script, wrapper = []) {
  const source = `
    import { readSync, writeSync } from 'node:fs';
    import { Journal } from '${pathToFileURL(join(ROOT, 'dist/journal/journal.js'))}';
    const say = (value) => writeSync(1, JSON.stringify(value) + '\\n');
    const pause = () => readSync(0, Buffer.alloc(1));
    const note = (text) => ({ type: 'note', time: new Date().toISOString(), who: 'engineer', text: String(text) });
    const journal = Journal.open(process.argv[1]);
    ${script}`;
  const [program, ...args] = [...wrapper, process.execPath, '--input-type=module', '-e', source, folder];
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return { child, ended: once(child, 'exit'), next: async () => JSON.parse((await lines.next()).value ?? 'null') };
}

test('kill -9 at any moment loses nothing acknowledged, splits no batch, frees the lock and leaves playable audio', async () => {
  const folder = scratch();
  for (const acknowledgements of [1, 7, 40]) {
    const { child, ended, next } = box(
      folder,
      `
      const audio = journal.recordAudio('a${acknowledgements}', 'heard', 8000);
      for (let n = (journal.last()?.id ?? 0) + 2; ; n += 2) {
        audio.write(new Int16Array(100));
        journal.append([note(n - 1), note(n)]);
        say(n);
      }`,
    );
    let acknowledged;
    for (let i = 0; i < acknowledgements; i++) acknowledged = await next();
    if (acknowledgements === 7) expect(() => Journal.open(folder)).toThrow(/a box is already running/);
    child.kill('SIGKILL');
    for (let n; (n = await next());) acknowledged = n;
    await ended;

    const journal = Journal.open(folder);
    const texts = journal.query().map((entry) => Number(entry.text));
    expect([acknowledged, acknowledged + 2]).toContain(texts.length);
    expect(texts).toEqual(texts.map((_, i) => i + 1));
    expect(readFileSync(journal.audioPath(`a${acknowledgements}`, 'heard')).readUInt32LE(40)).toBeGreaterThanOrEqual(
      200 * acknowledgements,
    );
    journal.close();
  }
});

test('entries that the disk refuses midway are written in order once it has room', async (context) => {
  needs(context, 'prlimit');
  const folder = scratch();
  const { child, ended, next } = box(
    folder,
    `
    let [n, failures] = [0, 0];
    while (failures < 5) try { journal.append([note(++n)]); } catch { failures++; }
    say({ n, fault: journal.fault, found: journal.query().length });
    pause();
    journal.retry();`,
    ['prlimit', '--fsize=300000:unlimited'],
  );
  const { n, fault, found } = await next();
  expect(fault).toMatch(/cannot write .*journal.db: (disk I\/O error|database or disk is full)/);
  expect([found, Journal.read(folder).query().length]).toEqual([n, n]);
  expect(new Database(join(folder, 'journal.db')).prepare('SELECT id FROM entries').all()).toHaveLength(n - 5);
  execFileSync('prlimit', ['--pid', String(child.pid), '--fsize=unlimited']);
  child.stdin.end('x');
  await ended;
  expect(
    Journal.read(folder)
      .query()
      .map((entry) => Number(entry.text)),
  ).toEqual(Array.from({ length: n }, (_, i) => i + 1));
});

test('a box that starts on a full disk still knows its past and still keeps out a second box', async (context) => {
  needs(context, 'prlimit');
  const folder = scratch();
  await box(folder, 'journal.append([note("before")]); journal.close();').ended;
  const { child, ended, next } = box(
    folder,
    `
    try { journal.append([note('during')]); } catch {}
    say({ fault: journal.fault, texts: journal.query().map((entry) => entry.text) });
    pause();
    journal.retry();`,
    ['prlimit', '--fsize=0:unlimited'],
  );
  expect(await next()).toEqual({ fault: expect.stringContaining('cannot write'), texts: ['before', 'during'] });
  expect(() => Journal.open(folder)).toThrow(/a box is already running/);
  execFileSync('prlimit', ['--pid', String(child.pid), '--fsize=unlimited']);
  child.stdin.end('x');
  await ended;
  expect(
    Journal.read(folder)
      .query()
      .map((entry) => entry.text),
  ).toEqual(['before', 'during']);
});
