import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { encodeAlert } from '../../src/modem/encoder.js';
import { SPAN_LAG_SECONDS } from '../../src/modem/events.js';
import { Receiver } from '../../src/modem/receiver.js';
import { sine } from '../support/audio.js';
import { CHANNELS, record } from '../support/simulator/channels.js';
import { echo, fading, hiss, whistle } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { latencies, receive } from '../support/simulator/score.js';
import { alert, burst, RATE, silence, thrice, tones } from '../support/simulator/sender.js';

const HEADER = 'ZCZC-EAS-DMO-016001-016027+0015-0631730-KXXX    -';
const ofType = (events, type) => events.filter((event) => event.type === type);
const digits = (width, min, max) => fc.integer({ min, max }).map((value) => String(value).padStart(width, '0'));

const legalHeader = fc
  .tuple(
    fc.constantFrom('EAS', 'WXR', 'CIV', 'PEP'),
    fc.stringMatching(/^[A-Z]{3}$/),
    fc.array(digits(6, 0, 999_999), { minLength: 1, maxLength: 31, size: 'max' }),
    fc.constantFrom('0015', '0030', '0045', '0100', '0630', '9930'),
    fc.tuple(digits(3, 1, 366), digits(2, 0, 23), digits(2, 0, 59)),
    fc.stringMatching(/^[A-Z0-9][A-Z0-9/ ]{7}$/),
  )
  .map(
    ([originator, event, places, period, time, sender]) =>
      `ZCZC-${originator}-${event}-${places.join('-')}+${period}-${time.join('')}-${sender}-`,
  );
const chunkSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 300, max: 70_000 })), {
  minLength: 1,
  maxLength: 6,
});

/** One burst with `share` of another text mixed in, which leaves doubt only where they differ. */
function blend(text, other, share) {
  const samples = burst(other, new Dice(2));
  return burst(text, new Dice(2)).map((sample, i) => (1 - share) * sample + share * samples[i]);
}

function inChunks(samples, rate, sizes) {
  const receiver = new Receiver(rate),
    events = [];
  for (let at = 0, turn = 0; at < samples.length; turn++)
    events.push(...receiver.push(samples.subarray(at, (at += sizes[turn % sizes.length]))));
  return [...events, ...receiver.flush()];
}

test('any legal header survives encode then decode, at any rate and chunking', () => {
  const rates = fc.oneof(fc.constantFrom(8000, 11_025, 44_100, 192_000), fc.integer({ min: 8000, max: 192_000 }));
  fc.assert(
    fc.property(legalHeader, rates, chunkSizes, (header, rate, sizes) => {
      const events = inChunks(encodeAlert(header, { rate }), rate, sizes);
      expect(ofType(events, 'header')).toMatchObject([{ header, validation: 'valid' }]);
      expect(ofType(events, 'eom')).toHaveLength(1);
      expect(ofType(events, 'burst').map(({ text }) => text)).toEqual([header, header, header, 'NNNN', 'NNNN', 'NNNN']);
    }),
    { numRuns: 40 },
  );
});

test('every event and measurement is the same however damaged audio is cut up', () => {
  const { samples } = record({ ebN0: 8, path: (clean) => whistle(clean, 1850, 0) }, 2, 1);
  const whole = receive(samples);
  expect(ofType(whole, 'header')).toHaveLength(2);
  fc.assert(
    fc.property(chunkSizes, (sizes) => void expect(inChunks(samples, RATE, sizes)).toEqual(whole)),
    { numRuns: 8 },
  );
});

test('receivers that run side by side do not affect each other', () => {
  const recordings = [1, 2].map((seed) => record({ ebN0: 8 }, 1, seed).samples);
  const receivers = recordings.map(() => new Receiver(RATE)),
    events = [[], []];
  for (let at = 0; at < 16 * RATE; at += 1000)
    receivers.forEach((receiver, i) => events[i].push(...receiver.push(recordings[i].subarray(at, at + 1000))));
  expect(events.map((some, i) => [...some, ...receivers[i].flush()])).toEqual(
    recordings.map((samples) => receive(samples)),
  );
});

test.each([11, 30])('a header is valid within 0.3 s of the end of the burst that makes it so, at %i dB', (ebN0) => {
  const waits = latencies(record({ ebN0 }, 60, 1).samples);
  expect(waits.length).toBeGreaterThan(50);
  expect(Math.max(...waits)).toBeLessThan(0.3);
});

test.each(['A dropout in each burst', 'Fading by 15 dB, 0.2 to 3 Hz', 'Samples lost in one burst'])(
  'with %s, each span ends, and is told in time to be cut from a relay',
  (name) => {
    const { samples } = record(CHANNELS[name], 3, 1);
    const receiver = new Receiver(RATE),
      edges = [];
    for (let at = 0; at < samples.length; at += 441) {
      for (const span of ofType(receiver.push(samples.subarray(at, at + 441)), 'span')) {
        expect(at / RATE - span.at).toBeLessThan(SPAN_LAG_SECONDS);
        if (span.kind === 'burst') edges.push(span.edge);
      }
    }
    expect(edges).toEqual(Array(18).fill(['start', 'end']).flat());
  },
);

test('measures each burst', () => {
  const dice = new Dice(1);
  const [first] = ofType(
    receive(
      hiss(
        alert(HEADER, dice, { baud: 1.008, pitch: 0.99, keying: 'switched', twistDb: -4, preambleBytes: 11 }),
        16,
        dice,
      ),
    ),
    'burst',
  );
  const expected = {
    at: [1, 0.01],
    baud: [525, 0.2],
    markHz: [2062.5, 0.5],
    spaceHz: [1546.9, 0.5],
    twistDb: [-4, 0.7],
    levelDbfs: [-20, 1],
    snrDb: [16 - 7.6, 1],
    preambleBytes: [11, 0],
  };
  for (const [field, [value, tolerance]] of Object.entries(expected))
    expect(Math.abs(first[field] - value), field).toBeLessThanOrEqual(tolerance);
});

