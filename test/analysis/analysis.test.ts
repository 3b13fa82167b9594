import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { resample } from '../../src/audio/resample.js';
import { wavBytes } from '../../src/audio/write.js';
import { analyzeAudio } from '../../src/analysis/full-analysis.js';
import { decodeAudio } from '../../src/analysis/decode-pass.js';
import { attentionSamples, burstSamples, encodeAlert } from '../../src/modem/encoder.js';
import { floatWav, inPieces, sine } from '../support/audio.js';

const RATE = 8000;
const HEADER = 'ZCZC-EAS-DMO-016001+0015-0631730-KXXX/FM -';
const [H, E] = [HEADER, 'NNNN'].map((text) => burstSamples(text, RATE, -6));
const [TONE, VOICE] = [attentionSamples('two-tone', 8, RATE, -6), sine(300, 3, RATE)];
const silence = (seconds) => new Float32Array(seconds * RATE);
const spaced = (parts, pauseSeconds = 1) => concat(parts.flatMap((part) => [part, silence(pauseSeconds)]));
const WHOLE = spaced([H, H, H, TONE, VOICE, E, E, E]);

async function examined(source) {
  const transmissions = [];
  const { hints } = await decodeAudio(source, {
    onTransmission: ({ transmission }) => void transmissions.push(transmission),
  });
  return { hints, transmissions };
}

const offTone = sine(858, 8, RATE, 0.25).map((sample, i) => sample + 0.25 * Math.sin((2 * Math.PI * 960 * i) / RATE));

test("a faint header within a message does not take that message's EOM", async () => {
  const faint = burstSamples('ZCZC-WXR-RWT-041045+0100-0631742-KZZZ/NWS-', RATE, -41);
  const { transmissions } = await examined(
    wavBytes(spaced([H, H, H, TONE, VOICE, faint, faint, faint, VOICE, E, E, E]), RATE),
  );
  expect(transmissions).toMatchObject([
    { header: { header: HEADER }, findings: [] },
    { findings: [expect.stringContaining('No EOM')] },
  ]);
});

test.each([
  ['nothing in a lawful alert', WHOLE, []],
  ['nothing in a test without a message', spaced([H, H, H, E, E, E]), []],
  ['missing bursts', spaced([H, H, E]), [/Only 2 of the 3 header bursts/, /Only 1 of the 3 EOM bursts/]],
  ['no EOM', spaced([H, H, H]), [/No EOM/]],
  ['no header', spaced([E, E, E]), [/No header/]],
  ['a short tone', spaced([H, H, H, TONE.subarray(0, 5 * RATE), VOICE, E, E, E]), [/too short: (4\.9|5\.[01]) s/]],
  ['a tone off frequency', spaced([H, H, H, offTone, VOICE, E, E, E]), [/off frequency: 858\.0 and 960\.0 Hz/]],
  ['a message without a tone', spaced([H, H, H, VOICE, VOICE, E, E, E]), [/No attention signal/]],
  ['an overlong message', spaced([H, H, H, TONE, silence(130), E, E, E]), [/message lasts 13\d s/]],
  ['long pauses', spaced([H, H, H, E, E, E], 1.5), [/header bursts last 1\.[45]\d and 1\.[45]\d s/, /EOM bursts last/]],
  ['a fast clock', resample(spaced([H, H, H, E, E, E]), 8160, RATE), [/all (1\.9|2\.[01])% fast/]],
  [
    'a short preamble',
    spaced([...Array(3).fill(H.subarray(Math.round(8 * 8 * 0.00192 * RATE))), E, E, E]),
    [/preamble has [789] bytes/],
  ],
])('finds %s', async (_, samples, findings) => {
  const { transmissions, hints } = await examined(wavBytes(samples, RATE));
  expect(transmissions.map((transmission) => transmission.findings)).toEqual([
    findings.map((text) => expect.stringMatching(text)),
  ]);
  expect(hints).toEqual([]);
});

