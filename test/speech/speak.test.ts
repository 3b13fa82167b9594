import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { toneSamples } from '../../src/modem/encoder.js';
import { speak, speakScript } from '../../src/speech/speak.js';
import { toneSeconds } from '../support/cap.js';
import { scratch } from '../support/cli.js';
import { LISTENER, LISTENER_RATE, transcript } from '../support/listener.js';
import { needs } from '../support/needs.js';

test('text that looks like an option or a command is only spoken', async (context) => {
  needs(context, 'espeak-ng');
  for (const language of ['en', 'es'])
    expect((await speak('--version [[ $(true)', { rate: 8000, language })).length).toBeGreaterThan(4000);
});

test('a speech command that is missing or fails is named', async () => {
  await expect(speak('test', { rate: 8000, command: ['no-such-speaker'] })).rejects.toThrow(
    /no-such-speaker was not found/,
  );
  await expect(speak('test', { rate: 8000, command: ['sh', '-c', 'echo no voice >&2; exit 3'] })).rejects.toThrow(
    /no speech from sh: no voice/,
  );
});

test('a listener hears the instruction of a text that is too long, and not the end of its description', async (context) => {
  needs(context, ...LISTENER);
  const script = [
    {
      role: 'description',
      language: 'en-US',
      text: 'The river is rising. The bridge near the school has been closed since the morning.',
    },
    { role: 'instruction', language: 'en-US', text: 'MOVE TO HIGHER GROUND. Call 911.' },
  ];
  const { samples, shortened } = await speakScript(script, 6, { rate: LISTENER_RATE });
  expect(shortened).toEqual(['description']);
  expect(samples.length).toBeLessThanOrEqual(6 * LISTENER_RATE);
  expect(transcript(samples).replace(/\s+/g, ' ')).toMatch(/^the river is rising move to higher ground.* nine one one/);
});

test('the instruction is heard after a description of over ten minutes, of which little is spoken in vain', async () => {
  const folder = scratch();
  const rate = 8000;
  writeFileSync(join(folder, 'Wait.'), wavBytes(toneSamples([300], 50, rate, -6), rate));
  writeFileSync(join(folder, 'Go.'), wavBytes(toneSamples([700], 6, rate, -6), rate));
  // Asked for everything at once, it gives too much, and so is asked again by the sentence.
  const voice = 'cd "$0"; read -r text; echo "$text" >> asked; if [ -f "$text" ]; then cat "$text"; else cat all; fi';
  writeFileSync(join(folder, 'all'), wavBytes(toneSamples([300], 200, rate, -6), rate));
  const script = [
    { role: 'description', language: 'en-US', text: 'Wait. '.repeat(13) },
    { role: 'instruction', language: 'en-US', text: 'Go.' },
  ];
  const { samples, shortened } = await speakScript(script, 120, { rate, command: ['sh', '-c', voice, folder] });
  expect(shortened).toEqual(['description']);
  expect(toneSeconds(samples.subarray(-6 * rate), rate, 700)).toBeCloseTo(6, 0);
  expect(readFileSync(join(folder, 'asked'), 'utf8').match(/^Wait\.$/gm)).toHaveLength(3);
});

test('the mark of a cut is a second of silence', async () => {
  const [whole, cut] = await Promise.all(['Go. Now.', 'Go *** Now.'].map((text) => speak(text, { rate: 8000 })));
  expect(cut.length - whole.length).toBe(8000);
});

test('speech that is no longer wanted is given up', async () => {
  const wanted = new AbortController();
  const speech = speak('This is a test. '.repeat(100), { rate: 8000, signal: wanted.signal });
  wanted.abort(new Error('canceled'));
  await expect(speech).rejects.toThrow('canceled');
});
