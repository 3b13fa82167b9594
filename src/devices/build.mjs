// What a device process is made of. It starts again at every try of a missing card, and one file loads sooner than 30.
import { cpSync } from 'node:fs';
import { build } from 'esbuild';

await build({
  entryPoints: ['src/devices/child/main.ts'],
  outfile: 'dist/devices/child/bundle.js',
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
});
// ALSA reads this file itself, so it ships as it is written.
cpSync('src/devices/child/one-card.conf', 'dist/devices/child/one-card.conf');
