import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { ChannelMeter } from '../../../src/box/calibration/channel-meter.js';
import { toneSamples } from '../../../src/modem/encoder.js';
import { BACKENDS, rigFor } from '../../support/chain.js';
import { MAIN } from '../../support/cli.js';
import { RIG_RATE } from '../../support/rig.js';

const tone = (seconds, dbfs) => toneSamples([440], seconds, RIG_RATE, dbfs);

it.concurrent.for(BACKENDS)('the meter shows which channel of which card has sound (%s)', async (backend, context) => {
  const rig = await rigFor(context, backend, ['rx1', 'rx2']);
  void rig.play('rx2', [undefined, tone(30, -12)]);
  const meter = (...args) =>
    promisify(execFile)(process.execPath, [MAIN, 'meter', '--backend', backend, '--for', '1s', ...args], {
      env: rig.env,
    });
  const { stdout } = await meter();
  expect(stdout).toMatch(/rx1\n.*1 .*silent\n.*2 .*silent\nrx2\n.*1 .*silent\n.*2 .*#.* -12.0 dBFS {2}good\n\n$/);
  await expect(meter('rx9')).rejects.toMatchObject({ code: 1, stderr: expect.stringContaining('device "rx9"') });
});

it('a meter holds a peak for three seconds, and takes a steady voltage for silence', () => {
  const meter = new ChannelMeter();
  function after(samples, atMs) {
    meter.push(samples, atMs);
    return meter.read(atMs);
  }
  expect(after(tone(0.1, 0), 0)).toMatch(/^\[#{30}\].*CLIPS$/);
  expect(after(tone(0.1, -30), 2900)).toMatch(/^\[#{15} {14}\|\].*CLIPS$/);
  expect(after(tone(0.1, -30), 3100)).toMatch(/^\[#{15} {15}\] -30.0 dBFS {2}low$/);
  expect(after(new Float32Array(100).fill(0.3), 7000)).toMatch(/silent$/);
});
