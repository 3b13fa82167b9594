import { expect, onTestFinished, test, vi } from 'vitest';
import { watchClock } from '../../src/box/clock-watch.js';
import { scratch } from '../support/cli.js';
import { script } from '../support/equipment.js';

test.for([
  [{ timedatectl: 'echo NTPSynchronized=no' }, 'timedatectl says'],
  [{ timedatectl: 'echo NTPSynchronized=yes', chronyc: 'echo "Leap status     : Not synchronised"' }, undefined],
  [{ timedatectl: 'exit 1', chronyc: 'echo "Leap status     : Not synchronised"' }, 'chronyc says'],
  [{ chronyc: 'echo "Leap status     : Normal"' }, undefined],
  [{}, undefined],
])('the clock is at fault only if the system says so: %j', async ([programs, expected]) => {
  const folder = scratch();
  for (const [name, body] of Object.entries(programs)) script(folder, name, body);
  vi.stubEnv('PATH', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const fault = await new Promise((resolve) => onTestFinished(watchClock(resolve).close));
  expect(fault?.slice(0, expected?.length)).toBe(expected);
});