test.each([
  ['two-tone', [853, 960], 25],
  ['nws', [1050], 8],
])('times the %s attention signal, with or without a header', (kind, frequencies, seconds) => {
  const dice = new Dice(1);
  for (const before of [silence(2), thrice(HEADER, dice)]) {
    const found = ofType(
      receive(hiss(concat([before, tones(frequencies, seconds), silence(1)]), 20, dice)),
      'attention',
    );
    expect(found).toMatchObject([
      { kind, at: expect.closeTo(before.length / RATE, 1), seconds: expect.closeTo(seconds, 1) },
    ]);
  }
});

test('a 1 kHz line-up tone is no attention signal', () => {
  expect(receive(sine(1000, 10, RATE))).toEqual([]);
});

test('bursts that are each wrong in another place are recovered, and never valid', () => {
  const dice = new Dice(1);
  const damaged = [
    ['016001', '016009'],
    ['0631730', '0231730'],
    ['KXXX', 'KXYX'],
  ].map(([right, wrong]) => HEADER.replace(right, wrong));
  const found = ofType(
    receive(hiss(concat(damaged.flatMap((text) => [silence(1), burst(text, dice)])), 20, dice)),
    'header',
  );
  expect(found).toMatchObject([{ header: HEADER, validation: 'recovered' }]);
  expect(found[0].confidence).toBeGreaterThan(0.99);
});

test('two bursts that share a doubtful bit are not valid', () => {
  // The bit is nearly half one tone and half the other, the wrong one a little louder.
  const wrong = HEADER.replace('016001', '016003'),
    dice = new Dice(1);
  const doubtful = blend(HEADER, wrong, 0.52);
  const events = receive(hiss(concat([silence(1), doubtful, silence(1), doubtful, silence(1)]), 45, dice));
  expect(ofType(events, 'burst').map(({ text }) => text)).toEqual([wrong, wrong]);
  expect(ofType(events, 'header')).toMatchObject([{ validation: 'unverified' }]);
});

test.each([
  ['the space tone is weak and the sender is padded with spaces', { twistDb: 12 }],
  [
    'each burst fades toward its end',
    { spoil: (samples) => samples.map((sample, i) => sample * 10 ** (-0.9 * (i / samples.length) ** 3)) },
  ],
])('a header is not cut short when %s', (_, sender) => {
  const dice = new Dice(1);
  expect(ofType(receive(hiss(alert(HEADER, dice, sender), 30, dice)), 'header')).toMatchObject([
    { header: HEADER, validation: 'valid' },
  ]);
});

test.each(['STATEEOC', 'UUUUUUUU', 'WWWWWWWW', 'KUWUEWUU'])(
  'the sender %s, which looks like a preamble, is read to its end wherever the burst starts',
  (sender) => {
    const header = `ZCZC-CIV-DMO-016027+0015-3551027-${sender}-`,
      dice = new Dice(1);
    const samples = concat(
      Array.from({ length: 12 }, () => [silence(dice.between(1, 1.1)), burst(header, dice)]).flat(),
    );
    expect(ofType(receive(hiss(samples, 30, dice)), 'burst').map(({ text }) => text)).toEqual(Array(12).fill(header));
  },
);

test.each([[['doubtful', 'doubtful']], [['whole', 'spoiled', 'spoiled']]])(
  'bursts whose final dashes are %j are not valid without one',
  (dashes) => {
    const dice = new Dice(1),
      spoiled = `${HEADER.slice(0, -1)}\r`;
    const share = { whole: 0, doubtful: 0.52, spoiled: 1 };
    const events = receive(
      hiss(concat(dashes.flatMap((dash) => [silence(1), blend(HEADER, spoiled, share[dash])])), 45, dice),
    );
    expect(ofType(events, 'burst').filter(({ text }) => `${text}-` === HEADER)).toHaveLength(2);
    expect(ofType(events, 'header').map(({ validation }) => validation)).not.toContain('valid');
  },
);

test('an attention signal that fades is still one signal', () => {
  const dice = new Dice(1);
  const samples = hiss(
    fading(concat([silence(1), thrice(HEADER, dice), tones([853, 960], 8), silence(1)]), 1.5, 15, dice),
    25,
    dice,
  );
  expect(ofType(receive(samples), 'attention')).toMatchObject([{ kind: 'two-tone', seconds: expect.closeTo(8, 0) }]);
});

test('samples that are no sound do not deafen it', () => {
  const dice = new Dice(1);
  const wild = Float32Array.from({ length: RATE }, () => dice.oneOf([NaN, Infinity, -1e38, 1e-42, 9e5, -9e5]));
  expect(ofType(receive(concat([wild, alert(HEADER, dice)])), 'header')).toMatchObject([
    { header: HEADER, validation: 'valid' },
  ]);
});

test.each([
  [5.7, 0.7],
  [8, 0.8],
  [3.2, 0.85],
])('one EOM burst is read under an echo %f ms late and %f as strong, which a wrong byte explains well', (ms, gain) => {
  const dice = new Dice(1);
  const clean = concat([silence(1), burst('NNNN', dice), silence(1)]);
  expect(ofType(receive(hiss(echo(clean, ms, gain), 25, dice)), 'eom')).toHaveLength(1);
});
