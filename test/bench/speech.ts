// How well the voice is understood, and how soon it is ready. `--voices` compares the voices instead, and `--time` only
// times. Needs pocketsphinx, pocketsphinx-en-us and espeak-ng.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { concat } from '../../src/audio/pcm.js';
import { readMessage } from '../../src/audio/read.js';
import { capAudio } from '../../src/box/cap/audio.js';
import { matchLevel } from '../../src/modem/level.js';
import { MAX_SPEED } from '../../src/speech/fit.js';
import { fliteWavs } from '../../src/speech/flite.js';
import { sentencesOf } from '../../src/speech/prepare.js';
import { speak } from '../../src/speech/speak.js';
import { quickened } from '../support/tempo.js';
import { LISTENER_RATE as rate, transcript, wordsIn, wordsUnderstood } from '../support/listener.js';
import { FOR_CHOOSING, HELD_OUT } from './warnings.js';

const ESPEAK = ['espeak-ng', '-v', 'en-us', '--stdin', '--stdout'];
const AIR_RATE = 48_000;
const RUNS = 5;

const samplesOf = async (wav) => (await readMessage(wav, { rate, maxSeconds: 600 })).samples;

async function inFliteVoice(voice, text) {
  const parts = [];
  for await (const wav of fliteWavs(sentencesOf(text, 'en'), new AbortController().signal, voice)) {
    parts.push(await samplesOf(wav));
  }
  return concat(parts);
}

async function score(name, warnings, say) {
  const sum = { understood: 0, words: 0 };
  const each = [];
  for (const { written, said } of warnings) {
    const understood = wordsUnderstood(said, transcript(matchLevel(await say(written), -6)));
    sum.understood += understood;
    sum.words += wordsIn(said).length;
    each.push(Math.round((100 * understood) / wordsIn(said).length));
  }
  const percent = ((100 * sum.understood) / sum.words).toFixed(1);
  console.log(`${name.padEnd(36)} ${percent}% of ${sum.words} words (${each.join(', ')})`);
}

/** The whole way from an alert's text to leveled samples at the output's rate. */
async function time(name, description) {
  const script = [
    { role: 'description', language: 'en-US', text: description },
    { role: 'instruction', language: 'en-US', text: 'Move to an interior room on the lowest floor of a building.' },
  ];
  const renditions = { primary: { language: 'en-US', script }, secondaries: [] };
  const stalls = monitorEventLoopDelay();
  const seconds = [];
  let length = 0;
  let note = '';
  stalls.enable();
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    const { samples, reason } = await capAudio({ renditions }, { rate: AIR_RATE, levelDbfs: -6 });
    seconds.push((performance.now() - start) / 1000);
    await new Promise((resolve) => setTimeout(resolve, 20));
    length = 0;
    note = reason;
    for await (const block of samples) length += block.length;
  }
  seconds.sort((a, b) => a - b);
  const took = `median ${seconds[RUNS >> 1].toFixed(1)} s, worst ${seconds[RUNS - 1].toFixed(1)} s`;
  const stall = `longest stall ${Math.round(stalls.max / 1e6)} ms`;
  console.log(`${name.padEnd(36)} ${Math.round(length / AIR_RATE)} s of voice: ${took}, ${stall} (${note})`);
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`);
if (process.argv.includes('--voices')) {
  for (const voice of ['rms', 'slt', 'awb', 'kal16']) {
    await score(`Flite ${voice}`, FOR_CHOOSING, (text) => inFliteVoice(voice, text));
  }
  await score('espeak-ng', FOR_CHOOSING, (text) => speak(text, { rate, command: ESPEAK }));
} else {
  const all = HELD_OUT.map(({ written }) => written).join('\n\n');
  await time('Two minutes', all.slice(0, 1330));
  await time('The longest text', all.slice(0, 1740));
  if (process.argv.includes('--time')) process.exit();
  await score('Built-in voice', HELD_OUT, (text) => speak(text, { rate }));
  await score('Built-in voice, at its fastest', HELD_OUT, async (text) =>
    quickened(await speak(text, { rate }), rate, MAX_SPEED),
  );
  await score('espeak-ng', HELD_OUT, (text) => speak(text, { rate, command: ESPEAK }));
  await score('espeak-ng, on the text as written', HELD_OUT, (text) =>
    samplesOf(execFileSync(ESPEAK[0], ESPEAK.slice(1), { input: text.replace(/\s+/g, ' '), maxBuffer: 2 ** 26 })),
  );
}
