// The built box on a real file system that is full, read-only or emptied.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cardless } from '../support/cardless.js';
import { endec, scratch } from '../support/cli.js';
import { deleteDataFolder, emptyJournal, smallDisk } from '../support/journal-faults.js';
import { startMonitor } from '../support/monitor.js';

const textsOf = ({ events }) => events.map(({ text }) => text);

async function onSmallDisk(context) {
  const folder = scratch();
  const file = cardless(folder);
  const disk = await smallDisk(context, join(folder, 'data'), 8);
  const run = (...args) => disk.endec(...args, '-c', file);
  const start = () => startMonitor(file, { wrapper: disk.wrapper });
  return { disk, run, start, notes: () => textsOf(run('log', '--type', 'note', '--json')) };
}

test('low space is an alarm, and a note taken on a full disk outlasts kill -9', async (context) => {
  const { disk, run, start, notes } = await onSmallDisk(context);
  const first = await start();
  disk.fill();
  expect(run('note', 'one')).toMatchObject({ status: 0, stdout: 'The note is in the log.\n' });
  expect((await first.event({ kind: 'journal' })).reason).toContain('disk is full');
  await first.stop('SIGKILL');
  expect(run('note', 'two').status).toBe(0);
  expect(notes()).toEqual(['one', 'two']);

  const second = await start();
  expect((await second.event({ kind: 'disk-space', state: 'raised' })).reason).toMatch(
    /less than 200 MB is free.*Free some space/,
  );
  disk.remount('size=500m');
  for (const kind of ['journal', 'disk-space']) await second.event({ kind, reason: 'the fault is over' });
  expect([await second.stop(), notes(), second.all({ kind: 'entries-lost' })]).toEqual([0, ['one', 'two'], []]);
});

test('a box that starts on a read-only folder after a crash takes orders and logs once it can write', async (context) => {
  const { disk, run, start, notes } = await onSmallDisk(context);
  const first = await start();
  run('mode', 'unattended');
  await first.stop('SIGKILL');
  disk.remount('ro');
  expect(run('note', 'refused')).toMatchObject({ status: 1, stderr: expect.stringContaining('not in the log') });
  const box = await start();
  for (const kind of ['control', 'journal']) await box.event({ kind, state: 'raised' });
  disk.remount('rw');
  await box.event({ kind: 'control', state: 'cleared' });
  expect(run('note', 'taken').status).toBe(0);
  await box.event({ kind: 'journal', state: 'cleared' });
  expect([run('status', '--json').events[0].unattended, notes()]).toEqual([true, ['taken']]);
  expect(box.all({ kind: 'entries-lost' })).toEqual([]);
});

test('with its data folder deleted the box keeps a second one out, saves its log and takes orders again', async () => {
  const folder = scratch();
  const file = cardless(folder);
  const run = (...args) => endec([...args, '-c', file], { timeout: 30_000 });
  const box = await startMonitor(file);
  run('note', 'before');
  // Held still, so that it cannot have taken its lock file again.
  box.child.kill('SIGSTOP');
  deleteDataFolder(join(folder, 'data'));
  const second = run('monitor');
  box.child.kill('SIGCONT');
  expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('a box is already running') });
  await box.event({ kind: 'entries-lost' });
  await expect.poll(() => run('note', 'after').status, { timeout: 60_000 }).toBe(0);
  await box.stop('SIGKILL');
  expect(textsOf(run('log', '--type', 'note', '--json'))).toEqual(['before', 'after']);
});

test('a loss that `endec note` finds while the box is off is an alarm when it starts', async () => {
  const folder = scratch();
  const file = cardless(folder);
  endec(['note', 'one', '-c', file]);
  emptyJournal(join(folder, 'data'));
  endec(['note', 'two', '-c', file]);
  await startMonitor(file);
  expect(endec(['status', '-c', file]).stdout).toMatch(/ALARM +entries-lost: .*emptied/);
});
