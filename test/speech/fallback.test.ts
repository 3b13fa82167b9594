// With the built-in voice broken, as by a damaged installation.
import { afterEach, expect, test, vi } from 'vitest';
import { capAudio } from '../../src/box/cap/audio.js';
import { capXml, convert } from '../support/cap.js';
import { scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';

vi.mock('node:worker_threads', async (original) => {
  const threads = await original();
  class Worker extends threads.Worker {
    constructor() {
      super('throw new Error("flite.wasm is gone")', { eval: true });
    }
  }
  return { ...threads, Worker };
});
afterEach(() => void vi.unstubAllEnvs());

const message = () => capAudio(convert(capXml()), { rate: 8000, levelDbfs: -6 });

test('espeak-ng speaks English, and the reason says why', async (context) => {
  needs(context, 'espeak-ng');
  expect(await message()).toMatchObject({ source: 'speech', reason: expect.stringContaining('flite.wasm is gone') });
});

test('gives no message when there is no speech engine', async () => {
  vi.stubEnv('PATH', scratch());
  const audio = await message();
  expect(audio).toMatchObject({ source: 'none', reason: expect.stringMatching(/^header and EOM alone.*espeak-ng/) });
  expect(audio.samples).toBeUndefined();
});
