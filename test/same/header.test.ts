import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { eventClass, eventName, EVENTS, findEvent, findOriginator } from '../../src/same/codes.js';
import { describeHeader, visualMessage } from '../../src/same/describe.js';
import { formatHeader, parseHeader, relayHeader, senderId, tidyHeader } from '../../src/same/header.js';
import { buildHeader, checkHeader } from '../../src/same/originate.js';

const CLEAN = 'ZCZC-WXR-RWT-016001-016027+0030-0631730-KBOI/NWS-';
const PADDED = 'ZCZC-EAS-DMO-016001+0015-0631730-KXXX    -';
const BOISE = { now: Date.parse('2026-03-04T17:35Z'), timezone: 'America/Boise' };

describe('parsing', () => {
  it('gives each field, and formats them back', () => {
    const header = parseHeader(CLEAN);
    expect(header).toEqual({
      originator: 'WXR',
      event: 'RWT',
      locations: ['016001', '016027'],
      duration: '0030',
      issued: '0631730',
      sender: 'KBOI/NWS',
      problems: [],
      damaged: false,
    });
    expect(formatHeader(header)).toBe(CLEAN);
  });

  it.each([
    ['KBOI/NWS-', 'KBOI/NWS', /final dash/, false],
    ['KBOI/NWS', 'KBOI', /sender/, false],
    ['KBOI/NWS', 'kboi/nws', /lower case/, false],
    ['KBOI/NWS', 'KBOI-NWS', /dash/, false],
    ['+0030', '+0020', /steps/, false],
    ['WXR', 'EAN', /originator/, false],
    ['RWT', 'rwt', /event/, false],
    ['WXR', 'wXR', /originator/, false],
    ['RWT', 'r?t', /event/, true],
    ['016027', '01602?', /location/, true],
    ['+0030', '+0000', /duration/, true],
    ['0631730', '631730', /issue time/, true],
    ['0631730', '0001730', /issue time/, true],
    ['0631730', '0632430', /issue time/, true],
    ['0631730-', '', /issue time .* missing/, true],
  ])('names the problem when %s becomes "%s"', (from, to, problem, damaged) => {
    expect(parseHeader(CLEAN.replace(from, to))).toMatchObject({ problems: [expect.stringMatching(problem)], damaged });
  });

  it('survives any mutation, and a relay of an undamaged result differs only in its sender', () => {
    const edit = fc.tuple(
      fc.nat(CLEAN.length),
      fc.nat(9),
      fc.string({ unit: fc.constantFrom(...'+-0A z\0\x7fé'), maxLength: 4 }),
    );
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 3 }), (edits) => {
        const text = edits.reduce((so, [at, cut, put]) => so.slice(0, at) + put + so.slice(at + cut), CLEAN);
        expect(describeHeader(tidyHeader(text), BOISE)).toMatch(/^\P{Cc}+$/u);
        if (parseHeader(text).damaged) return;
        const relayed = relayHeader(text, 'KXXX/FM');
        expect(relayed).toMatch(/^ZCZC(-[A-Z]{3}){2}(-\d{6})+\+\d{4}-\d{7}-KXXX\/FM -$/);
        expect(text.startsWith(relayed.slice(0, -10))).toBe(true);
      }),
      { numRuns: 3000 },
    );
  });

  it.each([
    `"${PADDED}"`,
    `EAS: ${PADDED}\r\n`,
    `“${PADDED}”`,
    PADDED.replace('    ', ' '),
    PADDED.replace('    ', ''),
    PADDED.toLowerCase(),
    PADDED.replaceAll('-', '–'),
  ])('tidies the pasted %j', (pasted) => expect(tidyHeader(pasted)).toBe(PADDED));

  it('tidies a header that is wrapped anywhere, with words and an EOM around it', () => {
    const before = fc.constantFrom('', 'We got ZCZC at 10:30:\n', 'EAS: ');
    const after = fc.constantFrom(
      '',
      'NNNN',
      ' NNNN',
      '\r\nNNNN\r\n',
      ' - which is odd.',
      `\n${PADDED}\nA test.`,
      '", he wrote',
    );
    const wrap = fc.constantFrom('\n', '\r\n', ' \n   ', '\n> ');
    fc.assert(
      fc.property(before, after, wrap, fc.nat(PADDED.length), (opening, closing, lineEnd, at) => {
        expect(tidyHeader(opening + PADDED.slice(0, at) + lineEnd + PADDED.slice(at) + closing)).toBe(PADDED);
      }),
      { numRuns: 2000 },
    );
  });

  it.each(['KXXX-FM -', 'KXXX/FM/TV-', 'KXXX/FM '])('keeps the fault in the sender %j', (sender) => {
    const faulty = PADDED.slice(0, -9) + sender;
    expect(tidyHeader(`Heard: ${faulty}\nNNNN`)).toBe(faulty);
  });
});

