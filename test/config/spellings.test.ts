import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/config.js';
import { loadRecordsConfig } from '../../src/config/records-config.js';
import { reloadable } from '../../src/config/reload.js';
import { scratch } from '../support/cli.js';
import { stationYaml } from '../support/config.js';

const parse = (source) => parseConfig(source, 'station.yaml');

describe('output.program', () => {
  const withOutput = (...lines) =>
    parse(stationYaml().replace('output: { device: air }', ['output:', 'device: air', ...lines].join('\n  ')));

  test.each(['program', 'programme', 'Programme'])('may be spelled %s', (key) => {
    expect(withOutput(`${key}: studio`).output).toEqual({ device: 'air', program: { device: 'studio', delayMs: 200 } });
    expect(withOutput(`${key}: https://example.org/studio`).output.program).toEqual({
      url: 'https://example.org/studio',
      delayMs: 1000,
    });
  });

  test('is refused in both spellings at once', () => {
    expect(() => withOutput('program: studio', 'programme: studio')).toThrow(
      'station.yaml:12: output.programme: is another spelling of program. Take one out.',
    );
  });

  test.each(['program', 'programme'])('has its faults told under %s, as it was typed', (key) => {
    expect(() => withOutput(`${key}: {}`)).toThrow(`station.yaml:11: output.${key}: needs either a device or a url`);
  });

  test.each(['progam', 'programm', 'programe', 'programs'])('is suggested in its US spelling for %s', (key) => {
    expect(() => withOutput(`${key}: studio`)).toThrow(`unknown key "${key}". Did you mean program?`);
  });

  test('needs no restart when only its spelling changes', () => {
    const { outcome } = reloadable(withOutput('programme: studio'), withOutput('program: studio'));
    expect(outcome).toContain('nothing has changed');
  });
});

describe('a name with an accent', () => {
  const JOINED = 'caf\u00e9';
  const APART = 'cafe\u0301';
  const named = (name, rest = '') => stationYaml({}, rest).replace('lp1', name);

  test.each([
    [JOINED, APART],
    [APART, JOINED],
    [APART, APART],
  ])('is one name in an input and a rule, however each is typed (%#)', (input, rule) => {
    const { inputs, station } = parse(named(input, `rules: [{ inputs: ${rule}, action: log }]`));
    expect([inputs[0].name, ...station.rules[0].inputs]).toEqual([JOINED, JOINED]);
  });

  test('has one spelling for feeds, units and saved messages', () => {
    const { feeds, units, messages } = parse(
      stationYaml(
        {},
        `feeds: [{ name: ${APART} 1, url: "https://example.org/feed" }]
units: [{ name: ${APART} 2, format: decoder, serial: /dev/ttyUSB0 }]
messages: { ${APART} 3: { event: DMO } }`,
      ),
    );
    expect([...feeds, ...units, ...messages].map(({ name }) => name)).toEqual([1, 2, 3].map((n) => `${JOINED} ${n}`));
  });

  test('cannot be given twice by typing it both ways', () => {
    expect(() => parse(named(JOINED).replace('nwr', APART))).toThrow(`"${JOINED}" is taken`);
    const messages = `messages: { ${JOINED}: { event: DMO }, ${APART}: { event: DMO } }`;
    expect(() => parse(stationYaml({}, messages))).toThrow('Give each message its own name');
  });

  test('may have 32 letters however they are typed, and marks that join no letter', () => {
    expect(parse(named('e\u0301'.repeat(32))).inputs[0].name).toBe('\u00e9'.repeat(32));
    expect(parse(named('ko\u0328\u0301')).inputs[0].name).toBe('k\u01eb\u0301');
  });

  test('stays as an earlier release logged it', () => {
    expect(parse(named('\u212b')).inputs[0].name).toBe('\u212b');
  });

  test('is the same in a file that is read only for its log', () => {
    const file = join(scratch(), 'station.yaml');
    writeFileSync(file, named(APART, 'rules: ['));
    expect(loadRecordsConfig(file, () => {}).inputs[0].name).toBe(JOINED);
  });

  test('finds its county', () => {
    for (const county of ['Do\u00f1a Ana', 'Don\u0303a Ana']) {
      expect(parse(stationYaml({ area: `[${county}, NM]` })).station.area).toEqual(['035013']);
    }
  });

  test('is left alone in a path, a device or a command, where the system tells the two apart', () => {
    const { data, inputs, speech } = parse(stationYaml({}, `data: /${APART}\nspeech: ${APART}`).replace('rx1', APART));
    expect([data, inputs[0].source.device, speech]).toEqual([`/${APART}`, APART, [APART]]);
  });
});
