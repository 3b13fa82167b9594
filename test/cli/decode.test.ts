import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { encodeAlert } from '../../src/modem/encoder.js';
import { floatWav } from '../support/audio.js';
import { endec, MAIN, scratch } from '../support/cli.js';
import { needs, ROOT, SHARED } from '../support/needs.js';

const [RWT, RMT, FAULTY] = ['rwt.wav', 'rmt.mp3', 'dmo-faulty.wav'].map((name) => join(ROOT, 'fixtures', name));
const header = (event) => `ZCZC-EAS-${event}-016001-016027+0015-0631730-KXXX/FM -`;

function saved(name, bytes) {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

test('tells people the time in the file, the sentence, the header, its validation, level and quality', () => {
  const { status, stdout, stderr } = endec(['decode', RMT, '--now', '2026-06-01', '--timezone', 'America/Boise']);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout.trim().split(/\n */)).toEqual([
    expect.stringMatching(
      /^0:00\.\d {2}An EAS Participant has issued a Required Monthly Test for Ada County, ID and Canyon County, ID, from 10:30 AM .* 2026/,
    ),
    header('RMT'),
    expect.stringMatching(/^Valid: two bursts match\. Level -[67] dBFS, SNR \d+ dB \(good\)\.$/),
    expect.stringMatching(/^0:06\.\d {2}Attention signal, 853 \+ 960 Hz, (7\.9|8\.[01]) s\.$/),
    expect.stringMatching(/End of message/),
  ]);
});

test('marks where bursts disagree, and names each departure', () => {
  const lines = endec(['decode', '--bursts', FAULTY]).stdout.split('\n');
  const row = lines.findIndex((line) => line.includes('016227'));
  expect(lines[row + 1]).toBe(`${' '.repeat(lines[row].indexOf('227'))}^`);
  expect(lines.filter((line) => line.includes('! '))).toEqual(
    [/disagree on 2 characters/, /too short: 3\.\d s/, /No EOM/].map((text) => expect.stringMatching(text)),
  );
});

test('--json gives only the three events unless bursts are asked for', () => {
  const types = (...flags) =>
    endec(['decode', '--json', ...flags, FAULTY])
      .events.map(({ type }) => type)
      .join(' ');
  expect(types()).toBe('header attention');
  expect(types('--bursts')).toBe('header attention burst burst burst finding finding finding');
});

test('--plain prints only valid headers; a file that cannot be read gets one line, and the others are still decoded', () => {
  const broken = saved('año 1.wav', readFileSync(RWT).subarray(0, 30));
  const { status, stdout, stderr } = endec(['decode', '--plain', broken, FAULTY, 'missing.wav', RWT]);
  expect([status, stdout]).toEqual([1, `${header('RWT')}\nNNNN\n`]);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/año 1\.wav: .*cut short/),
    'endec: missing.wav: no such file',
  ]);
});

test('prints a header while the pipe is still open', async ({ onTestFinished }) => {
  const child = spawn(process.execPath, [MAIN, 'decode', '--plain', '--rate', '8000', '-']);
  onTestFinished(() => void child.kill());
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  // Two bursts and half a second.
  child.stdin.write(readFileSync(RWT).subarray(44, 44 + 3.5 * 16000));
  await vi.waitFor(() => expect(output).toBe(`${header('RWT')}\n`), { timeout: 60_000 });
  child.stdin.end();
  expect(await once(child, 'close')).toEqual([0, null]);
});

test('a wrong rate on the label earns a hint, which works', () => {
  const path = saved('mislabeled.wav', wavBytes(encodeAlert(header('RWT'), { rate: 22050 }), 44100));
  expect(endec(['decode', path])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^No header/),
    stderr: expect.stringContaining('Try --rate 22050'),
  });
  expect(endec(['decode', '--plain', '--rate', '22050', path])).toMatchObject({
    stdout: `${header('RWT')}\nNNNN\n`,
    stderr: '',
  });
});

