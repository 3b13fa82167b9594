// A station whose speech command hangs, fails or says nothing.
import { spawn } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { concat } from '../../../src/audio/pcm.js';
import { CommandWatch } from '../../../src/box/cap/command-watch.js';
import { sine } from '../../support/audio.js';
import { capXml, humming, printing } from '../../support/cap.js';
import { scratch } from '../../support/cli.js';
import { linesOf, until } from '../../support/equipment.js';
import { needs } from '../../support/needs.js';
import { isRunning } from '../../support/processes.js';
import { rehearse, START, stationYaml } from '../../support/rehearsal.js';

beforeEach((context) => needs(context, '/proc/self'));

const MAIN = new URL('../../../dist/cli/main.js', import.meta.url).pathname;
const HUM = humming().at(-1);
const feeds = [{ name: 'ipaws', url: 'http://feed.invalid/feed', accept: 'unsigned' }];
const rules = [{ action: 'auto' }];
const configWith = (script) => ({ feeds, rules, speech: ['sh', '-c', script] });
const cap = (event, n, at = 0) => ['ipaws', capXml({ event, sent: START - n * 60_000 }), at];
const notes = (scene) => scene.all({ source: 'speech' }).map(({ reason }) => reason);
const SPEECH_ALARM = { kind: 'equipment', subject: 'speech' };

test('alerts behind a hung command wait for it once', async () => {
  const folder = scratch();
  const config = configWith(`sleep 300 & echo $! >>${folder}/pids; wait`);
  const scene = await rehearse(3, { config, caps: [cap('TOR', 0), cap('TOR', 1, 1), cap('DMO', 0, 2)] });
  expect(notes(scene)).toEqual([
    expect.stringContaining('it took over 5 s'),
    expect.stringContaining('sh was skipped'),
    expect.stringContaining('sh was skipped'),
  ]);
  expect(linesOf(folder, 'pids').map(isRunning)).toEqual([false]);
  expect(scene.all(SPEECH_ALARM)).toMatchObject([{ state: 'raised' }]);
});

test.for([
  ['fails', 'exit 3'],
  ['writes nothing', 'true'],
  ['writes text', 'echo license expired'],
  ['writes silence', printing(new Float32Array(5 * 8000))],
  ['writes a blip', printing(concat([sine(300, 0.05, 8000, 0.7), new Float32Array(5 * 8000)]))],
])('a command that %s gives way to the built-in voice, and is an alarm until it works', async ([, broken]) => {
  const mended = join(scratch(), 'mended');
  const config = configWith(`if [ -e ${mended} ]; then ${HUM}; else ${broken}; fi`);
  const scene = await rehearse(1, { config, caps: [cap('DMO', 0), cap('DMO', 1, 2)] });
  expect(notes(scene)).toEqual([expect.stringMatching(/^its message is speech.*no speech from sh/)]);
  expect(scene.status().alarms).toMatchObject([SPEECH_ALARM]);
  writeFileSync(mended, '');
  expect((await scene.until(3)).status().alarms).toEqual([]);
});

function watched() {
  const state = { ms: 0, command: ['voice'], fault: undefined };
  const dispatcher = { steadyMs: () => state.ms, setAlarm: (_kind, _subject, fault) => (state.fault = fault) };
  const watch = new CommandWatch(dispatcher, () => state.command);
  return { state, watch, urgent: watch.overseerFor(true), usual: watch.overseerFor(false) };
}

test('the wait grows with the text, and after a hang there is none for five minutes', () => {
  const { state, urgent, usual } = watched();
  const waits = () => [urgent.waitMs(200), urgent.waitMs(1800), usual.waitMs(200), usual.waitMs(900)];
  usual.report('en', { reason: 'late', isLate: true });
  expect(waits()).toEqual([0, 0, 0, 0]);
  state.ms += 5 * 60_000;
  expect(waits()).toEqual([5600, 10_400, 50_000, 120_000]);
});

test('the alarm outlasts a success in another language, but not a change of command', () => {
  const { state, watch, usual } = watched();
  usual.report('es-US', { reason: 'no Spanish', isLate: true });
  usual.report('en-US');
  watch.tick();
  expect(state.fault).toBe('no Spanish');
  state.command = undefined;
  watch.tick();
  expect(state.fault).toBeUndefined();
  expect(watch.overseerFor(true).waitMs(1)).toBeGreaterThan(0);
});

test('what the command started does not outlive a box that is killed', async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'station.yaml'), stationYaml(configWith('sleep 300 & echo $! >pid; mv pid pids; wait')));
  writeFileSync(join(folder, 'a.xml'), capXml());
  const box = spawn(process.execPath, [MAIN, 'rehearse', '--for', '1m', '--play', 'ipaws=a.xml'], { cwd: folder });
  onTestFinished(() => void box.kill('SIGKILL'));
  await until(() => existsSync(join(folder, 'pids')));
  const [pid] = linesOf(folder, 'pids');
  expect(isRunning(pid)).toBe(true);
  box.kill('SIGKILL');
  await until(() => !isRunning(pid));
});
