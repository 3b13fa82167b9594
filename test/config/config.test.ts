import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cautions } from '../../src/config/cautions.js';
import { parseConfig } from '../../src/config/config.js';
import { loadConfig } from '../../src/config/load.js';
import { findPlan } from '../../src/config/plan.js';
import { UsageError } from '../../src/same/errors.js';
import { placeName } from '../../src/same/places.js';
import { scratch } from '../support/cli.js';
import { settingsOf, stationYaml } from '../support/config.js';
import { ROOT } from '../support/needs.js';

const FIXTURE = join(ROOT, 'fixtures/stored/v1/station.yaml');
const FULL = readFileSync(FIXTURE, 'utf8');
const parse = (source) => parseConfig(source, 'station.yaml');
const MINUTE = 60_000;

function refusal(source) {
  try {
    parse(source);
  } catch (error) {
    expect(error).toBeInstanceOf(UsageError);
    return error.message;
  }
  throw new Error('it was accepted');
}

test('gives every setting that is left out a safe default', () => {
  expect(parseConfig(stationYaml(), '/etc/endec/station.yaml')).toMatchObject({
    station: {
      id: 'KXXX/FM',
      area: ['016001', '016027'],
      rules: [],
      unattended: false,
      relayRecovered: false,
      decoderOnly: false,
      voiceLimitMs: 2 * MINUTE,
      rmtWithinMs: 60 * MINUTE,
      weeklyTest: undefined,
      monthlyTest: undefined,
      daytime: undefined,
    },
    inputs: [
      { name: 'lp1', source: { device: 'rx1', channel: 1 }, monitored: true },
      { name: 'nwr', source: { device: 'rx2', channel: 2 } },
    ],
    devices: { backend: 'portaudio' },
    air: { levelDbfs: -6, attention: 'two-tone', attentionSeconds: 8 },
    data: '/etc/endec/data',
    feeds: [],
  });
});

test('reads the configuration that version 0.1 left in fixtures/', () => {
  const config = loadConfig(FIXTURE);
  expect(config).toMatchObject({
    station: {
      partNames: { 116001: 'Star' },
      relayRecovered: true,
      voiceLimitMs: 3 * MINUTE,
      eanLostMs: 5 * MINUTE,
      rmtWithinMs: 30 * MINUTE,
      rmtAfterSignOnMs: 10 * MINUTE,
      daytime: [{ from: 360, to: 'sunset' }],
      coordinates: { latitude: 43.6, longitude: -116.2 },
      weeklyTest: {
        weekdays: [1, 2, 3, 4, 5],
        hours: { from: 540, to: 960 },
        message: { locations: ['016001'], duration: '0015' },
      },
      monthlyTest: {
        days: [{ nth: 1, weekday: 3 }],
        message: {
          locations: ['016001', '016027'],
          duration: '0200',
          originator: 'CIV',
          script: { say: 'This is a test.' },
        },
      },
    },
    inputs: [
      {},
      { silenceMs: 30_000 },
      { source: { command: ['rtl_fm', '-f', '162.55M', '-s', '22050'], rate: 22050 }, monitored: false },
    ],
    output: { device: 'air', program: { device: 'studio', delayMs: 300 } },
    air: { levelDbfs: -9, attention: 'nws', attentionSeconds: 10 },
    devices: { backend: 'alsa', rate: 44100, bufferFrames: 1024 },
    speech: ['piper', '--output_file', '-'],
    data: join(ROOT, 'fixtures/stored/v1/data'),
    keepAudioMs: 30 * 24 * 60 * MINUTE,
  });
  expect(config.station.rules.slice(0, 4)).toMatchObject([
    { events: ['TOR', 'FFW'], originators: ['WXR'], inputs: ['nwr'], action: 'auto', label: 'rule 1' },
    { events: ['SVR'], places: ['035013'], action: 'timed', holdMs: 2 * MINUTE, voice: false },
    { events: ['SVA'], action: 'manual' },
    { label: "the idaho plan's rule 1" },
  ]);
});

