import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from '../../src/index.js';
import { acceptedHeaders } from '../../src/test-set/decoder-log.js';
import { score } from '../../src/test-set/score.js';
import { rms } from '../support/audio.js';
import { endec, jsonLines, scratch } from '../support/cli.js';
import { hasWitness, needs, ROOT } from '../support/needs.js';
import {
  amplitudeAt,
  BIT_SECONDS,
  db,
  part,
  RATE,
  readBits,
  rmsBetween,
  samplesOf,
  sounds,
  soxSamplesOf,
  textOf,
} from './measure.js';

const TEST_CODES = ['DMO', 'RMT', 'RWT'];
const answersIn = (folder) => JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8'));
let set: string;
let answers;

beforeAll(() => {
  set = mkdtempSync(join(tmpdir(), 'endec-'));
  expect(endec(['generate', set]).status).toBe(0);
  answers = answersIn(set);
});
afterAll(() => rmSync(set, { recursive: true }));

const named = (name) => answers.find(({ file }) => file.endsWith(`-${name}.wav`));
const scoreOf = (text, printsBursts = false) => score(answers, acceptedHeaders(text, printsBursts));
const failures = ({ files }) => files.filter((each) => !each.passed && each.group !== 'extra').map(({ file }) => file);
const expectNear = (file, measured, claimed, within) => expect(Math.abs(measured - claimed), file).toBeLessThan(within);

/** The files that claim a condition, of which there must be some. */
function having(condition) {
  const found = answers.filter(({ conditions }) => condition in conditions);
  expect(found).not.toEqual([]);
  return found.map((answer) => ({ ...answer, ...answer.conditions, samples: samplesOf(join(set, answer.file)) }));
}

describe('the set', () => {
  test('has legal test headers, none a duplicate, and calls required only what has two clean bursts', () => {
    expect(answers.length).toBeGreaterThanOrEqual(30);
    expect(readdirSync(set).sort()).toEqual([...answers.map(({ file }) => file), 'answers.json']);
    const sent = answers.flatMap(({ bursts }) => bursts.filter(Boolean)).map(parse);
    expect(sent.flatMap(({ problems }) => problems)).toEqual([]);
    expect([...new Set(sent.map(({ event }) => event))].sort()).toEqual(TEST_CODES);
    expect(new Set(sent.map(({ issued }) => issued)).size).toBe(answers.length);
    expect(named('longest-header').header).toHaveLength(252);
    for (const { file, header, required, bursts, conditions } of answers) {
      const { dropouts = [], attention, eighthBit, eomBursts, ...damage } = conditions;
      const whole = bursts.filter((text, index) => text && !dropouts.some(({ burst }) => burst === index + 1));
      const twoMatch = new Set(whole).size < whole.length;
      expect(required, file).toBe(twoMatch && Object.keys(damage).length === 0);
      if (header === null) expect(twoMatch, file).toBe('framing' in conditions);
      if (attention ?? eighthBit ?? eomBursts) expect(required, file).toBe(true);
    }
  });

  test('is the same for a seed, and differs with the seed and the time', () => {
    const [same, other] = [scratch(), join(scratch(), 'new', 'folder')];
    endec(['generate', same, '--seed', '1']);
    endec(['generate', other, '--seed', '2', '--issued', '2027-01-01T00:10Z']);
    const bytes = (folder, file) => readFileSync(join(folder, file));
    expect(readdirSync(set).filter((file) => !bytes(set, file).equals(bytes(same, file)))).toEqual([]);
    const noise = (folder) => bytes(folder, named('noise-3db').file).subarray(44, RATE);
    expect(noise(other).equals(noise(set))).toBe(false);
    const [first, last] = [0, -1].map((index) => parse(answersIn(other).at(index).header));
    expect(first.locations).not.toEqual(parse(answers[0].header).locations);
    expect([first.issued, last.issued]).toEqual(['3652316', '0010010']);
  });

  test('overwrites nothing', () => {
    const folder = scratch();
    const mine = join(folder, answers[20].file);
    writeFileSync(mine, 'mine');
    expect(endec(['generate', folder])).toMatchObject({ status: 2, stderr: expect.stringContaining(mine) });
    expect(endec(['generate', mine]).stderr).toContain('cannot make the folder');
    expect(readdirSync(folder)).toHaveLength(1);
    expect(readFileSync(mine, 'utf8')).toBe('mine');
  });
});

