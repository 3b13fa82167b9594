import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readIndex } from '../../src/cap/feed-index.js';
import { parseHeader } from '../../src/same/header.js';
import { capXml, convert, testAuthority } from '../support/cap.js';
import { needs } from '../support/needs.js';

const CLEAN = capXml({ description: 'Señal de prueba: “sólo” €5.' });
const declared = (encoding, xml = CLEAN) => `<?xml version="1.0" encoding="${encoding}"?>\n${xml}`;
const windows1252 = (xml) => Buffer.from(xml.replace('“', '\x93').replace('”', '\x94').replace('€', '\x80'), 'latin1');
const inside = (extra) => CLEAN.replace('</alert>', () => `${extra}</alert>`);

const SAVED = {
  'a byte-order mark': (xml) => `\ufeff${declared('UTF-8', xml)}`,
  'UTF-16': (xml) => Buffer.from(`\ufeff${declared('UTF-16', xml)}`, 'utf16le'),
  'big-endian UTF-16 with no mark': (xml) => Buffer.from(xml, 'utf16le').swap16(),
  'UTF-16 that still declares UTF-8': (xml) => Buffer.from(`\ufeff${declared('UTF-8', xml)}`, 'utf16le'),
  'UTF-8 that still declares Latin-1': (xml) => declared('ISO-8859-1', xml),
  'Windows-1252': (xml) => windows1252(declared('windows-1252', xml)),
  'undeclared Windows-1252': windows1252,
  'CRLF and stray lines around it': (xml) => `\r\n  ${declared('UTF-8', xml).replaceAll('\n', '\r\n')}\r\n\r\n`,
};

describe('a file reads like the clean one', () => {
  test.for(
    Object.entries({
      ...SAVED,
      'a namespace prefix': (xml) => xml.replace(/<(\/?)/g, '<$1cap:').replace('xmlns=', 'xmlns:cap='),
      'spaces around values': (xml) => xml.replace(/>([^<\n]+)</g, '>\n  $1\n<'),
      'another letter case in its words': (xml) =>
        xml.replace(/Actual|Public|Alert|EAS-ORG|SAME|CIV|IPAWS/g, (word) => word.toLowerCase()),
    }),
  )('with %s', ([, save]) => {
    expect(convert(save(CLEAN))).toEqual({
      ...convert(CLEAN),
      result: 'accepted',
      text: expect.stringContaining('Señal de prueba: “sólo” €5.'),
    });
  });

  test('in a declared code page other than the Western one', () => {
    expect(
      convert(Buffer.from(declared('ISO-8859-2', capXml({ description: '\xa3\xf3d\xbc' })), 'latin1')).text,
    ).toContain('Łódź');
  });

  test('but for the one character, where UTF-8 has a stray byte', () => {
    expect(
      convert(Buffer.from(CLEAN.replace('prueba', 'pr#eba')).map((byte) => (byte === 0x23 ? 0xfa : byte))).text,
    ).toContain('Señal de pr\ufffdeba: “sólo” €5.');
  });

  test('and keeps its signature', (context) => {
    needs(context, 'openssl');
    const { sign, roots } = testAuthority();
    const signed = sign(CLEAN);
    for (const [name, save] of Object.entries(SAVED))
      expect(convert(save(signed), { roots }).signature, name).toBe('trusted');
  });
});

