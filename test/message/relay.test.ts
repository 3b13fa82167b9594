import { describe, expect, test } from 'vitest';
import { hasWitness, needs } from '../support/needs.js';
import { direwolf, multimon } from '../support/outside.js';
import { alert, header, RATE, rehearse, stage, studio } from '../support/rehearsal.js';
import { allWords, said } from '../support/words.js';

const { pause, bursts, tone, voice, join } = studio();
const TOR = header('TOR');
const OURS = TOR.replace('KYYY/AM ', 'KXXX/FM ');
const EOM = bursts('NNNN');
const BURST_SECONDS = ((16 + TOR.length) * 8 * 6) / 3125;

const relay = (samples, seconds = samples.length / RATE + 20, config = {}) =>
  rehearse(seconds, { config, plays: [['lp1', samples]] });
const ofKind = (parts, kind) => parts.filter((part) => part.kind === kind && part.seconds > 0.1);

function inNoise(samples, amplitude) {
  let state = 1;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return samples.map(
    (sample) =>
      sample + amplitude * Math.SQRT2 * (uniform() + uniform() + uniform() + uniform() + uniform() + uniform() - 3),
  );
}

describe('an automatic relay', () => {
  test('is read by outside decoders as three headers with only the sender changed, and three EOMs', async (context) => {
    needs(context, 'multimon-ng', 'atest', 'sox');
    const { air, rate } = await rehearse(45, {
      config: { devices: { rate: 48000 } },
      plays: [['lp1', studio(22050).alert(TOR, { seconds: 5 }), 0, 22050]],
    });
    expect(direwolf({ samples: air, rate })).toEqual([OURS, OURS, OURS, 'NNNN', 'NNNN', 'NNNN']);
    expect(multimon({ samples: air, rate })).toEqual([OURS, 'NNNN', 'NNNN', 'NNNN']);
  });

  test('starts within 1.5 s of the second burst, and has our own tone and the whole voice with no gap', async () => {
    const scene = await relay(alert(TOR, { seconds: 20 }));
    const [start, eom] = scene.heard();
    expect(start.header).toBe(OURS);
    expect(start.at - (2 * BURST_SECONDS + 1)).toBeGreaterThan(0);
    expect(start.at - (2 * BURST_SECONDS + 1)).toBeLessThan(1.5);
    const parts = scene.timeline();
    const [[attention], [speech]] = [ofKind(parts, 'two-tone'), ofKind(parts, 'speaker 1')];
    expect(attention.from - start.at).toBeCloseTo(3 * (BURST_SECONDS + 1), 0);
    expect(attention.seconds).toBeCloseTo(8, 0);
    expect(speech.from - attention.to).toBeLessThan(0.7);
    expect(speech.seconds).toBeCloseTo(20, 0);
    expect(speech.words).toEqual(allWords(20));
    expect(eom.at - speech.to).toBeGreaterThan(0.95);
    expect(eom.at - speech.to).toBeLessThan(1.6);
    expect(scene.all({ type: 'transmit' })).toMatchObject([
      { phase: 'start', header: OURS },
      { phase: 'end', outcome: 'complete', voice: true },
    ]);
  });

  test("waits out Weather Radio's pauses, and replaces its tone", async () => {
    const scene = await relay(join(bursts(TOR), pause(2), tone('nws', 10), pause(5), voice(10), pause(3), EOM));
    const parts = scene.timeline();
    const [speech] = ofKind(parts, 'speaker 1');
    const lag = speech.from - (3 * (BURST_SECONDS + 1) + 17);
    expect([ofKind(parts, 'nws').length, ofKind(parts, 'two-tone').length]).toEqual([0, 1]);
    expect(speech.words).toEqual(allWords(10));
    expect(lag).toBeGreaterThan(1);
    expect(lag).toBeLessThan(2);
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
  });

  test('sends 8 s of tone for a source that sends 25', async () => {
    const parts = (await relay(join(bursts(TOR), tone('two-tone', 25), voice(5), pause(), EOM))).timeline();
    expect(ofKind(parts, 'two-tone').map(({ seconds }) => Math.round(seconds))).toEqual([8]);
    expect(said(parts, 1)).toEqual(allWords(5));
  });

  test('sends no attention signal when there is no message, even with sound in the pauses', async () => {
    const bare = alert(TOR);
    const program = studio(RATE, -30).voice(bare.length / RATE, 2);
    for (const samples of [bare, bare.map((sample, i) => sample + program[i])]) {
      const scene = await relay(samples);
      expect(scene.aired()).toEqual(['TOR', 'EOM']);
      expect(scene.timeline().filter(({ kind }) => kind === 'two-tone' || kind === 'speaker 2')).toEqual([]);
    }
  });

  test('sends an attention signal for a message that came without one', async () => {
    const parts = (await relay(join(bursts(TOR), voice(6), pause(), EOM))).timeline();
    expect(ofKind(parts, 'two-tone')).toHaveLength(1);
    expect(said(parts, 1)).toEqual(allWords(6));
  });

  test('cuts a stray burst and a tone out of the voice, and takes no silence for an EOM', async (context) => {
    const stray = bursts(header('RWT'), 1);
    const scene = await relay(
      join(
        bursts(TOR),
        tone(),
        voice(4, 1),
        stray,
        voice(12, 2),
        tone('nws', 8),
        voice(4, 3),
        pause(20),
        voice(4, 4),
        pause(),
        EOM,
      ),
    );
    const parts = scene.timeline();
    expect([1, 2, 3, 4].map((speaker) => said(parts, speaker))).toEqual([4, 12, 4, 4].map(allWords));
    expect(parts.filter(({ kind }) => kind === 'nws')).toEqual([]);
    if (hasWitness(context, 'atest', 'sox')) {
      expect(direwolf({ samples: scene.air, rate: RATE })).toEqual([OURS, OURS, OURS, 'NNNN', 'NNNN', 'NNNN']);
    }
  });

  test.for([0, 1, 2])('is whole with header burst %i missing', async (missing) => {
    const three = [0, 1, 2].map((index) => (index === missing ? pause(BURST_SECONDS + 1) : bursts(TOR, 1)));
    const scene = await relay(join(...three, tone(), pause(), voice(5), pause(), bursts('NNNN', 1)));
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
    expect(said(scene.timeline(), 1)).toEqual(allWords(5));
  });

  test.for([0.002, 0.03, 0.12])('keeps every word in noise of %f', async (amplitude) => {
    const scene = await relay(inNoise(join(pause(), alert(TOR, { seconds: 6 })), amplitude));
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
    expect(said(scene.timeline(), 1)).toEqual(allWords(6));
  });

  test('brings a quiet source with a DC offset up to our level', async () => {
    const scene = await relay(
      studio(RATE, -30)
        .alert(TOR, { seconds: 5 })
        .map((sample) => sample + 0.1),
    );
    const [{ from, to }] = ofKind(scene.timeline(), 'speaker 1');
    const speech = scene.air.subarray((from + 0.1) * RATE, (to - 0.1) * RATE);
    expect(speech.reduce((a, b) => Math.max(a, b))).toBeCloseTo(0.5, 1);
    expect(speech.reduce((a, b) => Math.min(a, b))).toBeCloseTo(-0.5, 1);
  });

  test('never clips a voice that is far louder than its header', async () => {
    const scene = await relay(join(studio(RATE, -26).bursts(TOR), pause(), voice(5), pause(), EOM));
    expect(scene.air.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0)).toBeLessThan(0.9);
    expect(said(scene.timeline(), 1)).toEqual(allWords(5));
  });

  test('puts a missing final dash and padding right', async () => {
    const scene = await relay(alert(TOR.replace('KYYY/AM -', 'KYYY')));
    expect(scene.heard()[0].header).toBe(OURS);
  });
});

