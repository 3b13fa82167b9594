import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verifyAudio } from '../../src/analysis/verify/recording.js';
import { concat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { encodeAlert } from '../../src/modem/encoder.js';
import { floatWav, sine } from '../support/audio.js';
import { endec } from '../support/cli.js';
import { needs, ROOT, SHARED } from '../support/needs.js';
import { type AlertParts, HEADER, recorded, RECORDINGS, wholeAlert } from '../support/simulator/conforming.js';
import { hiss, mix, whistle } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { BIT_SECONDS, lowBitFirst, PEAK, RATE, type Sender, silence, tones } from '../support/simulator/sender.js';
import { needsOrStandsIn } from '../support/stand-ins.js';

const made = (parts?: AlertParts) => wholeAlert(new Dice('verify'), parts);
const thrice = (from: string, to: string) => ({ headers: Array<string>(3).fill(HEADER.replace(from, to)) });
const ratio = (db: number) => 10 ** (db / 20);

/** `others` has the result of each check that did not pass. */
async function verified(samples: Float32Array, rate = RATE) {
  const { transmissions, checks: own } = await verifyAudio(wavBytes(samples, rate));
  const checks = [...own, ...transmissions.flatMap((each) => each.checks)];
  return {
    findings: transmissions.flatMap(({ findings }) => findings),
    byId: Object.fromEntries(checks.map((check) => [check.id, check])),
    failed: checks.filter(({ result }) => result === 'fail').map(({ id }) => id),
    others: Object.fromEntries(checks.filter(({ result }) => result !== 'pass').map(({ id, result }) => [id, result])),
  };
}

/** Sines, each as its frequency and its level relative to one tone of the attention signal. */
function synth(seconds: number, sines: number[][]): Float32Array {
  return sines.map(([hz, gain = 1]) => sine(hz, seconds, RATE, (gain * PEAK) / 2)).reduce((a, b) => mix(a, b, 1));
}

test.for([22_050, 48_000])('our own encoder passes every check at %i Hz', async (rate) => {
  const { byId, others } = await verified(encodeAlert(HEADER, { rate, message: tones([400], 2, rate) }), rate);
  expect(others).toEqual({});
  expect(Object.keys(byId)).toHaveLength(27);
});

test.for<[string, AlertParts]>([
  ['the eighth bit set', { sender: { bitsOf: (byte) => lowBitFirst(byte | 128) } }],
  ['a bit rate 0.4% high', { sender: { baud: 1.004 } }],
  ['tones 0.4% low', { sender: { pitch: 0.996 } }],
  ['pauses of 1.13 s', { pause: 1.13 }],
  ['pauses of 0.88 s', { pause: 0.88, afterHeader: 0.88, beforeEom: 0.88 }],
  ['long pauses around the message', { afterHeader: 3, beforeEom: 3 }],
  ['25 s of attention signal', { attention: tones([853, 960], 25) }],
  ['no message', { attention: silence(0), message: silence(0), afterHeader: 0, beforeEom: 0 }],
  ['a sender in lower case', thrice('KXXX', 'kxxx')],
  ['a marine zone and a whole state', thrice('016001-016027', '073530-016000')],
])('passes %s', async ([, parts]) => {
  expect((await verified(made(parts))).others).toEqual({});
});

// Where `decode` has a finding on the same question, it is given too.
test.for<[string, AlertParts, string[], RegExp?]>([
  ['a bit rate 0.6% high', { sender: { baud: 1.006 } }, ['bit-rate'], /bit rate is 52[34]/],
  ['a clock 2% slow', { sender: { baud: 0.98, pitch: 0.98 } }, ['bit-rate', 'mark', 'space'], /2.0% slow/],
  ['tones 0.6% low', { sender: { pitch: 0.994 } }, ['mark', 'space'], /mark tone is 207/],
  ['a preamble of 15 bytes', { sender: { preambleBytes: 15 } }, ['preamble'], /15 bytes/],
  ['a preamble of 17 bytes', { sender: { preambleBytes: 17 } }, ['preamble'], /17 bytes/],
  ['pauses of 1.18 s', { pause: 1.18 }, ['header-pauses', 'eom-pauses'], /1.18 and 1.18/],
  ['pauses of 0.82 s', { pause: 0.82 }, ['header-pauses', 'eom-pauses'], /0.82 and 0.82/],
  ['short pauses around the message', { afterHeader: 0.8, beforeEom: 0.8 }, ['pause-after-header', 'pause-before-eom']],
  ['pauses of 3.5 s', { pause: 3.5, eoms: 1 }, ['header-pauses', 'eom-bursts'], /3.50 and 3.50/],
  ['two headers', { headers: [HEADER, HEADER] }, ['header-bursts'], /Only 2/],
  ['four headers', { headers: [HEADER, HEADER, HEADER, HEADER] }, ['header-bursts']],
  [
    'headers that differ',
    { headers: [HEADER, HEADER, HEADER.replace('1730', '1731')] },
    ['headers-identical'],
    /disagree/,
  ],
  ['two EOMs', { eoms: 2 }, ['eom-bursts'], /Only 2/],
  ['four EOMs', { eoms: 4 }, ['eom-bursts']],
  ['no EOM', { eoms: 0 }, ['eom-bursts'], /No EOM/],
  [
    'a message with no attention signal',
    { attention: silence(0), message: tones([400], 5) },
    ['attention'],
    /No attention/,
  ],
  ['7.6 s of attention signal', { attention: tones([853, 960], 7.6) }, ['attention-length'], /too short/],
  ['25.4 s of attention signal', { attention: tones([853, 960], 25.4) }, ['attention-length'], /too long/],
  ['a message of 125 s', { message: tones([400], 125) }, ['message-length'], /lasts 125 s/],
  ['an unknown originator', thrice('EAS', 'XYZ'), ['originator']],
  ['an unknown event', thrice('DMO', 'QQQ'), ['event']],
  ['an unknown county', thrice('016027', '016998'), ['locations']],
  ['a period off the steps', thrice('+0015', '+0115'), ['duration']],
  ['hour 24', thrice('0631730', '0632430'), ['issued']],
  ['a short sender', thrice('FM -', 'FM-'), ['sender']],
  ['no final dash', thrice('FM -', 'FM1'), ['delimiters']],
])('fails %s, and nothing else', async ([, parts, ids, finding]) => {
  const { failed, findings } = await verified(made(parts));
  expect(failed).toEqual(ids);
  expect(findings.join('\n')).toMatch(finding ?? /^$/);
});

test('passes a message of 120 s', async () => {
  expect((await verified(made({ message: tones([400], 120) }))).others).toEqual({});
});

test.for<[string, number, number[][], string]>([
  ['attention-853', 853.35, [[853.35], [960]], 'pass'],
  ['attention-853', 853.7, [[853.7], [960]], 'fail'],
  ['attention-960', 959.65, [[853], [959.65]], 'pass'],
  ['attention-960', 959.3, [[853], [959.3]], 'fail'],
  ['attention-balance', 0.6, [[853], [960, ratio(0.6)]], 'pass'],
  ['attention-balance', -1.4, [[853], [960, ratio(-1.4)]], 'fail'],
  ['attention-distortion', 4.8, [[853], [960], [1706, 0.048]], 'pass'],
  ['attention-distortion', 5.2, [[853], [960], [1920, 0.02], [2880, 0.048]], 'fail'],
  ['out-of-band', -40.5, [[853], [960], [6000, 2 * ratio(-40.5)]], 'pass'],
  ['out-of-band', -39.5, [[853], [960], [6000, 2 * ratio(-39.5)]], 'fail'],
  ['out-of-band', -39.5, [[853], [960], [120, 2 * ratio(-39.5)]], 'fail'],
])('measures %s of %d in plain sines', async ([id, value, sines, result]) => {
  const { byId, others } = await verified(made({ attention: synth(8, sines) }));
  expect(others).toEqual(result === 'pass' ? {} : { [id]: result });
  expect(Math.abs(byId[id].value! - value)).toBeLessThan(0.06);
});

test.for([
  [1.004, 0.996, []],
  [1.006, 1, ['mark']],
  [1, 0.994, ['space']],
  [1.006, 0.994, ['mark', 'space']],
] as const)('measures a mark at %d and a space at %d of nominal, each by itself', async ([mark, space, ids]) => {
  const hz = [1562.5 * space, (6250 / 3) * mark];
  const bits = [...Array<number>(16).fill(0xab), ...Buffer.from(HEADER)].flatMap(lowBitFirst);
  let cycles = 0;
  const burst = silence(bits.length * BIT_SECONDS).map((_, i) => {
    cycles += hz[bits[Math.floor(i / RATE / BIT_SECONDS)]] / RATE;
    return PEAK * Math.sin(2 * Math.PI * cycles);
  });
  const { failed, byId, findings } = await verified(concat([1, 2, 3].flatMap(() => [burst, silence(1)])));
  expect(failed).toEqual([...ids, 'eom-bursts']);
  expect([byId.space.value, byId.mark.value]).toEqual(hz.map((each) => expect.closeTo(each, 0)));
  expect(findings.flatMap((finding) => /^The (\w+) tone is/.exec(finding)?.[1] ?? [])).toEqual(ids);
});

test('a clipped attention signal fails, even if only a little, and one that is smoothly bent does not pass', async () => {
  const clipped = (db: number) =>
    made({ attention: synth(8, [[853], [960]]).map((sample) => Math.max(-0.1, Math.min(0.1, sample * ratio(db)))) });
  for (const db of [3, 10]) expect((await verified(clipped(db))).others['attention-distortion']).toBe('fail');
  const attention = tones([853, 960], 8).map((sample) => PEAK * Math.tanh(sample / PEAK));
  expect((await verified(made({ attention }))).byId['attention-distortion']).toMatchObject({
    result: 'unknown',
    note: expect.stringContaining('distort each other'),
  });
});

const pair = (low: number, high: number, db = 0) => mix(tones([low], 8), tones([high], 8), ratio(db)).map((x) => x / 2);
const inEoms = (sender: Sender) => ({ odd: { 3: sender, 4: sender, 5: sender } });

test.for<[string, AlertParts, Record<string, RegExp>]>([
  ['a short EOM', { eomText: 'NNN' }, { 'burst-endings': /^"NNN" in the EOMs$/ }],
  ['a long EOM', { eomText: 'NNNNNN' }, { 'burst-endings': /^"NNNNNN" in the EOMs$/ }],
  ['text after the header', thrice('FM -', 'FM -HELLO'), { 'burst-endings': /^"-HELLO" in the headers$/ }],
  ['a preamble of 0xAA', { sender: { preambleBytes: 0, before: Array(16).fill(0xaa) } }, { preamble: /^16 of 0xAA$/ }],
  ['a clipped first preamble', { odd: { 0: { preambleBytes: 4 } } }, { preamble: /^4 bytes in header 1$/ }],
  ['a short second preamble', { odd: { 1: { preambleBytes: 8 } } }, { preamble: /^8 bytes in header 2$/ }],
  ['a long last preamble', { odd: { 5: { preambleBytes: 24 } } }, { preamble: /^24 bytes in EOM 3$/ }],
  ['one fast header', { odd: { 1: { baud: 1.02 } } }, { 'bit-rate': /^531\S+ bit.s in header 2$/ }],
  ['fast EOMs', inEoms({ baud: 1.02 }), { 'bit-rate': /^53\S+ bit.s in the EOMs$/ }],
  ['sharp EOMs', inEoms({ pitch: 1.01 }), { mark: /^210.* in the EOMs$/, space: /^157.* in the EOMs$/ }],
  [
    'fast bursts and a true tone',
    { sender: { baud: 1.06, pitch: 1.06 } },
    { 'bit-rate': /^55/, mark: /^22/, space: /^16/ },
  ],
  ['mistuned tones', { attention: pair(880, 1000) }, { attention: /^880 and 1000 Hz$/ }],
  ['one tone', { attention: tones([853], 8) }, { attention: /^853 Hz alone$/ }],
  ['a short message with no tone', { attention: silence(0) }, { attention: /^none heard$/ }],
  ['a tone just off', { attention: pair(853.6, 960) }, { 'attention-853': /^853.60 Hz$/ }],
  ['tones just out of balance', { attention: pair(853, 960, 1.25) }, { 'attention-balance': /^1.[23] dB$/ }],
  [
    'a loud spur',
    { attention: mix(pair(853, 960), tones([5000], 8), 0.3) },
    { 'out-of-band': /^-10.5 dB at 500. Hz|499. Hz$/ },
  ],
  ['no final dash', thrice('FM -', 'FM1'), { delimiters: /no final dash/ }],
])('says just what is wrong with %s, and doubts nothing', async ([, parts, readings]) => {
  const { byId, others } = await verified(made(parts));
  expect(others).toEqual(Object.fromEntries(Object.keys(readings).map((id) => [id, 'fail'])));
  for (const [id, reading] of Object.entries(readings)) expect(byId[id].measured).toMatch(reading);
});

test('one burst that is a little off may have been spliced, so it neither passes nor fails', async () => {
  const odd = { 1: { preambleBytes: 15 }, 3: { after: [...Buffer.from('N')] } };
  expect((await verified(made({ odd }))).others).toEqual({ preamble: 'unknown', 'burst-endings': 'unknown' });
});

test('preambles a byte short do not convict where the headers were spliced too', async () => {
  const headers = [HEADER, HEADER.replace('016001', '01601'), HEADER];
  expect((await verified(made({ headers, sender: { preambleBytes: 15 } }))).others.preamble).toBe('unknown');
});

test('a few stray bytes pass, and are shown', async () => {
  const { byId, others } = await verified(made({ sender: { after: [0, 0, 0xff] } }));
  expect(others).toEqual({});
  expect(byId['burst-endings'].measured).toBe('then 0x00 0x00 0xFF');
});

test('a recording that starts in the preamble, or stops in the last EOM, does not convict', async () => {
  expect((await verified(made().subarray(1.1 * RATE))).others).toEqual({ preamble: 'unknown' });
  expect((await verified(made().subarray(0, -1.02 * RATE))).failed).toEqual([]);
});

test.for([
  [
    'a squelch on every header',
    () => [1, 3, 5].reduce((all, at) => all.fill(0, at * RATE - 99, (at + 0.1) * RATE), made()),
  ],
  ['a dropout in one preamble', () => made().fill(0, 3.02 * RATE, 3.1 * RATE)],
  ['a start in the second preamble', () => made().subarray(3.1 * RATE)],
  ['a stop in the first EOM', () => made().subarray(0, -3.63 * RATE)],
])('%s does not convict', async ([, recording]) => {
  const { failed, others } = await verified(recording());
  expect(failed).toEqual([]);
  expect(Object.values(others)).toContain('unknown');
});

test('a reading that cannot tell gives its reason', async () => {
  const { byId } = await verified(hiss(made(), 11, new Dice(1)));
  const doubted = Object.values(byId).filter(({ result, measured }) => result === 'unknown' && /\d/.test(measured));
  expect(doubted).not.toEqual([]);
  expect(doubted.filter(({ note }) => !note)).toEqual([]);
});

test('judges each channel that carries the header, but not crosstalk', async () => {
  const beside = async (right: Float32Array) => {
    const file = floatWav([made(), right.subarray(0, made().length)], RATE);
    const { transmissions, notices } = await verifyAudio(file);
    const failed = transmissions.flatMap(({ channel, checks }) =>
      checks.filter(({ result }) => result === 'fail').map(({ id }) => `${channel} ${id}`),
    );
    return { tables: transmissions.length, failed, notice: notices.join() };
  };
  const faulty = made({ attention: pair(853, 960, 3) });
  expect(await beside(faulty)).toEqual({ tables: 2, failed: ['2 attention-balance'], notice: '' });
  const alone = (words: string) => ({ tables: 1, failed: [], notice: expect.stringContaining(words) });
  expect(await beside(faulty.map((sample) => sample * ratio(-35)))).toEqual(alone('crosstalk from channel 1'));
  expect(await beside(made())).toEqual(alone('same results as channel 1'));
});

test('a spur fails if it comes and goes with the bursts, but may be the path if it stays in the pauses', async () => {
  const spoiled = whistle(made(), 6000, -25);
  const clean = made();
  const keyed = spoiled.map((sample, i) => (clean[i] === 0 ? 0 : sample));
  expect((await verified(keyed)).others).toEqual({ 'out-of-band': 'fail' });
  expect((await verified(spoiled)).byId['out-of-band']).toMatchObject({
    result: 'unknown',
    value: expect.closeTo(-25, 0),
    note: expect.stringContaining('A steady tone is over the limit'),
  });
});

test('a recording at 8 kHz cannot show what is above the band', async () => {
  expect((await verified(encodeAlert(HEADER, { rate: 8000 }), 8000)).others).toEqual({ 'out-of-band': 'unknown' });
});

test('noise hides distortion, but not a wrong bit rate or event', async () => {
  const attention = mix(tones([853, 960], 8), tones([1706], 8), 0.04);
  const sent = made({ attention, sender: { baud: 1.02 }, ...thrice('DMO', 'QQQ') });
  const { failed, others } = await verified(hiss(sent, 20, new Dice(1)));
  expect(failed).toEqual(['bit-rate', 'event']);
  expect(others['attention-distortion']).toBe('unknown');
});

test('a burst that was lost on the way, or an alert that was cut off, is not laid to the encoder', async () => {
  const dropout = made().fill(0, 2.9 * RATE, 4.2 * RATE);
  expect(await verified(dropout)).toMatchObject({ failed: [], others: { 'header-bursts': 'unknown' } });
  expect(await verified(made().subarray(0, 17 * RATE))).toMatchObject({
    failed: [],
    others: { 'eom-bursts': 'unknown' },
  });
  for (const cut of [made().subarray(1.5 * RATE), made().subarray(0, 12 * RATE), made().subarray(0, -1.2 * RATE)]) {
    expect((await verified(cut)).failed).toEqual([]);
  }
});

test.for([
  'Hiss, Eb/N0 11 dB',
  'Hiss, Eb/N0 32 dB',
  'Quiet MP3, 16 kbit/s',
  'Quiet AAC, 24 kbit/s',
  'Quiet GSM',
  'Telephone band, mu-law',
  'De-emphasis',
  "A recorder's clock, 0.1% fast",
  'A recorder set too high',
  'Crudely resampled from 8 kHz',
  'Echo of 0.5 to 10 ms, up to 0.7',
  'A microphone, with the room 6 dB louder',
])('a good encoder is not failed for this: %s', async (name, context) => {
  if (/MP3|AAC|GSM|mu-law/.test(name)) needs(context, 'ffmpeg');
  if (/De-emphasis|clock/.test(name)) await needsOrStandsIn(context, 'sox');
  const { failed, byId } = await verified(recorded(made(), RECORDINGS[name], new Dice(name)));
  expect(failed).toEqual([]);
  expect(Object.keys(byId)).toContain('bit-rate');
});

test.for<[string, (byte: number) => number[]]>([
  ['reversed bits', (byte) => lowBitFirst(byte).reverse()],
  ['start stop bits', (byte) => [0, ...lowBitFirst(byte), 1]],
  ['start stop bits', (byte) => [0, ...lowBitFirst(byte).slice(0, 7), 1, 1, 1]],
])('names the framing of %s', async ([measured, bitsOf]) => {
  const sent = hiss(made({ sender: { bitsOf, baud: 1.015 } }), 25, new Dice(1));
  expect((await verified(sent)).byId.framing).toMatchObject({ result: 'fail', measured });
});

test('bursts of something else are given no framing', async () => {
  expect((await verified(made({ sender: { bitsOf: (byte) => lowBitFirst(~byte) } }))).byId.framing).toBeUndefined();
});

test.for([
  ['not-same-msb-first.wav', 'in the other order'],
  ['not-same-start-stop-bits.wav', 'start and stop bits'],
])('the command says why %s does not read', ([name, why], context) => {
  needs(context, '../shared');
  expect(endec(['verify', join(SHARED, 'recordings', name)])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(why),
  });
});

test('the command exits with 1 if anything fails, in any transmission, or if there is nothing to verify', () => {
  const run = (samples: Float32Array, ...flags: string[]) =>
    endec(['verify', '-', ...flags], { input: wavBytes(samples, RATE) });
  expect(run(made())).toMatchObject({ status: 0, stdout: expect.stringMatching(/^pass +Bit rate +520\.8\d bit\/s/m) });
  const { status, events } = run(concat([made(), made({ eoms: 2 })]), '--json');
  expect(status).toBe(1);
  expect(events.filter(({ result }) => result === 'fail')).toMatchObject([
    { type: 'check', id: 'eom-bursts', header: HEADER, value: 2, limit: '3', paragraph: '11.31(c)' },
  ]);
  expect(run(silence(2))).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('nothing to verify'),
  });
  expect(endec(['verify', join(ROOT, 'absent.wav')])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no such file'),
  });
});