describe('as people save it', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  test.each([
    ['with a byte-order mark', Buffer.from(`\ufeff${FULL}`)],
    ['as UTF-16', utf16(`\ufeff${FULL}`)],
    ['as big-endian UTF-16 without a mark', utf16(FULL).swap16()],
    ['in a Windows code page', Buffer.from(FULL, 'latin1')],
    ['with CRLF', FULL.replaceAll('\n', '\r\n')],
    ['with the fence it was pasted from', `\`\`\`yaml\n${FULL}\`\`\`\n`],
    ['with bare CR', FULL.replaceAll('\n', '\r')],
    ['with stray spaces', FULL.replaceAll('\n', ' \t \n\n').replaceAll(': ', ' :  ')],
    ['with no-break spaces', FULL.replaceAll(' ', '\u00a0')],
    ['with curly quotes', FULL.replace(/"([^"]*)"/g, '“$1”')],
    ['with decomposed accents', FULL.normalize('NFD')],
    ['with keys in capitals', FULL.replace(/\b[a-z_]+: ?/g, (key) => key.toUpperCase())],
    ['with dashes in keys', FULL.replace(/\b[a-z_]+:/g, (key) => key.replaceAll('_', '-'))],
    [
      'with codes in lower case',
      FULL.replace(/KXXX|America\/Boise|TOR|FFW|WXR|CIV|Canyon, ID/g, (code) => code.toLowerCase()),
    ],
    [
      'with choices in capitals',
      FULL.replace(/idaho|auto|timed|alsa|false|mon-fri|sunset|first wednesday|\[nwr\]|30m/g, (word) =>
        word.toUpperCase(),
      ),
    ],
  ])('%s', (_, source) => expect(parse(source)).toEqual(parse(FULL)));
});

describe('as people type it', () => {
  test.each([
    '[16001, 16027]',
    '016001, 016027',
    '016001 016027',
    '016001-016027',
    '["Ada County, Idaho", "canyon, id"]',
    '[Ada, ID, Canyon, ID]',
    '[Ada Co., Idaho, Canyon]',
    'Ada, ID; Canyon, ID',
    '[ada id, 016027, 16001]',
    '\n    - Ada, ID\n    - Canyon County, Idaho',
  ])('area: %s', (area) => expect(settingsOf({ area }).area).toEqual(['016001', '016027']));

  test.each([
    ['[000000]', ['000000']],
    ['[Idaho, Washington]', ['016000', '053000']],
    ['[Washington, ID]', ['016087']],
    ['"Washington, Idaho"', ['016087']],
    ['[Washington Co, ID]', ['016087']],
    ['["Ada, ID", Idaho]', ['016001', '016000']],
    ['[016001, Oregon]', ['016001', '041000']],
  ])('tells a county from a state in %s', (area, codes) => expect(settingsOf({ area }).area).toEqual(codes));

  test.each([
    ['15m', 15],
    ['0015', 15],
    ['1h30', 90],
    ['90 seconds', 1.5],
  ])('hold: %s', (hold, minutes) => {
    expect(settingsOf({}, `rules: { action: timed, hold: ${hold} }`).rules[0].holdMs).toBe(minutes * MINUTE);
  });

  test.each(['TOR, FFW', 'tor ffw', '[Tornado Warning, FFW]'])('events: %s', (events) => {
    expect(settingsOf({}, `rules:\n  - events: ${events}\n    action: auto`).rules[0].events).toEqual(['TOR', 'FFW']);
  });

  test.each([
    ['Mon-Wed', '9am-5pm'],
    ['[monday, Tues, wed]', '0900 to 1700'],
    ['mon – wed', '9:00 a.m. – 17:00'],
  ])('days: %s, hours: %s', (days, hours) => {
    expect(settingsOf({}, `tests: { weekly: { days: ${days}, hours: ${hours} } }`).weeklyTest).toMatchObject({
      weekdays: [1, 2, 3],
      hours: { from: 540, to: 1020 },
    });
  });

  test('turns a test on and off with true and false', () => {
    expect(settingsOf({}, 'tests: { weekly: yes, monthly: off }')).toMatchObject({
      weeklyTest: { weekdays: [0, 1, 2, 3, 4, 5, 6] },
      monthlyTest: undefined,
    });
  });

  test('follows anchors', () => {
    expect(
      settingsOf({}, 'rules: [{ events: &bad [TOR], inputs: nwr, action: auto }, { events: *bad, action: manual }]')
        .rules[1].events,
    ).toEqual(['TOR']);
  });
});

