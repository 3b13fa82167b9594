import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMessage } from '../../src/audio/read.js';
import { namedFiles } from '../../src/config/named-files.js';
import { endec, scratch } from '../support/cli.js';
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
  expect(endec(['say', ' * '], { cwd: scratch() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('empty'),
  });
});