describe('a message with no EOM', () => {
  test('is closed after two minutes of voice', async () => {
    const scene = await relay(alert(TOR, { seconds: 140, eom: false }));
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
    expect(ofKind(scene.timeline(), 'speaker 1')[0].seconds).toBeCloseTo(120, -0.3);
    expect(scene.all({ what: 'no-eom' })).toHaveLength(1);
  });

  test('is closed even if nothing at all follows its header, or a tone that never ends', async () => {
    for (const samples of [bursts(TOR), join(bursts(TOR), tone('nws', 200))]) {
      const scene = await relay(samples, 180);
      expect(scene.aired()).toEqual(['TOR', 'EOM']);
    }
  });

  test('is closed by a new header on its input, and both air', async () => {
    const scene = await relay(
      join(alert(TOR, { seconds: 5, eom: false }), alert(header('FFW'), { seconds: 5, speaker: 2 })),
      80,
    );
    expect(scene.aired()).toEqual(['TOR', 'EOM', 'FFW', 'EOM']);
    expect([1, 2].map((speaker) => said(scene.timeline(), speaker))).toEqual([allWords(5), allWords(5)]);
  });
});

describe('an input that fails during a message', () => {
  const cutShort = alert(TOR, { seconds: 8, eom: false });

  test('leaves the message closed with an EOM', async () => {
    const scene = await stage({ plays: [['lp1', cutShort]] });
    await scene.until(cutShort.length / RATE);
    scene.box.inputs[0].down('unplugged');
    await scene.until(40);
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
    expect(scene.alarms()).toEqual(['input-down', 'interrupted']);
  });

  test('is replaced by another that carries the same alert', async () => {
    const scene = await rehearse(70, {
      plays: [
        ['lp1', cutShort],
        ['nwr', alert(TOR, { seconds: 20, speaker: 2 }), 2],
      ],
    });
    const parts = scene.timeline();
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
    expect([...new Set([...said(parts, 1), ...said(parts, 2)])]).toEqual(allWords(20));
  });
});

describe('other ways to relay', () => {
  test('header and EOM alone', async () => {
    const scene = await relay(alert(TOR, { seconds: 5 }), 40, {
      rules: [{ events: ['TOR'], action: 'auto', voice: false }],
    });
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
    expect(new Set(scene.timeline().map(({ kind }) => kind))).toEqual(new Set(['silence', 'other']));
  });

  test('a decoder-only station airs the voice without codes or tone', async () => {
    const scene = await relay(alert(TOR, { seconds: 5 }), 40, { station: { decoder_only: true } });
    expect(scene.aired()).toEqual([]);
    expect(ofKind(scene.timeline(), 'two-tone')).toEqual([]);
    expect(said(scene.timeline(), 1)).toEqual(allWords(5));
  });

  test('the level, the tone and its length can be set', async () => {
    const scene = await relay(alert(TOR, { seconds: 5 }), 50, {
      output: { level: -12, attention: 'nws', attention_length: '10s' },
    });
    expect(ofKind(scene.timeline(), 'nws').map(({ seconds }) => Math.round(seconds))).toEqual([10]);
    expect(scene.air.reduce((a, b) => Math.max(a, b))).toBeCloseTo(0.25, 1);
  });
});
