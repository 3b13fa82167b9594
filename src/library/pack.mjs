// Packs soft-endec-modem from dist/, into the folder that is named or else the current one. Prints the file's name.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';

const ROOT = join(import.meta.dirname, '../..');
const ENTRY = 'dist/library/modem';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The entry's declarations, and all that they import. */
function declarations() {
  const files = new Set([`${ENTRY}.d.ts`]);
  for (const file of files) {
    for (const { fileName } of ts.preProcessFile(read(file)).importedFiles) {
      if (!fileName.startsWith('.')) throw new Error(`${file} needs the types of ${fileName}, which the modem lacks`);
      files.add(join(dirname(file), fileName.replace(/\.js$/, '.d.ts')));
    }
  }
  return files;
}

function manifest() {
  const { name, version, license, type, engines } = JSON.parse(read('package.json'));
  const description = 'Encodes and decodes US Emergency Alert System (SAME) audio, in a browser or in Node';
  const exports = { '.': { types: `./${ENTRY}.d.ts`, default: `./${ENTRY}.js` } };
  return { name: `${name}-modem`, version, description, license, type, engines, exports };
}

/** The manual's own section, less its links to pages that are not packed. */
function readme() {
  const [, section] = /^## The modem alone\n(.*?)^## /ms.exec(read('docs/library.md'));
  return `# soft-endec-modem\n${section.replace(/\[(.*?)\]\(.*?\)/g, '$1')}`;
}

/** Ours, and those of what is bundled. */
function licenses() {
  const [, fft] = read('node_modules/fft.js/README.md').split('#### LICENSE');
  const counties = read('node_modules/us-atlas/LICENSE');
  return [read('LICENSE'), `fft.js:${fft}`, `us-atlas, for the names of counties:\n\n${counties}`].join('\n---\n\n');
}

const destination = resolve(process.argv[2] ?? '.');
const folder = mkdtempSync(join(tmpdir(), 'endec-modem-'));
try {
  // For a browser, so that an import of anything of Node's fails here.
  await build({
    absWorkingDir: ROOT,
    entryPoints: [`${ENTRY}.js`],
    outfile: join(folder, `${ENTRY}.js`),
    bundle: true,
    format: 'esm',
    platform: 'browser',
    // It keeps the names, so a stack trace can still be read.
    minifySyntax: true,
  });
  for (const file of declarations()) cpSync(join(ROOT, file), join(folder, file));
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest(), null, 2));
  writeFileSync(join(folder, 'README.md'), readme());
  writeFileSync(join(folder, 'LICENSE'), licenses());
  execFileSync('npm', ['pack', '--loglevel=error', '--pack-destination', destination], {
    cwd: folder,
    stdio: 'inherit',
  });
} finally {
  rmSync(folder, { recursive: true });
}
