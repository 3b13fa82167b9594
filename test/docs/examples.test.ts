// Follows the README and docs/getting-started.md as a reader would. Every command is taken from the page, and each line
// shown beneath it must be in its output, in that order. A block of YAML replaces those keys of station.yaml.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseDocument } from 'yaml';
import { MAIN, scratch } from '../support/cli.js';
import { needs, ROOT } from '../support/needs.js';
import { RIG_NEEDS, RIG_RATE, startRig } from '../support/rig.js';
import { codeBlocks, read } from './markdown.js';

/** These change the machine itself, or are the test run. */
const NOT_RUN = /^(sudo -i|apt |curl |npm |useradd |install |cp .* \/etc\/systemd\/)/;
/** In its place, the test runs the command that the service would. */
const STARTS_SERVICE = 'systemctl enable --now endec';
/** These have a test of their own, on virtual cards. */
const NEEDS_CARDS = /^endec (devices|meter)/;

const GETTING_STARTED = 'docs/getting-started.md';
const PATIENTLY = { timeout: 60_000, interval: 500 };
const PASSWORD = /^(?:\w{4}-){5}\w{4}$/m;
const DATE = /\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d M[SD]T)?/g;

function stepsOf(page) {
  return codeBlocks(read(page)).flatMap(({ language, code }) => {
    if (language === 'yaml') return { yaml: code };
    expect(['sh', 'console']).toContain(language);
    const examples = code.trimEnd().split(language === 'sh' ? '\n' : /^\$ /m);
    return examples.filter(Boolean).map((example) => {
      const [command, ...shown] = example.trimEnd().split('\n');
      return { command, shown };
    });
  });
}

/** A scratch folder that stands in for the reader's machine. */
function newMachine(environment = process.env) {
  const root = scratch();
  const [bin, settings] = ['bin', 'settings'].map((name) => join(root, name));
  const standIns = {
    '/opt/soft-endec': ROOT,
    '/etc/endec': settings,
    '/var/lib/endec': join(root, 'data'),
    'port: 8080': 'port: 0',
  };
  const here = (written) => Object.entries(standIns).reduce((result, pair) => result.replaceAll(...pair), written);
  for (const folder of [bin, settings]) mkdirSync(folder);
  writeFileSync(join(bin, 'endec'), `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`, { mode: 0o755 });
  const env = { ...environment, PATH: bin + delimiter + environment.PATH };
  const start = (command) =>
    spawn('sh', ['-c', `exec 2>&1; ${here(command)}`], { cwd: settings, env, stdio: ['ignore', 'pipe', 'ignore'] });

  return {
    settings,

    async run({ command, shown }) {
      const child = start(command);
      const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
      expect(status, `${command}\n${output}`).toBe(0);
      const hasOwnClock = / --(start|now) /.test(command);
      const steady = (line) =>
        hasOwnClock
          ? line
          : line
              .replace(DATE, 'DATE')
              .replace(PASSWORD, 'PASSWORD')
              .replace(/: -\d+ dBFS$/, ': LEVEL');
      const lines = output.split('\n').map(steady);
      let next = 0;
      for (const line of shown) {
        next = lines.indexOf(steady(here(line)), next) + 1;
        expect(next, `The page shows\n${line}\nbut "${command}" printed\n${output}`).not.toBe(0);
      }
      return output;
    },

    edit(yaml) {
      const file = join(settings, 'station.yaml');
      const document = parseDocument(readFileSync(file, 'utf8'));
      for (const { key, value } of parseDocument(here(yaml)).contents.items) document.set(key.value, value);
      writeFileSync(file, String(document));
    },

    /** Resolves with the console's address. */
    startService() {
      const box = start(`exec ${/^ExecStart=(.*)/m.exec(read('native-notes/endec.service'))[1]}`);
      const ended = once(box, 'close');
      onTestFinished(() => box.kill() && ended);
      let output = '';
      box.stdout.on('data', (chunk) => (output += chunk));
      return vi.waitFor(() => /http:\/\/127\S+/.exec(output)?.[0] ?? expect.fail(output), PATIENTLY);
    },
  };
}

/** What the console's buttons do. */
async function signThisWeek(url, password) {
  async function post(path, body, cookie = '') {
    const headers = { 'content-type': 'application/json', cookie };
    const answer = await fetch(`${url}api/${path}`, { method: 'POST', headers, body: JSON.stringify(body) });
    expect(answer.status, await answer.text()).toBe(200);
    return answer;
  }
  const { headers } = await post('sign-in', { name: 'pat', password });
  await post('report/sign', { period: 'week', date: 'this' }, headers.get('set-cookie').split(';')[0]);
}

test("the README's commands print what it shows", async () => {
  const machine = newMachine();
  symlinkSync(join(ROOT, 'fixtures'), join(machine.settings, 'fixtures'));
  const steps = stepsOf('README.md').filter(({ command }) => !NOT_RUN.test(command));
  expect(steps).not.toEqual([]);
  for (const step of steps) await machine.run(step);
});

test('getting started leads to a signed report', async (context) => {
  needs(context, 'ffmpeg');
  const machine = newMachine();
  let url, password, output;
  for (const step of stepsOf(GETTING_STARTED)) {
    const { yaml, command = '', shown = [] } = step;
    if (NOT_RUN.test(command) || NEEDS_CARDS.test(command)) continue;
    if (shown.some((line) => line.startsWith('Signed by'))) await signThisWeek(url, password);

    if (yaml) machine.edit(yaml);
    else if (command === STARTS_SERVICE) url = await machine.startService();
    // The report is as the page shows it once the box has heard the practice tests.
    else if (command === 'endec report') output = await vi.waitFor(() => machine.run(step), PATIENTLY);
    else output = await machine.run(step);
    password ??= PASSWORD.exec(output)?.[0];
  }
  expect(output).toContain('Signed by');
});

test('getting started finds and meters the cards', async (context) => {
  needs(context, ...RIG_NEEDS, 'naudiodon');
  const rig = await startRig(['rx1', 'rx2']);
  onTestFinished(() => rig.stop());
  const tone = (dbfs) => Float32Array.from({ length: 30 * RIG_RATE }, (_, i) => 10 ** (dbfs / 20) * Math.sin(i / 10));
  rig.play('rx1', [tone(-12), tone(-27)]);
  rig.play('rx2', [tone(-10)]);
  const machine = newMachine(rig.env);
  const steps = stepsOf(GETTING_STARTED).filter(({ command }) => NEEDS_CARDS.test(command));
  expect(steps).toHaveLength(2);
  for (const step of steps) await machine.run(step);
});
