// The English voice that comes with the package.
import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { FliteJob } from './flite-worker.js';

const WORKER = new URL('../../dist/speech/flite-worker.js', import.meta.url);
/** The best understood of Flite's voices: `npm run bench:speech -- --voices`. */
const VOICE = 'rms';

/** Flite reads ASCII alone. */
function ascii(sentence: string): string {
  const unaccented = sentence.replaceAll('ñ', 'ny').normalize('NFKD').replace(/\p{M}/gu, '');
  return unaccented.replace(/[^ -~]/g, ' ');
}

/** A WAV file for each sentence, made outside the event loop. */
export async function* fliteWavs(sentences: string[], signal: AbortSignal, voice = VOICE): AsyncGenerator<Uint8Array> {
  const workerData: FliteJob = { voice, sentences: sentences.map(ascii) };
  // Given no letters it makes a faint hiss, which would pass for speech.
  if (!/[a-z\d]/i.test(workerData.sentences.join(''))) throw new Error('it reads only the Latin script');
  const worker = new Worker(WORKER, { workerData, execArgv: [] });
  try {
    const messages = on(worker, 'message', { signal }) as AsyncIterator<Uint8Array[], never>;
    for (let left = sentences.length; left > 0; left--) yield (await messages.next()).value[0];
  } finally {
    // A fault that comes after we have stopped listening must not end the process.
    void worker.on('error', () => {}).terminate();
  }
}
