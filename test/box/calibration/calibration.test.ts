import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { concat } from '../../../src/audio/pcm.js';
import { measureTone } from '../../../src/analysis/distortion.js';
import { judge } from '../../../src/box/calibration/selftest.js';
import { alertTones } from '../../../src/modem/alert-tones.js';
import { lockFolder } from '../../../src/journal/lock.js';
import { encodeAlert, toneSamples } from '../../../src/modem/encoder.js';
import { BACKENDS, rigFor } from '../../support/chain.js';
import { MAIN } from '../../support/cli.js';
import { RIG_RATE, until } from '../../support/rig.js';

const STATION = `version: 1
station: { id: KXXX/FM, timezone: America/Boise, area: [016001] }
inputs: [{ name: cable, device: air, channel: 2 }, { name: other, device: rx }]
`;

function station(context, more) {
  const folder = mkdtempSync(join(tmpdir(), 'endec-'));
  context.onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFileSync(join(folder, 'station.yaml'), STATION + more);
  return folder;
}

const run = (args, options) =>
  new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });

describe('measuring a tone', () => {
  it.for([8000, 44100, 192_000])(
    'finds its level and a 3%% harmonic at %i Hz, whatever the offset and the clock',
    (rate) => {
      const phase = (i) => (2 * Math.PI * 853 * 1.0005 * i) / rate;
      const samples = new Float32Array(0.6 * rate).map(
        (_, i) => 0.1 + 0.5 * Math.sin(phase(i)) + 0.015 * Math.sin(3 * phase(i)),
      );
      const { levelDbfs, distortion } = measureTone(samples, rate, 853);
      expect(levelDbfs).toBeCloseTo(-6.02, 1);
      expect(distortion).toBeCloseTo(0.03, 3);
    },
  );
});

describe('the self-test', () => {
  const rate = 22050;
  const header = 'ZCZC-EAS-DMO-016001+0015-0011200-KXXX/FM -';
  const tones = alertTones(-6);
  const sent = concat([
    new Float32Array(rate),
    encodeAlert(header, { rate }),
    ...tones.map(({ hz, levelDbfs }) => toneSamples([hz], 1, rate, levelDbfs)),
  ]);
  const through = (cable) =>
    judge(header, tones, { samples: sent.map(cable), rate, sentAtSeconds: 0.7, lostSamples: false });

  it('measures the loss and delay of a good cable', () => {
    const { heard, problems } = through((sample) => sample / 10);
    expect(problems).toEqual([]);
    expect(Math.abs(heard.delayMs - 300)).toBeLessThan(5);
    expect(heard.tones.map(({ reading }) => Math.round(reading.levelDbfs))).toEqual([-26, -26, -32, -32, -26]);
  });

  it.for([
    ['did not come back, and the input was silent', () => 0],
    ['the input clips', (sample) => Math.max(-1, Math.min(1, 3 * sample))],
    ['distortion is over 5%', (sample) => Math.tanh(4 * sample) / 2],
    ['the level is under -40 dBFS', (sample) => sample / 100],
    ['no EOM', (sample, i) => (i < 6.5 * rate ? sample : 0)],
  ])('fails with "%s"', ([problem, cable]) => expect(through(cable).problems.join()).toContain(problem));
});

describe.concurrent('on virtual cards', () => {
  it.for(BACKENDS)(
    'endec devices lists them through %s, and nothing else on standard output',
    async (backend, context) => {
      const { env } = await rigFor(context, backend, ['rx', 'air']);
      const { status, stdout } = await run(['devices', '--backend', backend], { env });
      expect(status).toBe(0);
      expect(stdout).toMatch(/^ IN {2}OUT {2}NAME\n( *\w+ +\w+ {2}(rx|air|default)\b.*\n){2,3}$/);
    },
  );

  it('endec selftest passes on a cable', async (context) => {
    const { env } = await rigFor(context, 'portaudio', ['air']);
    const cwd = station(context, 'output: { device: air, level: -10 }\ndevices: { buffer: 4800 }');
    const { status, stdout, stderr } = await run(['selftest', 'Cable'], { env, cwd });
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(
      /ZCZC-EAS-DMO-016001\+0015.*mark +-10.0 dBFS +-10.0 dBFS +0.0\d%.*853 +-16.0 dBFS +-16.0 dBFS +0.0\d%.*Passed/s,
    );
    const delayMs = Number(/Delay +(\d+) ms/.exec(stdout)[1]);
    expect(delayMs).toBeGreaterThan(200);
    expect(delayMs).toBeLessThan(1500);
  });

  it('endec calibrate plays each tone alone, at its level in an alert', async (context) => {
    const rig = await rigFor(context, 'alsa', ['air']);
    const recording = await rig.record('air');
    const cwd = station(context, 'output: { device: air, level: -3 }\ndevices: { backend: alsa, buffer: 4800 }');
    expect((await run(['calibrate', '--for', '500ms'], { env: rig.env, cwd })).status).toBe(0);
    await until(() => recording.latest === 0);
    const sound = recording.samples().filter((_, i, all) => all[i - 1] || all[i + 1]);
    [
      [2083.3, -3],
      [1562.5, -3],
      [853, -9],
      [960, -9],
      [1050, -3],
    ].forEach(([hz, level], index) => {
      const { levelDbfs, distortion } = measureTone(
        sound.subarray((index / 2 + 0.05) * RIG_RATE, (index / 2 + 0.45) * RIG_RATE),
        RIG_RATE,
        hz,
      );
      expect(levelDbfs).toBeCloseTo(level, 1);
      expect(distortion).toBeLessThan(0.001);
    });
  });

  it('both name the cause when they cannot start', async (context) => {
    const { env } = await rigFor(context, 'portaudio', ['rx']);
    const cwd = station(context, 'output: { device: air }');
    const refusal = (status, text) => ({ status, stdout: '', stderr: expect.stringContaining(text) });
    expect(await run(['calibrate', 'hum'], { env, cwd })).toEqual(
      refusal(2, 'unknown tone "hum". Choose from mark, space, 853, 960, 1050'),
    );
    expect(await run(['calibrate', '--for', '1h'], { env, cwd })).toEqual(refusal(2, 'up to 5m'));
    expect(await run(['selftest', 'cabel'], { env, cwd })).toEqual(refusal(2, 'Did you mean cable?'));
    expect(await run(['calibrate'], { env, cwd: station(context, '') })).toEqual(refusal(2, 'has no output'));
    expect(await run(['calibrate'], { env, cwd: station(context, 'devices: { rate: 8000, buffer: 4800 }') })).toEqual(
      refusal(2, 'at most 1000'),
    );
    expect(await run(['selftest', 'other'], { env, cwd })).toEqual(refusal(1, 'device "air": not found'));
    mkdirSync(join(cwd, 'data'));
    context.onTestFinished(lockFolder(join(cwd, 'data')));
    expect(await run(['calibrate'], { env, cwd })).toEqual(refusal(1, 'the box is running'));
  });
});
