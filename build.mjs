// Builds dist/, installing dependencies first if they are missing. `--if-stale` does nothing when dist/ is current.
// Each build.mjs under src/ is a step: it makes what the compiler cannot (a table, the SIMD kernel, the console).
import { execFileSync, execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';

process.chdir(import.meta.dirname);
const COMPILER = 'node_modules/typescript/bin/tsc';
const STAMP = 'node_modules/.build-stamp';
const TO_STDERR = { stdio: ['ignore', 2, 2] };

// The install runs `prepare`, which is this script again; the variable keeps that inner run from building too.
if (process.env.ENDEC_INSTALLING) process.exit(0);
if (!existsSync(COMPILER)) {
  console.error('Installing dependencies...');
  execSync('npm install --no-save --include=dev --global=false --prefix .', {
    ...TO_STDERR,
    env: { ...process.env, ENDEC_INSTALLING: '1' },
  });
}

const sources = readdirSync('src', { recursive: true })
  .map((name) => join('src', name))
  .filter((path) => statSync(path).isFile() && !path.endsWith('.generated.ts'))
  .sort();
// The console serves the manual.
const manual = ['docs', 'native-notes'].flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
const inputs = [...sources, ...manual, 'README.md', 'package.json', 'tsconfig.json'];
const hash = createHash('sha256').update(process.cwd());
for (const path of inputs) hash.update(path).update(readFileSync(path));
const stamp = hash.digest('hex');
const current = existsSync('dist/cli/main.js') && existsSync(STAMP) && readFileSync(STAMP, 'utf8') === stamp;

/** Loading its 70 modules one by one would take `endec decode` as long as ten minutes of audio. */
async function bundleDecode() {
  const { build } = await import('esbuild');
  await build({
    entryPoints: ['dist/analysis/batch.js', 'dist/analysis/decode-worker.js'],
    outdir: 'dist/analysis',
    allowOverwrite: true,
    chunkNames: 'bundled-[hash]',
    bundle: true,
    splitting: true,
    packages: 'external',
    // The command knows an error of usage by its class, so there must be only one.
    external: ['./dist/same/errors.js'],
    platform: 'node',
    format: 'esm',
    logLevel: 'warning',
  });
}

if (!(current && process.argv.includes('--if-stale'))) {
  console.error('Building...');
  rmSync(STAMP, { force: true });
  rmSync('dist', { recursive: true, force: true });
  for (const step of sources.filter((path) => basename(path) === 'build.mjs')) await import(pathToFileURL(step).href);
  execFileSync(process.execPath, [COMPILER], TO_STDERR);
  await bundleDecode();
  chmodSync('dist/cli/main.js', 0o755);
  writeFileSync(STAMP, stamp);
}
