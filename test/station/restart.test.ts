import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readMessage } from '../../src/audio/read.js';
import { wavBytes } from '../../src/audio/write.js';
import { alert, decodeAir, header, RATE, rehearse, START, studio } from '../support/rehearsal.js';
import { allWords, said, timeline } from '../support/words.js';

const hearing = (event, seconds, more = {}) =>
  rehearse(seconds, { disk: true, plays: [['lp1', alert(header(event), { seconds: 6 })]], ...more });

describe('after a power cut', () => {
  test('a countdown resumes, and the voice comes from the disk', async () => {
    const scene = await hearing('SVR', 60);
    scene.crash(100);
    await scene.until(340);
    expect(scene.aired()).toEqual(['SVR', 'EOM']);
    expect(scene.heard()[0].at).toBeCloseTo(303.5, -0.5);
    expect(said(scene.timeline(), 1)).toEqual(allWords(6));
  });

  test('a queued alert waits for its voice to be read back, while the box goes on', async () => {
    const scene = await rehearse(1, { disk: true, plays: [['lp1', alert(header('DMO'), { seconds: 6 }), 2]] });
    scene.box.output.down('unplugged');
    await scene.until(40);
    scene.crash();
    scene.box.tick();
    expect([scene.box.isOnAir, scene.status().queued.length]).toEqual([false, 1]);
    expect(said((await scene.until(80)).timeline(), 1)).toEqual(allWords(6));
  });

  test('our own alert has its voice, however soon after the order the power fails', async () => {
    const scene = await rehearse(1, { disk: true });
    scene.box.output.down('unplugged');
    const audio = wavBytes(studio().voice(6), RATE).toString('base64');
    await scene.order({ action: 'originate', event: 'DMO', audio });
    scene.crash();
    expect(said((await scene.until(40)).timeline(), 1)).toEqual(allWords(6));
  });

  test('an alert that expired meanwhile does not air', async () => {
    const scene = await hearing('SVR', 60, { record: false });
    scene.crash(3600);
    await scene.until(3700);
    expect([scene.all({ type: 'transmit' }), scene.alarms()]).toEqual([[], ['not-aired']]);
  });

  test('duplicates are still known', async () => {
    const scene = await rehearse(30, {
      disk: true,
      plays: [
        ['lp1', alert(header('TOR'))],
        ['nwr', alert(header('TOR')), 60],
      ],
    });
    scene.crash(10);
    expect((await scene.until(90)).aired()).toEqual(['TOR', 'EOM']);
  });

  test('an alert left open is closed before anything else, and then offered', async () => {
    const plays = [
      ['lp1', alert(header('TOR'), { seconds: 6 })],
      ['nwr', alert(header('FFW')), 2],
    ];
    const scene = await rehearse(22, { disk: true, plays });
    scene.crash();
    await scene.until(60);
    expect([scene.aired(), scene.alarms()]).toEqual([['TOR', 'EOM', 'FFW', 'EOM'], ['interrupted']]);
    expect(scene.all({ phase: 'end', event: 'TOR' })).toMatchObject([{ outcome: 'interrupted' }]);
    await scene.order({ action: 'send', alert: scene.status().held[0].alert });
    expect((await scene.until(100)).aired().slice(4)).toEqual(['TOR', 'EOM']);
  });

  test('the EOM is still owed after a second cut, and after a week', async () => {
    const scene = await hearing('TOR', 30, {
      record: false,
      plays: [['lp1', alert(header('TOR'), { seconds: 12, eom: false })]],
    });
    for (const offSeconds of [7 * 86_400, 1]) {
      scene.crash(offSeconds);
      await scene.until(scene.rehearsal.elapsedMs / 1000 + 0.5);
    }
    await scene.until(scene.rehearsal.elapsedMs / 1000 + 10);
    expect(scene.all({ type: 'transmit' })).toMatchObject([
      { phase: 'start' },
      { phase: 'end', outcome: 'interrupted' },
    ]);
  });

  test('the attended switch stays where the operator put it', async () => {
    const scene = await rehearse(1, { disk: true, record: false });
    await scene.order({ action: 'mode', unattended: true });
    await scene.until(8 * 86_400);
    scene.box.panel.logAction('tester', 'sign-in', 'signed in');
    scene.crash();
    expect(scene.status().unattended).toBe(true);
  });

  test('a clock that is behind the journal raises an alarm until it is put right', async () => {
    const scene = await hearing('RWT', 40);
    scene.rehearsal.start = 0;
    scene.crash();
    expect((await scene.until(50)).status().alarms).toMatchObject([{ kind: 'clock' }]);
    scene.rehearsal.start = START;
    expect((await scene.until(51)).status().alarms).toEqual([]);
  });
});

describe('when the output is down', () => {
  test('an alert waits, and airs if it is still valid', async () => {
    const plays = [
      ['lp1', alert(header('TOR'), { seconds: 6 }), 2],
      ['nwr', alert(header('FFW', { issued: START - 59 * 60_000 })), 2],
    ];
    const scene = await rehearse(1, { plays });
    scene.box.output.down('unplugged');
    await scene.until(70);
    scene.box.output.up();
    await scene.until(110);
    expect([scene.aired(), scene.alarms()]).toEqual([
      ['TOR', 'EOM'],
      ['output-down', 'not-aired'],
    ]);
    expect(said(scene.timeline(), 1)).toEqual(allWords(6));
  });
});

test('a stop closes what is on air with its EOM, and starts nothing more', async () => {
  const scene = await rehearse(12, {
    plays: [
      ['lp1', alert(header('TOR'), { seconds: 6 })],
      ['nwr', alert(header('FFW')), 2],
    ],
  });
  scene.box.stop();
  await scene.until(40);
  expect(scene.aired()).toEqual(['TOR', 'EOM']);
  scene.box.close('stopped');
  scene.crash();
  expect((await scene.until(60)).aired().slice(2)).toEqual(['FFW', 'EOM']);
});

test('what was heard and what aired are kept beside the journal', async () => {
  const scene = await hearing('TOR', 40);
  for (const [kind, sender] of [
    ['heard', 'KYYY/AM'],
    ['aired', 'KXXX/FM'],
  ]) {
    const { samples } = await readMessage(
      scene.journal.audioPath(scene.entries.find(({ type }) => type === 'header').alert, kind),
      { rate: RATE, maxSeconds: 60 },
    );
    expect(decodeAir(samples, RATE)).toMatchObject([{ header: header('TOR', { sender }) }, { type: 'eom' }]);
    expect(said(timeline(samples, RATE), 1)).toEqual(allWords(6));
  }
});

test('audio that cannot be kept raises an alarm, and the alert airs whole', async () => {
  const scene = await rehearse(1, {
    disk: true,
    plays: [
      ['lp1', alert(header('TOR'), { seconds: 6 }), 2],
      ['lp1', alert(header('RWT')), 50],
    ],
  });
  writeFileSync(join(scene.config.data, 'audio'), 'a file where the folder should be');
  await scene.until(45);
  expect([scene.aired(), scene.alarms()]).toEqual([['TOR', 'EOM'], ['recording']]);
  expect(said(scene.timeline(), 1)).toEqual(allWords(6));
  rmSync(join(scene.config.data, 'audio'));
  expect((await scene.until(70)).status().alarms).toEqual([]);
});
