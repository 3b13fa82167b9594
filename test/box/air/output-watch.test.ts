import { expect, test } from 'vitest';
import { rehearse } from '../../support/rehearsal.js';

async function looping(output = {}) {
  const scene = await rehearse(0, { config: { output: { program: 'studio', ...output } }, record: false });
  /** Gives the box a reading every half second. */
  async function play(seconds, programPeak, dryProgramSeconds = 0) {
    for (let step = 0; step < 2 * seconds; step++) {
      scene.box.output.reading({ seconds: 0.5, programPeak, outputPeak: programPeak, dryProgramSeconds });
      await scene.until(scene.rehearsal.elapsedMs / 1000 + 0.5);
    }
    return scene.status().alarms.map(({ kind }) => kind);
  }
  return { scene, play };
}

test('dead air is an alarm after 30 s, which a click does not clear', async () => {
  const { play } = await looping();
  const alarms = [
    await play(29, 0.001),
    await play(2, 0.001),
    await play(0.5, 0.5),
    await play(3, 0),
    await play(3, 0.5),
  ];
  expect(alarms).toEqual([[], ['dead-air'], ['dead-air'], ['dead-air'], []]);
});

test('a station sets how long its program may be silent', async () => {
  const { play } = await looping({ dead_air: '5s' });
  expect([await play(4, 0), await play(2, 0)]).toEqual([[], ['dead-air']]);
});

test('the status has the levels of the last second, and none while the output is down', async () => {
  const { scene, play } = await looping();
  await play(2, 1);
  await play(2, 0.1);
  expect(scene.status()).toMatchObject({ programmeDbfs: -20, outputDbfs: -20 });
  scene.box.output.down('unplugged');
  expect(scene.status()).toMatchObject({ programmeDbfs: -100, outputDbfs: -100 });
});

test('every gap in loop-through is counted, in one entry at once and one each ten minutes', async () => {
  const { scene, play } = await looping();
  await play(1, 0, 0.5);
  for (let gap = 0; gap < 100; gap++) {
    await play(6.5, 0.5);
    await play(0.5, 0.5, 0.04);
  }
  await play(1, 0.5);
  scene.box.close('stopped');
  expect(scene.all({ what: 'programme-gap' }).map(({ reason }) => reason)).toEqual([
    'loop-through had a gap of 0.04 s',
    'loop-through had 85 more gaps, 3.40 s in all',
    'loop-through had 14 more gaps, 0.56 s in all',
  ]);
});