describe('each file has what its answer claims', () => {
  test('bursts, bits, clock, twist, level, pauses, tones and EOMs', () => {
    const lowFirst = (byte) => [...byte.toString(2).padStart(8, '0')].reverse().join('');
    const framings = {
      same: lowFirst,
      'high-bit-first': (byte) => byte.toString(2).padStart(8, '0'),
      'start-stop-bits': (byte) => `0${lowFirst(byte)}1`,
      'tones-swapped': (byte) => lowFirst(255 - byte),
      'half-rate': (byte) => lowFirst(byte).replace(/./g, '$&$&'),
    };
    const isMeasuredBelow = ({ conditions }) => ['snrDb', 'echo', 'tone', 'clipDb'].some((key) => key in conditions);
    for (const { file, bursts, conditions } of answers.filter((answer) => !isMeasuredBelow(answer))) {
      const { preambleBytes = 16, strayBytes = [], eighthBit, framing = 'same', dropouts = [], attention } = conditions;
      const { clockPercent = 0, twistDb = 0, levelDbfs = -12, pauseSeconds = 1, eomBursts = 3 } = conditions;
      const samples = samplesOf(join(set, file));
      const heard = sounds(samples);
      if (attention) {
        const [signal] = heard.splice(3, 2);
        const tones = attention.kind === 'nws' ? [1050] : [853, 960];
        expectNear(file, signal.seconds, attention.seconds, 0.01);
        const levels = tones.map((hz) => db(tones.length * amplitudeAt(part(samples, signal.at + 1, 1), hz)));
        for (const level of levels) expectNear(file, level, levelDbfs, 0.1);
      }
      const texts = [...bursts.filter(Boolean), ...Array(eomBursts).fill('NNNN')];
      expect(heard, file).toHaveLength(texts.length);
      const bitSeconds = BIT_SECONDS / (1 + clockPercent / 100);
      const firstSent = bursts.findIndex(Boolean);
      expectNear(file, heard[0].at, 1 + firstSent * (heard[0].seconds + pauseSeconds), 0.002);
      const slots = bursts.slice(firstSent + 1).findIndex(Boolean) + 1;
      if (slots > 0) expectNear(file, heard[1].at - heard[0].at, slots * (heard[0].seconds + pauseSeconds), 0.002);

      for (const [index, { at, seconds }] of heard.entries()) {
        const characters = [...Buffer.from(texts[index])].map((byte) => byte + (eighthBit ? 128 : 0));
        const claimed = [...Array(preambleBytes).fill(0xab), ...characters, ...strayBytes]
          .map(framings[framing])
          .join('');
        expectNear(file, seconds, claimed.length * bitSeconds, 0.0006);
        const dropout = dropouts.find(({ burst }) => burst === index + 1);
        if (dropout) {
          const [before, after] = sounds(part(samples, at, seconds), 0.01);
          expectNear(file, 1000 * before.seconds, dropout.atMs, 1);
          expectNear(file, 1000 * (after.at - before.seconds), dropout.ms, 1);
          expect(textOf(readBits(samples, at, 8 * 29)).slice(16)).toBe('ZCZC-EAS-RWT-');
          continue;
        }
        const middle = at + seconds / 2;
        const bits = readBits(samples, middle - (claimed.length * bitSeconds) / 2, claimed.length, bitSeconds);
        expect(bits.map(({ bit }) => bit).join(''), file).toBe(claimed);
        const levelOf = (value) => db(rms(bits.filter(({ bit }) => bit === value).map(({ amplitude }) => amplitude)));
        expectNear(file, levelOf(1) - levelOf(0), twistDb, 0.5);
        expectNear(file, Math.max(levelOf(1), levelOf(0)), levelDbfs, 0.5);
      }
    }
  });

  test('noise, through a filter of 3 kHz, and none on the event code', (context) => {
    for (const { file, header, samples, snrDb, levelDbfs, clockPercent = 0, echo } of having('snrDb')) {
      const expectNoise = (noise) => expectNear(file, levelDbfs - db(Math.SQRT2 * noise), snrDb, 0.4);
      expectNoise(rmsBetween(part(samples, 0.05, 0.9), 500, 3500));
      if (hasWitness(context, 'sox')) {
        expectNoise(rms(part(soxSamplesOf(join(set, file), 'sinc', '-t', '20', '500-3500'), 0.05, 0.9)));
      }
      const bitSeconds = BIT_SECONDS / (1 + clockPercent / 100);
      for (const burst of [0, 1, 2]) {
        const at = 1 + burst * (1 + 8 * (16 + header.length) * bitSeconds) + 8 * 24 * bitSeconds;
        expect(textOf(readBits(samples, at, 40, bitSeconds)), file).toBe('-RWT-');
        if (!echo) expectNear(file, db(Math.SQRT2 * rms(part(samples, at, 40 * bitSeconds))), levelDbfs, 0.1);
      }
    }
  });

  test('an echo: with the one that is claimed taken away, a clean burst is left', () => {
    for (const { file, header, samples, echo } of having('echo').filter(({ snrDb }) => snrDb === undefined)) {
      const seconds = 8 * (16 + header.length) * BIT_SECONDS;
      expectNear(file, 1000 * (sounds(samples)[0].seconds - seconds), echo.ms, 0.3);
      const tail = () => rms(part(samples, 1 + seconds, echo.ms / 1000));
      const before = tail();
      const delay = Math.round((echo.ms * RATE) / 1000);
      for (let i = delay; i < samples.length; i++) samples[i] -= 10 ** (echo.db / 20) * samples[i - delay];
      expect(db(tail() / before), file).toBeLessThan(-50);
      expect(textOf(readBits(samples, 1, 8 * (16 + header.length))).slice(16), file).toBe(header);
    }
  });

  test('hum, a whistle and clipping', () => {
    for (const { file, samples, tone, levelDbfs = -12 } of having('tone')) {
      const burst = amplitudeAt(part(samples, 1.01, 0.2), 3125 / 1.5);
      const clean = amplitudeAt(part(samplesOf(join(set, named('clean').file)), 1.01, 0.2), 3125 / 1.5);
      expectNear(file, db(burst / clean), levelDbfs + 12, 0.5);
      expectNear(file, db(amplitudeAt(part(samples, 0.25, 0.5), tone.hz)) - levelDbfs, tone.db, 0.1);
    }
    for (const { file, samples, clipDb } of having('clipDb')) {
      const burst = part(samples, 1.1, 0.5).map(Math.abs);
      const peak = Math.max(...burst);
      const flatShare = burst.filter((sample) => sample > 0.999 * peak).length / burst.length;
      expectNear(file, -db(Math.cos((flatShare * Math.PI) / 2)), clipDb, 0.5);
    }
  });
});