test.for(
  [
    ['nothing', '', 'it is empty'],
    ['JSON', '{"type":"Feature"}', 'it is not XML'],
    ['a web page', '<!DOCTYPE html><html></html>', 'web page'],
    ['a feed', '<feed xmlns="http://www.w3.org/2005/Atom"/>', 'it is not CAP'],
    ['no namespace', CLEAN.replace(/ xmlns="[^"]*"/, ''), 'it is not CAP'],
    ['half a file', CLEAN.slice(0, CLEAN.indexOf('<area>')), 'not well-formed'],
    ['two alerts', CLEAN + CLEAN, 'not well-formed'],
    ['a DTD', `<!DOCTYPE alert>${CLEAN}`, 'DTDs and entities are refused'],
    [
      'a declared entity',
      `<!-- x --><!DOCTYPE alert [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>${inside('&b;')}`,
      'DTDs and entities are refused',
    ],
    ['a DTD in UTF-16', Buffer.from(`<!DOCTYPE alert>${CLEAN}`, 'utf16le'), 'DTDs and entities are refused'],
    ['an undeclared entity', inside('&b;'), 'not well-formed'],
    ['too many bytes', inside(' '.repeat(8 * 2 ** 20)), 'larger than 8 MiB'],
    ['too much depth', inside('<a>'.repeat(32) + '</a>'.repeat(32)), 'more than 32 deep'],
    ['too many tags', inside('<a/>'.repeat(20_000)), 'more than 20000 tags'],
    ['too many attributes', inside('<a b="1"/>'.repeat(1000)), 'more than 1000 attributes'],
    ['too long a tag', inside(`<a b="${'c'.repeat(4096)}"/>`), 'within 4096 characters'],
    ['too long a namespace', inside(`<a xmlns:b="${'c'.repeat(201)}"/>`), 'namespace longer than 200'],
    ['too many escapes', inside('&amp;'.repeat(200_000)), 'more than 200000 escapes'],
    ['too long an identifier', capXml({ identifier: 'x'.repeat(1001) }), 'longer than 1000 characters'],
  ].map(([name, xml, reason]) => ({ name, xml, reason })),
)('refuses $name, and says why', ({ xml, reason }) => {
  expect(convert(xml)).toMatchObject({ result: 'rejected', reason: expect.stringContaining(reason) });
});

test('takes a DTD that is only quoted for text', () => {
  expect(convert(CLEAN.replace('Señal', '<![CDATA[<!DOCTYPE x>]]>')).text).toContain('<!DOCTYPE x>');
});

describe('seeded mutations', () => {
  const PIECES = [
    '<',
    '>',
    '&',
    '"',
    '\0',
    '\x1b',
    '\xff',
    '-',
    '+',
    '9',
    '9999',
    ' ',
    '<!--',
    '-->',
    '<![CDATA[',
    ']]>',
    '<?x ?>',
    '&#0;',
    '&#27;',
    '&#xd800;',
    '&#x110000;',
    '<info>',
    '</info>',
    '<a/>',
    ' xmlns=""',
    'x:',
  ];
  const edit = fc.record({
    at: fc.noBias(fc.nat()),
    drop: fc.constantFrom(0, 0, 1, 1, 2, 30),
    put: fc.oneof(fc.constantFrom('', ...PIECES), fc.string({ maxLength: 2 })),
    inValue: fc.boolean(),
  });
  const mutations = (xml) =>
    fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) =>
      Buffer.from(
        edits.reduce((text, { at, drop, put, inValue }) => {
          // Most edits at random only break the XML, so half of them go where the mapping will see them.
          const places = inValue ? [...text.matchAll(/(?<=>[^<>]{0,30})[^<>\n]/g)].map(({ index }) => index) : [];
          const start = places[at % places.length] ?? at % text.length;
          return text.slice(0, start) + put + text.slice(start + drop);
        }, xml),
        'latin1',
      ),
    );
  const RUNS = { numRuns: Number(process.env.FUZZ_RUNS ?? 500) };
  const FIXED = {
    identifier: 'one',
    sent: Date.UTC(2026, 2, 4),
    msgType: 'Update',
    references: 'a,b,2026-03-03T10:00:00-07:00',
    infos: [{}, { language: 'es-US' }],
  };

  test('of an alert give a sound header and plain text, or a reason that is no programming error', () => {
    const results = new Set();
    fc.assert(
      fc.property(mutations(capXml(FIXED)), (bytes) => {
        const { result, reason, header, text = '' } = convert(bytes);
        results.add(result);
        expect(reason).toMatch(/^(it|its|a message|<\w+>|SAME|EAS-ORG) /);
        expect(reason + text).not.toMatch(/\p{Cc}/u);
        expect(text.length).toBeLessThanOrEqual(1800);
        if (result === 'accepted') expect(parseHeader(header).problems).toEqual([]);
      }),
      RUNS,
    );
    expect(results.size).toBe(3);
  });

  test('of a signed alert are never trusted with other content', (context) => {
    needs(context, 'openssl');
    const { sign, roots } = testAuthority();
    const signed = sign(capXml(FIXED));
    const clean = convert(signed, { roots });
    fc.assert(
      fc.property(mutations(signed), (bytes) => {
        const alert = convert(bytes, { roots });
        if (alert.signature === 'trusted') expect(alert).toEqual(clean);
      }),
      RUNS,
    );
  });

  test('of a feed give links, or a reason that is no programming error', async () => {
    const entry = '<entry><link href="/eas/1"/><id>1</id><updated>2026-03-04T00:00:00Z</updated></entry>';
    await fc.assert(
      fc.asyncProperty(
        mutations(`<feed xmlns="http://www.w3.org/2005/Atom">${entry.repeat(3)}</feed>`),
        async (bytes) => {
          const { entries, faults } = await readIndex(bytes, new URL('http://feed.invalid/')).catch((error) => ({
            entries: [],
            faults: [error.message],
          }));
          for (const { url } of entries) expect(URL.canParse(url)).toBe(true);
          for (const fault of faults) expect(fault).toMatch(/(^|cannot be read: )its? \P{Cc}+$/u);
        },
      ),
      RUNS,
    );
  });
});