describe('originating', () => {
  const fields = {
    event: 'dmo',
    locations: ['Ada, ID'],
    duration: '15m',
    sender: 'kxxx',
    issued: Date.parse('2026-03-04T17:30:59Z'),
  };

  it('builds a header from typed fields', () => expect(buildHeader(fields)).toBe(PADDED));
  it('sends a dash in a call sign as a slash', () => expect(senderId('C0-0138')).toBe('C0/0138'));

  it.each([
    [{ event: 'TOW' }, /event "TOW". Did you mean TOR \(Tornado Warning\)/],
    [{ event: '' }, /event/],
    [{ event: 'NIC' }, /event NIC/],
    [{ originator: 'NWS' }, /originator "NWS". Did you mean WXR/],
    [{ originator: 'EAN' }, /originator/],
    [{ duration: '20m' }, /duration "20m".*Try 30m/],
    [{ duration: '100h' }, /duration/],
    [{ locations: [] }, /0 locations/],
    [{ locations: Array(32).fill('016001') }, /32 locations/],
    [{ sender: 'U.S. ARMY' }, /sender/],
    [{ sender: 'K+' }, /sender/],
  ])('refuses %j', (change, message) => expect(() => buildHeader({ ...fields, ...change })).toThrow(message));

  it('refuses a location in no state', () =>
    expect(() => checkHeader(PADDED.replace('016001', '003001'))).toThrow(/location "003001"/));
});

describe('codes', () => {
  it('has the 4 national and 52 state and local events', () => {
    expect([...EVENTS.values()].filter(({ status }) => status === 'current')).toHaveLength(56);
  });

  it('classes irregular and unlisted codes', () => {
    expect(['TOR', 'CEM', 'DMO', 'SVA', 'STA', 'QQW', 'QQQ'].map(eventClass)).toEqual([
      'warning',
      'emergency',
      'test',
      'watch',
      'emergency',
      'warning',
      'unknown',
    ]);
    expect(eventName('QQW')).toBe('unknown warning "QQW"');
  });

  it('finds a code by its name', () =>
    expect([findEvent(' tornado warning'), findOriginator('civ')]).toEqual(['TOR', 'CIV']));
});

describe('wording', () => {
  it('gives local time', () => {
    expect(describeHeader(CLEAN, BOISE)).toBe(
      'The National Weather Service has issued a Required Weekly Test for Ada County, ID and Canyon County, ID, ' +
        'from 10:30 AM until 11:00 AM MST on March 4, 2026 (sent by KBOI/NWS).',
    );
  });

  it('gives both dates across midnight', () => {
    expect(
      describeHeader(CLEAN.replace('0631730', '0010645'), { ...BOISE, now: Date.parse('2027-01-01T06:50Z') }),
    ).toContain('from 11:45 PM MST on December 31, 2026 until 12:15 AM MST on January 1, 2027');
  });

  it('says what is unknown', () => {
    expect(describeHeader('ZCZC-XYZ-QQQ-016999+0000-0631730-K-', BOISE)).toBe(
      'An unknown originator "XYZ" has issued an unknown event "QQQ" for unknown place 016999 in Idaho, with no usable time (sent by K).',
    );
  });

  it('shows the prescribed words for a nationwide test', () => {
    expect(visualMessage('ZCZC-PEP-NPT-000000+0030-0631730-WHITEHSE-', BOISE)).toMatch(
      /^This is a nationwide test .* covering the United States from 10:30 AM until 11:00 AM .* No action is required by the public\.$/,
    );
  });
});