describe('real decoders', () => {
  const run = (program, ...args) => {
    const paths = answers.map(({ file }) => join(set, file));
    return spawnSync(program, [...args, ...paths], { encoding: 'latin1' }).stdout;
  };
  const read = ({ files }) => files.filter((each) => each.passed && each.group !== 'near-miss').map(({ file }) => file);
  const printedTimes = (text, times) =>
    answers.filter(({ header }) => header && text.split(header).length > times).map(({ file }) => file);

  function expectOnlyTestCodes(text) {
    const events = [...text.matchAll(/ZCZC.....([A-Z]{3})/g)].map(([, event]) => event);
    expect([...new Set(events)].sort()).toEqual(TEST_CODES);
  }

  function expectInManual(command, { required, extra, nearMisses, falseHeaders }) {
    const row = `\`${command}\` | ${required.passed} | ${extra.passed} | ${nearMisses.passed} | ${falseHeaders} |`;
    expect(readFileSync(join(ROOT, 'docs/test-set.md'), 'utf8')).toContain(row);
  }

  test('Dire Wolf is judged by two bursts that match, and not blamed for printing one', (context) => {
    needs(context, 'atest');
    const text = run('atest', '-B', 'EAS');
    expect(text).toContain(named('one-burst').bursts[0]);
    const result = scoreOf(text);
    expect(read(result)).toEqual(printedTimes(text, 2));
    expect(failures(result)).toEqual([named('eighth-bit').file]);
    expectOnlyTestCodes(text);
    expectInManual('atest -B EAS set/*.wav', result);
  });

  test('multimon-ng is judged by its verdicts, with or without its bursts', (context) => {
    needs(context, 'multimon-ng', 'sox');
    const text = run('multimon-ng', '-q', '-a', 'EAS', '-t', 'wav');
    const verbose = run('multimon-ng', '-v3', '-a', 'EAS', '-t', 'wav');
    expect(verbose).toContain(named('one-burst').bursts[0]);
    const result = scoreOf(text);
    expect(read(result)).toEqual(printedTimes(text, 1));
    expect(failures(result)).toEqual([named('eighth-bit').file]);
    expect(scoreOf(verbose)).toEqual(result);
    expectOnlyTestCodes(verbose);
    expectInManual('multimon-ng -q -a EAS -t wav set/*.wav', result);
  });

  test('ours scores alike as text, JSON and CSV, and passes on its valid headers', () => {
    const decoded = (...flags) => endec(['decode', set, ...flags]).stdout;
    const json = decoded('--json', '--bursts');
    const result = scoreOf(json);
    const accepted = jsonLines(json).filter(({ type, validation }) => type === 'header' && validation !== 'unverified');
    expect(read(result)).toEqual(printedTimes(accepted.map(({ header }) => header).join(), 1));
    expect(scoreOf(decoded('--bursts'))).toEqual(result);
    expect(scoreOf(decoded('--csv'))).toEqual(result);
    expectOnlyTestCodes(json);
    expectInManual('endec decode set', result);

    const valid = endec(['score', set, '--json'], { input: decoded('--plain') });
    expect(valid.status).toBe(0);
    expectInManual('endec decode set --plain', valid.events[0]);
  });
});