describe('names the file, the line, the cause and the way out', () => {
  test.each([
    ['[TOR,', '[TOW,', /^station.yaml:21: rules.events: unknown event "TOW". Did you mean TOR \(Tornado Warning\)\?$/],
    ['[WXR]', '[NWS]', /:21: .*Did you mean WXR/],
    ['timezone:', 'timzone:', /:5: station: unknown key "timzone". Did you mean timezone\?$/],
    ['hold:', 'holds:', /:22: .*unknown key "holds". Did you mean hold\?/],
    ['keep_audio', 'constructor', /:30: unknown key "constructor"/],
    ['keep_audio', '__proto__', /:30: unknown key "__proto__"/],
    ['keep_audio: 30d', 'data: x', /:30: "data" is given twice/],
    ['keep_audio: 30d', 'Data: x', /:30: "data" is given twice/],
    ['version: 1', 'version: 2', /:2: version: must be 1/],
    ['  id: KXXX/FM\n', '', /:3: station.id: is missing/],
    ['KXXX/FM', 'KXXX/FM/HD2', /:4: .*takes 1 to 8/],
    ['America/Boise', 'Boise', /:5: .*Did you mean America\/Boise/],
    ['"Canyon, ID"', 'Jefferson', /:6: .*"Jefferson" is ambiguous. Write one of/],
    ['"Canyon, ID"', 'Washington, Idaho', /:6: .*one county or two states/],
    ['"Canyon, ID"', '"Canyen, ID"', /:6: .*Did you mean "Canyon County, ID"/],
    ['plan: idaho', 'plan: idhao', /:7: .*Did you mean idaho\?/],
    ['plan: idaho', 'plan: ./oregon.yaml', /:7: .*there is no file .*oregon.yaml/],
    ['116001:', '16001:', /:8: .*is not a location code/],
    ['-116.2', '116.2', /:13: .*West is negative/],
    ['  coordinates: [43.6, -116.2]\n', '', /:12: .*Add station.coordinates/],
    ['-116.2', 'toString: 1', /:13: station.coordinates: takes one value/],
    ['name: nwr', 'name: LP1', /:16: .*"LP1" is taken/],
    ['device: rx1', 'device: hw:1,0', /:15: .*put that whole value in quotes/],
    ['channel: 2', 'channel: 0', /:16: .*from 1 to 64/],
    [', rate: 22050', '', /:17: inputs.rate: is missing/],
    ['-s 22050', '| sox', /:17: .*without a shell/],
    ['level: -9', 'level: 9', /:18: .*-60 to 0/],
    ['attention_length: 10s', 'before: jingle.wav', /:18: .*there is no file/],
    ['inputs: [nwr]', 'inputs: [nws]', /:21: .*unknown input "nws". Did you mean nwr\?/],
    ['action: auto', 'action:auto', /:21: .*Put a space after the colon/],
    ['action: manual', 'action: manual, hold: 5m', /:23: .*only a timed rule counts down/],
    ['[SVA]', '[]', /:23: .*is empty/],
    ['hold: 2m', 'hold: 2', /:22: .*has no unit/],
    ['voice_limit: 3m', 'voice_limit: 1m', /:24: .*Use 2m to 10m/],
    ['09:00-16:00', '9-4', /:26: .*Add am or pm/],
    [', say: This is a test.', '', /:27: .*needs a script/],
    ['first wednesday', '2027-02-30', /:27: .*is not a day of a month/],
    ['decoder_only: false', 'decoder_only: true', /:25: .*sends no tests/],
    ['  id:', '\tid:', /:4: .*Indent with spaces/],
    ['./data', '"C:\\Users\\eas"', /:29: .*single quotes/],
    ['./data', '*data', /:29: .*quotes/],
  ])('%j as %j', (right, wrong, message) => expect(refusal(FULL.replace(right, wrong))).toMatch(message));

  test('for several faults at once, in the order of the file', () => {
    expect(refusal(FULL.replace('[TOR,', '[TOW,').replace('channel: 2', 'channel: x')).match(/:\d+:/g)).toEqual([
      ':16:',
      ':21:',
    ]);
  });

  test("in a plan's own file, which is found beside the configuration", () => {
    const folder = scratch();
    const [plan, file] = [join(folder, 'oregon.yaml'), join(folder, 'station.yaml')];
    writeFileSync(file, stationYaml({ plan: 'oregon.yaml' }));
    copyFileSync(findPlan('iowa'), plan);
    expect(loadConfig(file).station).toMatchObject({
      rmtWithinMs: 15 * MINUTE,
      rules: expect.arrayContaining([expect.objectContaining({ label: "the oregon plan's rule 1" })]),
    });
    writeFileSync(plan, 'version: 1\nedition: 2026\narea: Oregon\nrules:\n  - { events: SVW, action: auto }');
    expect(() => loadConfig(file)).toThrow(/oregon.yaml:5: .*Did you mean SVR/);
  });

  test('without passing control characters to the terminal', () => {
    expect(refusal(FULL.replace('[TOR,', '["\\e[2J\\n",'))).not.toMatch(/\p{Cc}/u);
  });
});

