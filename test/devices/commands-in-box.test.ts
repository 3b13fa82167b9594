// What a running box says of command inputs that misbehave.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { startMonitor } from '../support/monitor.js';
import { stationYaml } from '../support/rehearsal.js';
import { until } from '../support/rig.js';

it('a command that keeps stalling keeps one alarm, and one at twice its rate raises its own', async () => {
  const folder = scratch();
  const stalls = ['sh', '-c', `echo run >> '${folder}/runs'; head -c 1600 /dev/zero; sleep 600`];
  const fast = ['cat', '/dev/zero'];
  const inputs = Object.entries({ stalls, fast }).map(([name, command]) => ({ name, command, rate: 8000 }));
  writeFileSync(join(folder, 'station.yaml'), stationYaml({ inputs, output: undefined }));
  const box = await startMonitor(join(folder, 'station.yaml'));
  expect((await box.event({ kind: 'wrong-rate', subject: 'fast' })).reason).toContain('or more, not 8000');
  await until(() => readFileSync(join(folder, 'runs'), 'utf8').split('\n').length > 5);
  const alarms = box.all({ kind: 'input-down', subject: 'stalls' });
  expect(alarms.map(({ state }) => state)).toEqual(['raised', 'cleared', 'raised', 'cleared', 'raised']);
  expect(alarms.at(-1).reason).toContain('keeps failing');
});