describe('a saved log', () => {
  const requiredHeaders = () => answers.filter(({ required }) => required).map(({ header }) => header);

  test.each([
    ['words around it', (header) => `03/04/26 10:31 match:${header} on monitor 1\r\nA Required Weekly Test\r\n`],
    ['no padding or final dash', (header) => `${header.replace(/ *-$/, '')}\n`],
    ['wrapped lines', (header) => `${`Received ${header}`.replace(/.{40}/g, '$&\r\n')}\r\n`],
    ['a printer of 20 columns', (header) => `${`Received header: ${header}`.replace(/.{20}/g, '$&\n')}\n`],
    ['no line breaks', (header) => `${header}NNNN`],
    ['colors', (header) => `\x1b[1m${header.replace('+', '\x1b[0m+')}\n`],
  ])('is read with %s', (_, logged) => {
    const result = scoreOf(requiredHeaders().map(logged).join(''));
    expect(result).toMatchObject({ passed: true, falseHeaders: 0, notCounted: 0, extra: { passed: 0 } });
  });

  test('fails for each near miss that is accepted, even as a header that no burst held', () => {
    const voted = named('three-differ').bursts[0].replace('016003', '016001');
    const nearMisses = answers.filter(({ header }) => header === null);
    for (const [file, header] of [
      ...nearMisses.map(({ file, bursts }) => [file, bursts[0]]),
      [named('three-differ').file, voted],
    ]) {
      const result = scoreOf([...requiredHeaders(), header].join('\n'));
      expect(failures(result)).toEqual([file]);
      expect(result).toMatchObject({ passed: false, falseHeaders: 1 });
    }
  });

  test('fails for a header that was never sent, but not for a line that ends within the sender', () => {
    const [first] = requiredHeaders();
    const beside = (header) => scoreOf([...requiredHeaders(), header].join('\n'));
    expect(beside(first.replace('+0600', '+0500'))).toMatchObject({ passed: false, falseHeaders: 1 });
    expect(beside(first.slice(0, -3))).toMatchObject({ passed: true, notCounted: 1 });
  });

  test('is said to be of another set if most of its headers differ', () => {
    const other = requiredHeaders().map((header) => header.replace('+', '-016087+'));
    const noteOn = (headers) => endec(['score', set], { input: headers.join('\n') }).stderr;
    expect(noteOn(other)).toContain('another --seed');
    expect(noteOn([...requiredHeaders(), ...other])).toBe('');
    expect(endec(['generate', scratch(), '--seed', '-1']).stderr).toContain('0 or more');
  });

  test('traces a misread header to its file, and leaves out relays and fragments', () => {
    const { file, header } = named('noise-3db');
    const misread = header.replace('-016001', '');
    const result = scoreOf([misread, header.replace(/TEST..../, 'KXXX/FM '), 'ZCZC-EAS-RWT-'].join('\n'));
    expect(result).toMatchObject({ falseHeaders: 1, notCounted: 2, extra: { passed: 0 } });
    expect(result.files.find((each) => each.file === file).falseHeaders).toEqual([misread]);
  });

  test('needs two of each with --bursts, and may be several files, in UTF-16', () => {
    const logs = ['a.log', 'b.log'].map((name) => join(scratch(), name));
    for (const log of logs) writeFileSync(log, `\ufeff${requiredHeaders().join('\r\n')}`, 'utf16le');
    expect(endec(['score', set, '--bursts', ...logs])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Pass/),
    });
    const once = endec(['score', set, '--bursts', logs[0]]);
    expect(once).toMatchObject({ status: 1, stderr: expect.stringContaining('no accepted header') });
    expect(once.stdout).toMatch(/FAIL, missed +01-clean.wav/);
  });

  test('names what it cannot read', () => {
    const folder = scratch();
    const refusal = (words) => ({ status: 2, stderr: expect.stringContaining(words) });
    expect(endec(['score', set, join(folder, 'unit.log')])).toMatchObject(refusal('unit.log (ENOENT)'));
    expect(endec(['score', folder])).toMatchObject(refusal('answers.json'));
    writeFileSync(join(folder, 'answers.json'), '[{ "file": 1 }]');
    expect(endec(['score', folder])).toMatchObject(refusal('[0].file'));
  });
});
