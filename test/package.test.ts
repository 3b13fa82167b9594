// The package as a developer gets it: packed, and unpacked into a new project beside its required dependencies alone.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT } from './support/needs.js';

const project = mkdtempSync(join(tmpdir(), 'endec-project-'));
const installed = join(project, 'node_modules/soft-endec');
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

function node(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: project, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

const tsc = (...args) =>
  node(
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--lib',
    'es2022',
    ...args,
  );

beforeAll(() => {
  // Packed from a copy, because packing runs the build, which would pull dist/ from under the other tests.
  const copy = join(project, 'copy');
  for (const name of manifest.files.filter((name) => existsSync(join(ROOT, name))))
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = execFileSync('npm', ['pack', '--silent'], { cwd: copy, encoding: 'utf8' }).trim();
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['xzf', join(copy, tarball), '--strip-components=1', '-C', installed]);
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
  }
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  cpSync(join(ROOT, 'fixtures'), join(project, 'fixtures'), { recursive: true });
});
afterAll(() => rmSync(project, { recursive: true }));

test('the command works without optional and development dependencies', () => {
  const endec = (...args) => node(join(installed, manifest.bin.endec), ...args);
  expect(endec('--version')).toBe(`${manifest.version}\n`);
  expect(endec('--help')).toContain('decode');
  expect(endec('decode', '--plain', '--plot', 'plot.png', 'fixtures/rmt.mp3')).toMatch(/^ZCZC-EAS-RMT-.*\nNNNN\n$/);
});

test("the types check in a strict project without Node's types, and catch a mistake", () => {
  writeFileSync(
    join(project, 'bare.ts'),
    `
    import { decode, type DecodedEvent, Decoder, encode, parse } from 'soft-endec';
    import { convertCap } from 'soft-endec/cap';
    export const header: string | undefined = convertCap('', { sender: 'KXXX/FM' }).header;
    export const decoder: Decoder = new Decoder(8000);
    export const events: DecodedEvent[] = decoder.flush();
    export const stream: AsyncIterable<DecodedEvent> = decode('a.wav', { channel: 1 });
    export const locations: string[] = parse('').locations;
    // @ts-expect-error: there is no such attention signal
    await encode('', { attention: 'siren' });`,
  );
  tsc('--noEmit', 'bare.ts');
});

test('the library has these exports, and works with native code forbidden', () => {
  const script = `const endec = await import('soft-endec');
    for await (const event of endec.decode('fixtures/rmt.mp3')) console.log(event.type);
    console.log(...Object.keys(endec));`;
  expect(node('--no-addons', '--input-type=module', '-e', script)).toBe(
    'header\nattention\neom\nDecoder UsageError decode describe encode parse toWav validPeriod\n',
  );
});

test('the TypeScript examples of the README and the manual compile, run and print what their `// →` comments say', () => {
  const pages = ['README.md', 'docs/library.md'].map((page) => join(ROOT, page)).filter(existsSync);
  const examples = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```(?:ts|typescript)\n(.*?)^```/gms)].map(([, code]) => code),
  );
  expect(examples.length).toBeGreaterThan(2);
  examples.forEach((code, i) => writeFileSync(join(project, `example${i}.ts`), code));
  tsc(
    '--skipLibCheck',
    '--types',
    'node',
    '--typeRoots',
    join(ROOT, 'node_modules/@types'),
    ...examples.map((_, i) => `example${i}.ts`),
  );
  examples.forEach((code, i) => {
    const printed = node(`example${i}.js`);
    for (const [, line] of code.matchAll(/\/\/ → (.*)/g)) expect(printed).toContain(line);
  });
});
