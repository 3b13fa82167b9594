import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMessage } from '../../src/audio/read.js';
import { namedFiles } from '../../src/config/named-files.js';
import { endec, scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { stationYaml } from '../support/rehearsal.js';

test("prints and speaks a phrase with the station's pronunciations, which a backup does not take for files", async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'station.yaml'), stationYaml({ pronunciations: { Kuna: 'kew-na', Key: 'kee' } }));
  expect(endec(['say', 'KUNA, ID: call 911', '-o', 'say.wav'], { cwd })).toMatchObject({
    status: 0,
    stdout: 'kew-na, Idaho: call nine one one.\n',
    stderr: '',
  });
  expect((await readMessage(join(cwd, 'say.wav'), { rate: 8000, maxSeconds: 60 })).samples.length).toBeGreaterThan(
    16_000,
  );
  expect(namedFiles(join(cwd, 'station.yaml')).missing).toEqual([]);
});

test('needs no configuration, but needs words', () => {
  expect(endec(['say', '60 mph'], { cwd: scratch() }).stdout).toBe('sixty miles per hour.\n');
  expect(endec(['say', ' * *** '], { cwd: scratch() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('empty'),
  });
});

test('warns of words that the English voice leaves out', () => {
  expect(endec(['say', 'Call ٩١١, ＦＥＭＡ or the 𝐩𝐨𝐥𝐢𝐜𝐞. 危险'], { cwd: scratch() })).toMatchObject({
    stdout: expect.stringMatching(/fema or the police/i),
    stderr: expect.stringContaining('cannot say "٩١١ 危险"'),
  });
});

test('warns when the built-in voice did not say it', (context) => {
  needs(context, 'espeak-ng');
  expect(endec(['say', 'Привет', '-o', 'say.wav'], { cwd: scratch() })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('no speech from the built-in voice'),
  });
});

test('a check warns of each language that has no voice', (context) => {
  needs(context, 'espeak-ng');
  const cwd = scratch();
  const station = { id: 'KXXX/FM', timezone: 'UTC', area: ['016001'], secondary_languages: ['es', 'qaa'] };
  writeFileSync(join(cwd, 'station.yaml'), stationYaml({ station }));
  const { status, stderr } = endec(['check'], { cwd });
  expect([status, stderr.match(/\S+(?= will air only from recordings)/g)]).toEqual([0, ['qaa']]);
});