test('--channel picks one channel, and says when there is none such', () => {
  const path = saved(
    'two.wav',
    floatWav(
      ['RWT', 'DMO'].map((event) => encodeAlert(header(event), { rate: 8000 })),
      8000,
    ),
  );
  expect(endec(['decode', '--json', '--channel', '2', path]).events).toMatchObject([
    { header: header('DMO'), channel: 2, file: path },
    { type: 'eom' },
  ]);
  expect(endec(['decode', '--channel', '3', path])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no channel 3, only 2'),
  });
});

test('--extract saves each alert whole with its JSON, and overwrites nothing', () => {
  const folder = join(scratch(), 'alerts');
  endec(['decode', '--extract', folder, RMT, RMT]);
  expect(readdirSync(folder).sort()).toEqual([
    'rmt_0-00_RMT.json',
    'rmt_0-00_RMT.wav',
    'rmt_0-00_RMT_2.json',
    'rmt_0-00_RMT_2.wav',
  ]);
  expect(JSON.parse(readFileSync(join(folder, 'rmt_0-00_RMT.json'), 'utf8'))).toMatchObject({
    header: header('RMT'),
    validation: 'valid',
    findings: [],
  });
  const again = endec(['decode', '--json', '--bursts', join(folder, 'rmt_0-00_RMT.wav')]).events;
  expect(again.map(({ type }) => type).join(' ')).toBe(`header attention eom${' burst'.repeat(6)}`);
});

test.each([[['--json', '--plain']], [['--channel', '0']], [['--plot', 'recording.wav']], [['--plot', 'a.png', RMT]]])(
  '%j is wrong usage',
  (flags) => {
    expect(endec(['decode', RWT, ...flags], { cwd: scratch() })).toMatchObject({ status: 2, stdout: '' });
  },
);

test('shows progress on a terminal, and wipes it at the end', async (context) => {
  needs(context, 'script');
  const feed = `while [ ! -e stop ]; do head -c 1600 /dev/zero; sleep 0.1; done`;
  const folder = scratch();
  const child = spawn('script', ['-qec', `(${feed}) | "$NODE" "$MAIN" decode --rate 8000 -`, '/dev/null'], {
    cwd: folder,
    env: { ...process.env, SHELL: 'sh', NODE: process.execPath, MAIN },
  });
  context.onTestFinished(() => void child.kill());
  let screen = '';
  child.stdout.on('data', (text) => (screen += text));
  await vi.waitFor(() => expect(screen).toMatch(/0:\d\d {2}standard input/), { timeout: 60_000 });
  writeFileSync(join(folder, 'stop'), '');
  await once(child, 'close');
  expect(screen).toContain('standard input\r\x1b[KNo header');
});

test("other people's recordings read as expected through the command", (context) => {
  needs(context, '../shared', 'ffmpeg');
  const cwd = join(SHARED, 'recordings');
  const expected = JSON.parse(readFileSync(join(cwd, 'expected.json'), 'utf8'));
  for (const [rate, files] of new Map(
    expected.map(({ rate }) => [rate, expected.filter((other) => other.rate === rate)]),
  )) {
    const { status, events } = endec(
      ['decode', '--json', ...(rate ? ['--rate', `${rate}`] : []), ...files.map(({ file }) => file)],
      { cwd },
    );
    expect(status).toBe(0);
    for (const { file, headers, headerBursts, eomBursts, conformant } of files) {
      const heard = (type) => events.filter((event) => event.file === file && event.type === type);
      expect(heard('header'), file).toMatchObject(
        headers.map((text) => ({ header: text, validation: headerBursts > 1 ? 'valid' : 'unverified' })),
      );
      if (conformant === false) expect(heard('header')[0].problems, file).not.toEqual([]);
      expect(heard('eom').length, file).toBe(Math.min(1, eomBursts));
    }
  }
});
