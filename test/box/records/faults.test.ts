// The box on a simulated clock, with a real journal that fails under it.
import { mkdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Journal } from '../../../src/journal/journal.js';
import * as faults from '../../support/journal-faults.js';
import { needs } from '../../support/needs.js';
import { alert, header, rehearse, stage } from '../../support/rehearsal.js';

const WEEKLY = { tests: { weekly: { days: 'wednesday', hours: '10:00-10:05' } } };
const standing = (scene) => scene.status().alarms.map(({ kind }) => kind);
const starts = (scene) => scene.all({ type: 'transmit', phase: 'start' });
const onDisk = (scene, filter) => Journal.read(scene.config.data).query(filter);
const noteOf = (text) => ({ action: 'note', text });

/** An unattended station that has sent its weekly test, and has been switched off. */
async function afterWeeklyTest() {
  const scene = await rehearse(1, { disk: true, record: false, config: WEEKLY });
  await scene.order({ action: 'mode', unattended: true });
  await scene.until(400);
  expect(starts(scene)).toHaveLength(1);
  scene.journal.close();
  return scene;
}

test('after a bad page the station is still unattended, sends no second RWT, and its alarm outlasts good writes', async () => {
  const scene = await afterWeeklyTest();
  faults.damagePage(scene.config.data, '"mode":"unattended"');
  scene.crash();
  await scene.until(1500);
  await scene.order(noteOf('a good write'));
  expect([scene.status().unattended, starts(scene).length]).toEqual([true, 1]);
  expect(scene.status().alarms).toMatchObject([
    { kind: 'entries-lost', reason: expect.stringMatching(/is damaged.*Every entry was saved.*journal.db.kept-1/) },
  ]);
});

test('damage that cannot be salvaged keeps its alarm and the mode, and no test is sent on a guess', async () => {
  const scene = await afterWeeklyTest();
  const obstacle = join(scene.config.data, 'journal.db.new');
  mkdirSync(obstacle);
  faults.damagePage(scene.config.data, '"mode":"unattended"');
  scene.crash();
  await scene.until(1500);
  expect([scene.status().unattended, starts(scene).length, standing(scene)]).toEqual([true, 1, ['journal']]);
  expect(scene.all({ kind: 'journal', state: 'cleared' })).toEqual([]);
  await scene.order(noteOf('while it was damaged'));

  rmSync(obstacle, { recursive: true });
  await scene.until(1700);
  expect([starts(scene).length, standing(scene)]).toEqual([1, ['entries-lost']]);
  expect(onDisk(scene, { types: ['note'] })).toMatchObject([{ text: 'while it was damaged' }]);
  expect(scene.box.duties.dueAt).toBeDefined();
});

test.for(['deleteJournal', 'deleteDataFolder', 'emptyJournal', 'replaceJournal', 'overwriteJournal'])(
  '%s at an idle box raises an alarm within a minute, and its note is still in the log',
  async (fault) => {
    const scene = await rehearse(1, { disk: true, record: false });
    await scene.order(noteOf('acknowledged'));
    faults[fault](scene.config.data);
    await scene.until(11);
    expect(standing(scene)).toEqual(['entries-lost']);
    expect(onDisk(scene, { types: ['note'] })).toMatchObject([{ text: 'acknowledged' }]);
    expect(Journal.read(scene.config.data).openAlarms()).toMatchObject([{ kind: 'entries-lost' }]);
  },
);

test('a long journal is mended between ticks, while an alert airs', async () => {
  const scene = await rehearse(1, { disk: true, plays: [['lp1', alert(header('DMO'), { seconds: 2 }), 2]] });
  scene.journal.append(Array(1500).fill(scene.journal.last()));
  faults.deleteJournal(scene.config.data);
  await scene.until(40);
  await expect.poll(() => scene.journal.isMending).toBe(false);
  await scene.until(50);
  expect([scene.aired(), standing(scene)]).toEqual([['DMO', 'EOM'], ['entries-lost']]);
  expect(onDisk(scene, { after: 1501, types: ['transmit'] })).toMatchObject([{}, { outcome: 'complete' }]);
});

const twice = [2, 40].map((at) => ['lp1', alert(header('DMO')), at]);

test('an alert that aired on a full disk is in the log after a restart, and does not air again', async (context) => {
  needs(context, 'prlimit');
  const scene = await stage({ disk: true, plays: twice });
  await scene.until(1);
  const free = faults.fillDisk(scene.config.data);
  await scene.until(30);
  expect(standing(scene)).toContain('journal');
  expect(await scene.order(noteOf('on a full disk'))).toEqual({ message: 'The note is in the log.' });
  scene.crash();
  await scene.until(70);
  free();
  await scene.until(80);
  expect([scene.aired(), standing(scene)]).toEqual([['DMO', 'EOM'], []]);
  expect(onDisk(scene, { types: ['transmit', 'note'] })).toMatchObject([
    { phase: 'start' },
    { outcome: 'complete' },
    { text: 'on a full disk' },
  ]);
});

test('when nothing can be written a note is not said to be logged, and a restart records the gap', async (context) => {
  needs(context, 'prlimit');
  const scene = await rehearse(1, { disk: true, plays: twice });
  const mend = faults.failDisk();
  await scene.until(30);
  await expect(scene.order(noteOf('into the void'))).rejects.toThrow(/not in the log yet.*cannot write/);
  scene.crash();
  await scene.until(32);
  scene.crash();
  mend();
  await scene.until(39);
  expect(standing(scene)).toEqual(['entries-lost']);
  expect(onDisk(scene, { types: ['system'], text: 'lost' })).toMatchObject([
    { what: 'entries-lost', reason: expect.stringContaining('may have aired unrecorded') },
  ]);
});

test('the recording alarm clears once audio can be kept, with no further alert', async () => {
  const scene = await rehearse(1, { disk: true, plays: [twice[0]] });
  const audio = join(scene.config.data, 'audio');
  writeFileSync(audio, 'a file where the folder should be');
  expect(standing(await scene.until(60))).toEqual(['recording']);
  rmSync(audio);
  expect(standing(await scene.until(70))).toEqual([]);
});

test('old audio that cannot be removed keeps its alarm while new audio is kept', async () => {
  const scene = await stage({ disk: true, plays: [twice[0]] });
  const stuck = join(scene.config.data, 'audio/old-heard.wav');
  mkdirSync(stuck, { recursive: true });
  utimesSync(stuck, 0, 0);
  await scene.until(60);
  expect(scene.all({ kind: 'recording' })).toMatchObject([{ state: 'raised' }]);
  rmSync(stuck, { recursive: true });
  expect(standing(await scene.until(70))).toEqual([]);
});
