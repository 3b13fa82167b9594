// Bundles the console and the crawl, with everything that they need, into dist/console/.
import { join } from 'node:path';
import { build } from 'esbuild';

await build({
  absWorkingDir: import.meta.dirname,
  entryPoints: [
    'console.tsx',
    'crawl.ts',
    'styles/console.css',
    'styles/crawl.css',
    'styles/manual.css',
    'console.html',
    'crawl.html',
    'icon.svg',
  ],
  entryNames: '[name]',
  outdir: join(import.meta.dirname, '../../dist/console'),
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome103', 'firefox115', 'safari16'],
  logLevel: 'warning',
});
