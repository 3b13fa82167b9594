// What a device process is made of. It starts again after every fault, and two files load sooner than 30.
import { cpSync } from 'node:fs';
import { build } from 'esbuild';

await build({
  entryPoints: { bundle: 'src/devices/child/main.ts' },
  outdir: 'dist/devices/child',
  bundle: true,
  splitting: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
});
// ALSA reads this file itself, so it ships as it is written.
cpSync('src/devices/child/one-card.conf', 'dist/devices/child/one-card.conf');
