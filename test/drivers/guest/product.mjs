// The product as the checks drive it: the command, or its audio chain alone, which is quicker to start.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { openAudioChain } from '../../../dist/devices/index.js';
import { afterCheck, start, until } from './machine.mjs';

const MAIN = join(import.meta.dirname, '../../../dist/cli/main.js');

export const endec = (...args) => spawnSync(process.execPath, [MAIN, ...args], { encoding: 'utf8' });

/** `station` holds the keys of station.yaml that matter to the check. */
export function startBox(station) {
  const file = join(mkdtempSync('/tmp/box-'), 'station.yaml');
  const identity = { version: 1, station: { id: 'KXXX/FM', timezone: 'America/Boise', area: ['016001'] } };
  writeFileSync(file, JSON.stringify({ ...identity, ...station }));
  const box = start([process.execPath, MAIN, 'monitor', '--json', '-c', file], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const events = [];
  createInterface({ input: box.stdout }).on('line', (line) => events.push(JSON.parse(line)));
  const matching = (fields) => events.filter((event) => Object.keys(fields).every((key) => event[key] === fields[key]));
  const event = (fields) =>
    until(JSON.stringify(fields), () => matching(fields)[0]).catch((error) => {
      throw new Error([error.message, ...events.map((each) => JSON.stringify(each))].join('\n'));
    });
  return Object.assign(box, { matching, event });
}

class Watched {
  isUp = false;
  reasons = [];
  up = () => void (this.isUp = true);
  down = (reason) => {
    this.isUp = false;
    this.reasons.push(reason);
  };
  samples() {}
  lostSamples() {}
  works = () => until(`audio (${this.reasons.join('; ')})`, () => this.isUp);
  fails = () => until('a fault', () => !this.isUp && this.reasons.at(-1));
}

export function startChain({ backend, rate = 48000, input, output }) {
  const watched = { input: new Watched(), output: new Watched() };
  const chain = openAudioChain({
    settings: { backend, rate, bufferFrames: Math.floor(rate / 10) },
    inputs: input ? [{ source: { channel: 1, ...input }, listener: watched.input }] : [],
    output: output && { device: output, listener: watched.output },
  });
  afterCheck(() => chain.close());
  return { ...watched, close: () => chain.close() };
}