describe('limits', () => {
  const laughs = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]`).join('\n');
  test.each([
    ['an empty file', '# nothing\n', /empty/],
    ['a file that is too long', FULL + '#'.repeat(128 * 1024), /over 128 KiB/],
    ['audio', Buffer.from('RIFF\x24\0\0\0WAVE'), /not plain text/],
    ['anchors that multiply', `a0: &a0 x\n${laughs}`, /anchors written out.* over 128 KiB/],
    [
      'one long value used many times',
      stationYaml({ area: `[&a "${'Ada;'.repeat(300)}"${', *a'.repeat(299)}]` }),
      /anchors written out/,
    ],
    ['nothing but carriage returns', '\r'.repeat(130_000), /empty/],
    ['an anchor inside itself', 'rules: &a [*a]', /names no anchor/],
    ['deep nesting', `rules: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, /nested more than 10 deep/],
    ['too many rules', stationYaml({}, `rules: [${'{ action: log },'.repeat(501)}]`), /at most 500/],
    [
      'a station with nothing to listen to',
      'version: 1\nstation: { id: A, timezone: UTC, area: 16001 }',
      /nothing to listen to/,
    ],
  ])('refuses %s', (_, source, message) => expect(refusal(source)).toMatch(message));

  test('shows ten faults at most', () => {
    expect(refusal(stationYaml({ area: `[${'Nowhere,'.repeat(300)}]` })).split('\n')).toHaveLength(10);
  });

  test('refuses a missing file, a folder and an endless file', () => {
    expect(() => loadConfig(join(scratch(), 'station.yaml'))).toThrow(/no file .*endec init/);
    expect(() => loadConfig(scratch())).toThrow(/it is a folder/);
    expect(() => loadConfig('/dev/zero')).toThrow(/over 128 KiB/);
  });
});