test('an alert without an EOM ends where the next begins, however the input is cut up', async () => {
  const bytes = wavBytes(concat([spaced([H, H, H, TONE, VOICE]), silence(20), WHOLE]), RATE);
  const { transmissions } = await examined(bytes);
  expect(transmissions.map(({ findings, bursts }) => [findings.length, bursts.length])).toEqual([
    [1, 3],
    [0, 6],
  ]);
  expect((await examined(inPieces(bytes, 999))).transmissions).toEqual(transmissions);
});

test.each([
  [8000, 48000],
  [48000, 8000],
  [44100, 48000],
  [48000, 44100],
  [22050, 24000],
])('hints at the true rate of %i Hz under a label of %i', async (rate, label) => {
  expect((await examined(wavBytes(encodeAlert(HEADER, { rate }), label))).hints).toEqual([
    expect.stringContaining(`--rate ${rate}.`),
  ]);
});

test.each([
  ['no samples', wavBytes(silence(0), RATE)],
  ['silent', wavBytes(silence(1), RATE)],
  ['cut short', wavBytes(WHOLE, RATE).subarray(0, 100_000)],
])('hints that a file is %s', async (hint, bytes) => {
  expect((await examined(bytes)).hints).toEqual([expect.stringContaining(hint)]);
});

test('the analysis of a stereo recording is one transmission with its voice, as data that can cross to another thread', async () => {
  const analysis = structuredClone(await analyzeAudio(floatWav([WHOLE, WHOLE], RATE)));
  expect(analysis.events.map(({ type }) => type)).toEqual(['header', 'attention', 'eom']);
  expect(analysis.transmissions).toMatchObject([
    { voice: { at: expect.closeTo((3 * H.length) / RATE + 12, 0), seconds: expect.closeTo(3, 0) }, findings: [] },
  ]);
});

test('the plot shows the voice at its time and frequency, under its mark', async () => {
  const { width, data } = PNG.sync.read(Buffer.from((await analyzeAudio(wavBytes(WHOLE, RATE))).png));
  const pixel = (seconds, y) => [
    ...data.subarray(4 * (y * width + Math.round(100 + (1320 * seconds * RATE) / WHOLE.length))).subarray(0, 3),
  ];
  const brightness = (seconds, hz) =>
    pixel(seconds, 299 - Math.floor((hz / 4000) * 240)).reduce((sum, part) => sum + part);
  expect(brightness(16, 300)).toBeGreaterThan(600);
  expect([brightness(16, 960), brightness(10, 300)]).toEqual([6, 6]);
  expect(pixel(16, 37)).toEqual([110, 175, 255]);
});

test('a recording without samples still has a plot', async () => {
  expect((await analyzeAudio(wavBytes(silence(0), RATE))).png.length).toBeGreaterThan(100);
});

test.each([0.94, 0.96, 1.04, 1.06, 1.07, 0.88])(
  'a recording at %d of its speed is blamed on that alone',
  async (speed) => {
    const rate = 44_100;
    const samples = encodeAlert(HEADER, { rate, message: sine(300, 3, rate) });
    const { hints, transmissions } = await examined(wavBytes(samples, Math.round(rate * speed)));
    const said = [...hints, ...transmissions.flatMap(({ findings }) => findings)];
    const error = new RegExp(
      `${Math.round(100 * Math.abs(speed - 1)) - 1}.9|${Math.round(100 * Math.abs(speed - 1))}.[01]`,
    );
    const isCause = (sentence) => error.test(sentence) && sentence.includes(speed > 1 ? '% fast' : '% slow');
    const isRight = (sentence) =>
      isCause(sentence) || /^(Only 1 of the 3 header|No EOM)|right at 44100 Hz/.test(sentence);
    expect(said.filter((sentence) => isCause(sentence) || sentence.includes('44100'))).not.toEqual([]);
    expect(said.filter((sentence) => !isRight(sentence))).toEqual([]);
  },
);
