// A machine listener: Debian's pocketsphinx, with its general US English model and no hint of what will be said.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { concat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';

export const LISTENER_RATE = 16_000;
export const LISTENER = ['pocketsphinx_continuous', '/usr/share/pocketsphinx/model/en-us'];

export function transcript(samples: Float32Array): string {
  const folder = mkdtempSync(join(tmpdir(), 'endec-listener-'));
  try {
    const file = join(folder, 'speech.wav');
    const pause = new Float32Array(LISTENER_RATE / 2);
    writeFileSync(file, wavBytes(concat([pause, samples, pause]), LISTENER_RATE));
    return execFileSync(LISTENER[0], ['-infile', file, '-logfn', join(folder, 'log')], { encoding: 'utf8' });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const wordsIn = (text: string): string[] => text.toLowerCase().match(/[a-z']+/g) ?? [];

/** How many words of `said` are in `heard`, in their order. */
export function wordsUnderstood(said: string, heard: string): number {
  const heardWords = wordsIn(heard);
  let row = Array<number>(heardWords.length + 1).fill(0);
  for (const word of wordsIn(said)) {
    const next = [0];
    heardWords.forEach((other, i) => next.push(other === word ? row[i] + 1 : Math.max(row[i + 1], next[i])));
    row = next;
  }
  return row[heardWords.length];
}