test('reads a mutated file or refuses it with its name, and never crashes', () => {
  const scraps = [
    '',
    '\n',
    ' ',
    ': ',
    '- ',
    ',',
    '"',
    "'",
    '[',
    ']',
    '{',
    '}',
    '&a ',
    '*a',
    '!',
    '? ',
    '|',
    '#',
    '\\',
    '\0',
    '---\n',
    '9'.repeat(30),
    '[]',
    '{}',
    '[[a]]',
    '{ a: b }',
    'toString',
    '"\\0"',
    'ID',
    '\ud800',
  ];
  const edit = fc.record({
    at: fc.noBias(fc.nat(2000)),
    scrap: fc.oneof(fc.constantFrom(...scraps), fc.string({ unit: 'binary', maxLength: 3 })),
    whole: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const words = FULL.replace(/^#.*\n/, '').split(/(: |, |\n *|[[\]{}])/);
      for (const { at, scrap, whole } of edits)
        words[at % words.length] = whole ? scrap : words[at % words.length] + scrap;
      try {
        parse(words.join(''));
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        for (const line of error.message.split('\n')) expect(line).toMatch(/^station\.yaml:(\d+:)? \S.{0,450}$/);
        expect(error.message).not.toMatch(/Invalid input|undefined|\[object/);
      }
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 400) },
  );
}, 600_000);

describe('languages and pronunciations', () => {
  const withKeys = (languages, pronunciations) =>
    `${FULL.replace('  language: en-US', `$&\n  secondary_languages: ${languages}`)}\npronunciations: ${pronunciations}\n`;

  test.for(['[es_US, vi]', 'es-US, vi', '[es-US vi, vi]'])('reads %s', (languages) => {
    expect(parse(withKeys(languages, '{ Kuna: kew-na, 84: eighty-four, es: { Boise: Bóisi } }'))).toMatchObject({
      secondaryLanguages: ['es-US', 'vi'],
      pronunciations: [
        { language: 'en-US', written: '84', said: 'eighty-four' },
        { language: 'en-US', written: 'Kuna', said: 'kew-na' },
        { language: 'es', written: 'Boise', said: 'Bóisi' },
      ],
    });
  });

  test.for([
    ['Spanish', '', /:10: .*like en-US or es/],
    ['[es, vi, zh, ko, tl]', '', /at most 4/],
    ['es', '[Kuna]', /takes pairs/],
    ['es', '{ Kuna }', /"Kuna" needs a respelling/],
    ['es', '{ Spanish: { a: b } }', /like en-US or es/],
  ])('refuses %s with %s', ([languages, pronunciations, message]) => {
    expect(refusal(withKeys(languages, pronunciations))).toMatch(message);
  });
});

test('part_names names any code, and the parts of what it names', () => {
  const names = '{ 057530: Puget Sound, 064040: Pohnpei, 164040: Kolonia, 016001: the capital county }';
  const { partNames } = parse(FULL.replace('{ 116001: Star }', names)).station;
  expect(
    ['057530', '257530', '064040', '164040', '016001', '016027'].map((code) => placeName(code, partNames)),
  ).toEqual([
    'Puget Sound',
    'north Puget Sound',
    'Pohnpei',
    'Kolonia in Pohnpei',
    'the capital county',
    'Canyon County, ID',
  ]);
});

test.for([
  [['KZZZ/FM'], 1],
  [['KXXX/FM'], 0],
  [['KXXX/FM', 'KZZZ/FM'], 0],
  [['KYYY/AM', 'KZZZ/FM'], 0],
  [['KZZZ/FM'], 0, 'output: { device: air }'],
])('air monitors on %j earn %i caution that the report is for another station', ([senders, count, output = '']) => {
  const inputs = senders.map((sender, index) => ({
    name: `air${index}`,
    device: `rx${index}`,
    air_monitor: true,
    sender,
  }));
  const config = parse(`version: 1
station: { id: KXXX/FM, timezone: America/Boise, area: [016001] }
inputs: ${JSON.stringify([{ name: 'lp1', device: 'rx9' }, ...inputs])}
${output}`);
  expect(cautions(config, 0).filter((caution) => caution.startsWith('only KZZZ/FM is watched'))).toHaveLength(count);
});

test.for([
  ['EST', '039049', true],
  ['MST', '016001', true],
  ['America/Phoenix', '004013', false],
  ['America/New_York', '039049', false],
  ['America/Puerto_Rico', '072127', false],
  ['UTC', '039049', false],
  ['EST', '000000', false],
])('%s in county %s earns a caution about daylight time: %s', ([timezone, county, isWarned]) => {
  const config = parse(`version: 1
station: { id: KXXX/FM, timezone: ${timezone}, area: [${county}] }
inputs: [{ name: lp1, device: rx1 }]`);
  expect(cautions(config, Date.UTC(2026, 0)).some((caution) => caution.includes('no daylight time'))).toBe(isWarned);
});
