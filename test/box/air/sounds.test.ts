import { join } from 'node:path';
import { expect, test } from 'vitest';
import { despiteMissingSounds } from '../../../src/config/fields.js';
import { parseConfig } from '../../../src/config/load.js';
import { Rehearsal } from '../../../src/box/rehearsal/rehearsal.js';
import { wavBytes } from '../../../src/audio/write.js';
import { scratch } from '../../support/cli.js';
import { alert, header, RATE, rehearse, START, stationYaml } from '../../support/rehearsal.js';

const peakOf = (scene, from, to) =>
  scene.air.subarray(from * RATE, to * RATE).reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);

test('a reload changes the level from the next alert on, for a voice that was already waiting too', async () => {
  const plays = [
    ['lp1', alert(header('TOR'), { seconds: 8 })],
    ['nwr', alert(header('FFW'), { seconds: 8 }), 1],
  ];
  const plain = await rehearse(80, { plays });
  const scene = await rehearse(6, { plays });
  await scene.reload({ output: { level: scene.config.air.levelDbfs - 20 } });
  await scene.until(80);
  const [first, second] = scene.all({ phase: 'end' }).map((end) => Math.round(end.second));
  const gains = (from, to) =>
    Array.from({ length: to - from }, (_, i) => from + i)
      .filter((at) => peakOf(plain, at, at + 1) > 0.05)
      .map((at) => Math.round(20 * Math.log10(peakOf(scene, at, at + 1) / peakOf(plain, at, at + 1))));
  expect([new Set(gains(0, first - 1)), new Set(gains(first + 1, second))]).toEqual([new Set([0]), new Set([-20])]);
});

test('missing sound files are an error to a check, and only alarms to a box that must air', async () => {
  const yaml = stationYaml({
    output: { before: 'gone.wav' },
    tests: { monthly: { days: 'any', odd_months: '14:00-16:00', even_months: '14:00-16:00', audio: 'script.wav' } },
  });
  const parse = () => parseConfig(yaml, join(scratch(), 'station.yaml'));
  expect(parse).toThrow(/there is no file .*gone.wav/);
  const entries = [];
  const rehearsal = await Rehearsal.open(despiteMissingSounds(parse), {
    start: START,
    recordings: [{ input: 'lp1', source: wavBytes(alert(header('DMO')), RATE), atMs: 0 }],
    documents: [],
    onEntry: (entry) => entries.push(entry),
  });
  await rehearsal.runUntil(20_000);
  expect(entries.filter(({ type }) => type === 'alarm')).toMatchObject([
    { kind: 'announcement', subject: 'before', reason: expect.stringContaining('gone.wav') },
    { kind: 'announcement', subject: 'monthly test' },
  ]);
  expect(entries.at(-1)).toMatchObject({ phase: 'end', outcome: 'complete' });
});
