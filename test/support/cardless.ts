import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stationYaml } from './rehearsal.js';

/** A station whose one input is a command that carries nothing, so that it needs no sound card. */
export function cardless(folder, changes = {}) {
  const file = join(folder, 'station.yaml');
  const command = [process.execPath, '-e', 'setInterval(() => process.stdout.write(Buffer.alloc(1600)), 100)'];
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, stationYaml({ inputs: [{ name: 'lp1', command, rate: 8000 }], output: undefined, ...changes }));
  return file;
}
