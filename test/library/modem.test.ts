// soft-endec-modem as a web developer gets it: packed, installed in a new project, bundled, and run in Chromium.
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createContext, runInContext } from 'node:vm';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as main from '../../src/index.js';
import { OFFLINE } from '../support/browser.js';
import { findProgram, needs, ROOT } from '../support/needs.js';

const HEADER = 'ZCZC-EAS-RWT-016001+0015-0631730-KXXX/FM -';
const project = mkdtempSync(join(tmpdir(), 'endec-web-'));
const installed = join(project, 'node_modules/soft-endec-modem');
const manual = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');

const example = (language: string): string => manual.split(`\`\`\`${language}\n`)[1].split('```')[0];
const save = (name: string, content: string | Uint8Array): void => writeFileSync(join(project, name), content);
const run = (program: string, ...args: string[]): string =>
  execFileSync(program, args, { cwd: project, encoding: 'utf8', stdio: 'pipe' });
const esbuild = (...args: string[]): string => run(join(ROOT, 'node_modules/.bin/esbuild'), ...args);

beforeAll(() => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  run(process.execPath, join(ROOT, 'src/library/pack.mjs'));
  save('package.json', '{ "type": "module" }');
  run('npm', 'install', '--offline', '--no-audit', `./soft-endec-modem-${version}.tgz`);
});
afterAll(() => rmSync(project, { recursive: true }));

test('it installs alone, in under 1.5 MB, with no script', () => {
  const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  expect(Object.keys(packages)).toEqual(['', 'node_modules/soft-endec-modem']);
  expect(JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8')).scripts).toBeUndefined();
  const sizes = readdirSync(installed, { recursive: true, encoding: 'utf8' }).map(
    (name) => statSync(join(installed, name)).size,
  );
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1_500_000);
});

test("its types check with neither Node's nor a browser's, and catch mistakes", () => {
  save(
    'program.ts',
    `import { type DecodedEvent, Decoder, describe, encode, parse, toWav, validPeriod } from 'soft-endec-modem';
    const alert = await encode({ event: 'DMO', locations: ['Ada, ID'], duration: '15m', sender: 'KXXX/FM' });
    export const events: DecodedEvent[] = new Decoder(alert.rate).push(alert.samples);
    export const findings: string[] = new Decoder(8000, { findings: true })
      .flush()
      .flatMap((event) => (event.type === 'transmission' ? event.findings : []));
    export const words: string[] = [describe(alert.header), ...parse(alert.header).locations];
    export const expires: Date | undefined = validPeriod(alert.header)?.expires;
    export const file: ArrayBuffer = toWav(alert).buffer;
    export const forWebAudio: Float32Array<ArrayBuffer> = alert.samples;
    // @ts-expect-error: it has no voice
    await encode('', { say: 'Test.' });
    // @ts-expect-error: it reads no files
    await encode('', { audio: 'message.wav' });`,
  );
  const flags = '--strict --noEmit --module nodenext --target es2022 --lib es2022 program.ts'.split(' ');
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [compiler, ...flags], { cwd: project, encoding: 'utf8' });
  expect(status, stdout).toBe(0);
});

test.for<[keyof typeof main, unknown[], RegExp]>([
  ['encode', [], /a string, or an object/],
  ['encode', [{ event: 'DMO', locations: '016001', duration: '15m', sender: 'K' }], /locations must be an array/],
  ['encode', [{ event: 'DMO', locations: ['016001'], duration: 15, sender: 'K' }], /duration must be a string/],
  ['encode', [HEADER, null], /options must be an object/],
  ['encode', [HEADER, { rate: '48000' }], /must be a number, but its type is string/],
  ['encode', [HEADER, { audio: { samples: [0], rate: 8000 } }], /Float32Array/],
  ['describe', [main.parse(HEADER)], /header must be a string/],
  ['parse', [null], /header must be a string/],
  ['toWav', [undefined], /samples, rate/],
])('%s refuses an argument of the wrong type: %j', async ([name, given, words]) => {
  const call = (async () => (main[name] as (...args: unknown[]) => unknown)(...given))();
  await expect(call).rejects.toThrow(main.UsageError);
  await expect(call).rejects.toThrow(words);
});

test("all of it bundles in under 300 kB, and gives the main package's results with only the language's globals", async () => {
  save('all.js', "import * as modem from 'soft-endec-modem'; globalThis.modem = modem;");
  const bundle = esbuild('all.js', '--bundle');
  expect(Buffer.byteLength(bundle)).toBeLessThan(300_000);
  const bare = createContext();
  runInContext(bundle, bare);
  expect([...Object.keys(bare.modem), 'decode'].sort()).toEqual(Object.keys(main).sort());

  const program = `(async ({ Decoder, describe, encode, parse, toWav, validPeriod }) => {
    const issued = new Date('2026-03-04T17:30Z');
    const audio = { samples: Int16Array.from({ length: 8000 }, (_, i) => 9000 * Math.sin(i / 4)), rate: 8000 };
    const fields = { event: 'DMO', locations: ['Ada, ID'], duration: '15m', sender: 'KXXX/FM', issued };
    const alert = await encode(fields, { audio, rate: 11025 });
    const decoder = new Decoder(alert.rate, { findings: true });
    const events = [...decoder.push(alert.samples), ...decoder.flush()];
    const readings = [parse, describe, validPeriod].map((read) => read(alert.header, { now: issued }));
    return JSON.stringify({ events, readings, wav: toWav(alert).join() });
  })`;
  const results = await runInContext(`${program}(modem)`, bare);
  expect(results).toContain('"validation":"valid"');
  expect(results === (await new Function(`return ${program}`)()(main))).toBe(true);

  await expect(bare.modem.encode(HEADER, { say: 'Test.' })).rejects.toThrow(/no voice/);
  await expect(bare.modem.encode(HEADER, { audio: 'message.wav' })).rejects.toThrow(/reads no files/);
});

test("the manual's page and worklet decode from Chromium's microphone", async (context) => {
  needs(context, 'chromium');
  save('worklet.js', example('js'));
  save('index.html', example('html'));
  esbuild(.../^npx esbuild (.*)/m.exec(example('sh'))[1].split(' '));

  const server = createServer(({ url }, response) => {
    const [name, type] = url === '/worklet.bundle.js' ? [url, 'text/javascript'] : ['index.html', 'text/html'];
    response.setHeader('content-type', type).end(readFileSync(join(project, name)));
  }).listen(0, '127.0.0.1');
  context.onTestFinished(() => void server.close());
  await once(server, 'listening');

  // Chromium plays the file over and over, so a transmission that a busy machine spoils is followed by another.
  save('input.wav', main.toWav(await main.encode(HEADER)));
  const microphone = [
    '--use-fake-ui-for-media-stream',
    '--use-fake-device-for-media-stream',
    `--use-file-for-fake-audio-capture=${join(project, 'input.wav')}`,
  ];
  const browser = await chromium.launch({ executablePath: findProgram('chromium'), args: [...OFFLINE, ...microphone] });
  context.onTestFinished(() => browser.close());
  const page = await browser.newPage({ timezoneId: 'America/Boise' });
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  await expect
    .poll(() => page.locator('#log').textContent(), { timeout: 60_000 })
    .toMatch(/^valid: .* Required Weekly Test for Ada County, ID, from 10:30 AM .*\neom$/m);
});
