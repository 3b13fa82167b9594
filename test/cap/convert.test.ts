import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { capXml, convert, referenceOf } from '../support/cap.js';

const SENT = Date.parse('2026-03-04T17:30:45Z');
const MINUTE = 60_000;
const read = (fields = {}, options = {}) => convert(capXml({ sent: SENT, ...fields }), options);
const SENTENCE = read({ senderName: null, description: null }).text;

describe('the header', () => {
  test('is that of the worked example in ECIG 5.1', () => {
    const alert = read({
      event: 'HMW',
      locations: ['011001'],
      sent: '2009-03-11T17:34:00-06:00',
      expires: '2009-03-11T18:34:00-06:00',
    });
    expect(alert).toMatchObject({
      result: 'accepted',
      header: 'ZCZC-CIV-HMW-011001+0100-0702334-KXXX/FM -',
      signature: 'unsigned',
    });
  });

  test.for([
    [1, '0015'],
    [15, '0015'],
    [16, '0030'],
    [46, '0100'],
    [61, '0130'],
    [200 * 60, '9930'],
  ])('rounds %i minutes up to %s', ([minutes, code]) => {
    expect(read({ expires: SENT + minutes * MINUTE }).header).toContain(`+${code}-0631730-`);
  });

  test('takes its day from UTC, across a new year', () => {
    expect(read({ sent: '2026-12-31T19:05:59-07:00' }).header).toContain('-0010205-');
  });

  test('takes the first 31 places in document order, repeats and all, and says what that leaves out', () => {
    const codes = Array.from({ length: 33 }, (_, i) => `0160${String(81 - 2 * i).padStart(2, '0')}`);
    const { header, omitted, reason } = read({ locations: [codes[0], ...codes] });
    expect(header).toContain(`-DMO-${[codes[0], ...codes.slice(0, 30)].join('-')}+`);
    expect([omitted, reason]).toEqual([codes.slice(30), expect.stringContaining(codes.slice(30).join(' '))]);
  });

  test('takes the first area only', () => {
    const xml = capXml({ sent: SENT, locations: ['016001', '016027', '016001'] }).replace(
      '</geocode><geocode>',
      '</geocode></area><area><geocode>',
    );
    expect(convert(xml)).toMatchObject({ header: expect.stringContaining('-DMO-016001+'), omitted: ['016027'] });
  });

  test('uses the first of a repeated originator', () => {
    expect(read({ originator: ['WXR', 'CIV'] }).header).toMatch(/^ZCZC-WXR-/);
  });

  test('is made from CAP 1.1 with no originator and FIPS6 geocodes', () => {
    const xml = capXml({ originator: null, code: null })
      .replace('cap:1.2', 'cap:1.1')
      .replace('<geocode><valueName>SAME', '<geocode><valueName>FIPS6');
    expect(convert(xml)).toMatchObject({ result: 'accepted', header: expect.stringMatching(/^ZCZC-CIV-DMO-016001\+/) });
  });
});

describe('the result', () => {
  test.for([
    ...['identifier', 'sender', 'sent', 'status', 'msgType', 'scope'].map((name) => [
      { [name]: null },
      'rejected',
      `<${name}> is missing`,
    ]),
    [{ sent: '2026-03-04T10:30:00' }, 'rejected', 'zone offset'],
    [{ expires: '2026-02-30T10:30:00-07:00' }, 'rejected', '<expires>'],
    [{ event: 'dmo' }, 'rejected', 'three capital letters'],
    [{ event: 'DMO-016001' }, 'rejected', 'three capital letters'],
    [{ locations: ['16001'] }, 'rejected', 'six digits'],
    [{ originator: 'XYZ' }, 'rejected', 'EAS-ORG'],
    [{ status: 'Real' }, 'rejected', '<status>'],
    ...['Test', 'Exercise', 'System', 'Draft'].map((status) => [{ status }, 'ignored', `status is ${status}`]),
    [{ scope: 'Restricted' }, 'ignored', 'scope'],
    ...['Cancel', 'Ack', 'Error'].map((msgType) => [{ msgType }, 'ignored', 'never airs']),
    [{ infos: [] }, 'ignored', 'no <info>'],
    [{ event: null }, 'ignored', 'no SAME event code'],
    [{ event: 'NWS' }, 'ignored', 'not for EAS'],
    [{ locations: [] }, 'ignored', 'no SAME geocode'],
    [{ originator: null }, 'ignored', 'no EAS-ORG'],
    [{ expires: null }, 'ignored', 'no <expires>'],
    [{ expires: SENT }, 'ignored', 'no later than it was sent'],
    [{ code: null }, 'ignored', 'IPAWSv1.0'],
    [{ parameters: { BLOCKCHANNEL: ['CMAS', 'EAS'] } }, 'ignored', 'BLOCKCHANNEL'],
    [{ parameters: { BLOCKCHANNEL: ['CMAS', 'NWEM'] } }, 'accepted', 'valid Alert'],
    [{ msgType: 'Update' }, 'accepted', 'valid Update'],
  ])('of %j is %s', ([fields, result, reason]) => {
    expect(read(fields)).toMatchObject({ result, reason: expect.stringContaining(reason) });
  });

  test('of a blocked alert keeps its header and text, and is accepted where the block is disregarded', () => {
    const fields = { parameters: { BLOCKCHANNEL: 'EAS' }, audio: { bytes: Buffer.from('x') } };
    const [blocked, converted] = [read(fields), read(fields, { ignoreBlock: true })];
    expect(converted).toMatchObject({
      result: 'accepted',
      header: blocked.header,
      text: blocked.text,
      renditions: { primary: { audio: { base64: 'eA==' } } },
    });
    expect(blocked.renditions).toBeUndefined();
  });

  test('follows <expires>, though rounding gives the header longer, and allows a clock 15 minutes slow', () => {
    const at = (minutes) => read({ expires: SENT + 5 * MINUTE }, { now: SENT + minutes * MINUTE }).result;
    expect([-16, -15, 4.9, 5].map(at)).toEqual(['ignored', 'accepted', 'accepted', 'ignored']);
  });

  test('names must-carry and is not changed by it', () => {
    const parameters = { 'EAS-Must-Carry': 'True' };
    expect(read({ parameters })).toMatchObject({
      result: 'accepted',
      reason: expect.stringContaining('must-carry flag is not obeyed'),
    });
    expect(read({ parameters, status: 'Test' }).result).toBe('ignored');
  });
});

describe('references', () => {
  const originals = [
    capXml({ sender: 'County of Ada, Idaho', sent: '2026-03-04T10:00:00-07:00' }),
    capXml({ sent: SENT }),
  ];
  const references = originals.map(referenceOf).join(' ');
  const expected = originals.map((xml) => convert(xml).reference);

  test.for([
    { msgType: 'Update' },
    { msgType: 'Cancel' },
    { msgType: 'Cancel', infos: [] },
    { msgType: 'Cancel', event: 'bad' },
  ])('of %j name earlier alerts', (fields) => {
    expect(read({ ...fields, references }).references).toEqual(expected);
  });

  test('match whatever offset the time is written in', () => {
    expect(
      read({ msgType: 'Cancel', references: references.replace('10:00:00-07:00', '17:00:00+00:00') }).references,
    ).toEqual(expected);
  });

  test.for([{ msgType: 'Alert' }, { msgType: 'Cancel', status: 'Test' }, { msgType: 'Update', event: 'bad' }])(
    'of %j withdraw nothing',
    (fields) => {
      expect(read({ ...fields, references }).references).toEqual([]);
    },
  );
});

describe('the text', () => {
  test('is the required sentence in local time, then the sender, description and instruction with single spaces', () => {
    expect(SENTENCE).toMatch(
      /^Civil authorities have issued .* for Ada County, ID, from 10:30 AM until 11:30 AM MST on March 4, 2026\.$/,
    );
    expect(read({ description: '\n One\t two.\n', instruction: 'Three\u009b\u202e four.' }).text).toBe(
      `${SENTENCE} Message from Test Agency. One two. Three four.`,
    );
  });

  test.for([
    ['Leave Elm Island', {}, 'Leave Elm Island'],
    ['Elm Island', { CMAMtext: 'Go.', CMAMlongtext: 'Nobody else need go.' }, 'Elm Island. Nobody else need go.'],
    ['Leave Elm Island', { CMAMtext: 'Leave Elm Island now.' }, 'Leave Elm Island now.'],
    ['', { CMAMtext: 'Go.' }, 'Go.'],
  ])(
    'falls back on the headline %j and the words for phones, when there are no others',
    ([headline, parameters, words]) => {
      const withHeadline = (fields) =>
        convert(capXml({ parameters, ...fields }).replace('<senderName>', `<headline>${headline}</headline>$&`));
      const { text, renditions } = withHeadline({ description: '' });
      expect([text.split('Test Agency. ')[1], renditions.primary.script.at(-1).text]).toEqual([words, words]);
      const description = 'Leave by the north bridge.';
      expect(withHeadline({ description }).text.split('Test Agency. ')[1]).toBe(description);
    },
  );

  test('of a nationwide test is built like any other, without the script that is prescribed for SAME', () => {
    const { text } = read({ event: 'NPT', originator: 'PEP', locations: ['000000'] });
    expect(text).toMatch(
      /^The United States Government has issued a Nationwide Test of the Emergency Alert System for/,
    );
  });

  test('is the required sentence and EASText alone where that is given', () => {
    expect(read({ parameters: { EASText: 'Only this.' }, instruction: 'Not this.' }).text).toBe(
      `${SENTENCE} Only this.`,
    );
    expect(read({ parameters: { EASText: 'é'.repeat(3000) } }).text).toBe(`${`${SENTENCE} `.padEnd(1797, 'é')}***`);
  });

  test('shares 1,800 characters between description and instruction, and marks each cut', () => {
    const length = fc.oneof(fc.integer({ min: 1, max: 2500 }), fc.integer({ min: 800, max: 850 }));
    fc.assert(
      fc.property(length, length, (a, b) => {
        const { text } = read({ senderName: null, description: '#'.repeat(a), instruction: '%'.repeat(b) });
        const room = 1800 - SENTENCE.length - 2;
        expect(text).toHaveLength(Math.min(1800, 1800 - room + a + b));
        text
          .slice(SENTENCE.length + 1)
          .split(' ')
          .forEach((piece, index) => {
            const whole = [a, b][index];
            expect(piece.endsWith('***')).toBe(piece.length < whole);
            expect(piece.length).toBeGreaterThanOrEqual(Math.min(whole, Math.floor(room / 2)));
          });
      }),
    );
  });

  test('is never cut inside a character', () => {
    for (const start of ['', 'x'])
      expect(read({ description: start + '🌪'.repeat(2000) }).text.isWellFormed()).toBe(true);
  });
});

describe('the language', () => {
  const infos = [
    { language: 'fr-CA', description: 'Un.' },
    { language: null, description: 'One.' },
    { language: 'es-US', description: 'Uno.' },
    { language: 'es-US', description: 'Dos.' },
  ];

  test.for([
    [undefined, 'One.'],
    ['es-US', 'Uno.'],
    ['ES', 'Uno.'],
    ['es-MX', 'Uno.'],
    ['fr-ca', 'Un.'],
    ['de', 'One.'],
  ])('%s chooses "%s"', ([language, description]) => {
    expect(read({ infos }, { language }).text.slice(-description.length)).toBe(description);
  });

  test('leaves the required sentence to be spoken in English', () => {
    expect(read({ infos, senderName: null }, { language: 'es' }).renditions.primary.script).toEqual([
      { role: 'opening', text: SENTENCE, language: 'en-US' },
      { role: 'description', text: 'Uno.', language: 'es-US' },
    ]);
  });

  test('neither loses an alert nor lifts its block', () => {
    expect(read({ infos: [{}, { language: 'es-US', event: null }] }, { language: 'es' }).result).toBe('accepted');
    expect(
      read({ infos: [{ parameters: { BLOCKCHANNEL: 'EAS' } }, { language: 'es-US' }] }, { language: 'es' }).result,
    ).toBe('ignored');
  });
});

describe('a secondary language', () => {
  const spanish = { language: 'es-US', description: 'Uno.', instruction: 'Dos.' };
  const both = (second, options = {}) =>
    read(
      { senderName: null, description: 'One.', infos: [{}, second] },
      { secondaryLanguages: ['vi', 'es'], ...options },
    );

  test('adds its own words to the text, and nothing in English', () => {
    const { text, renditions } = both({ ...spanish, senderName: 'Agencia' });
    expect(text).toBe(`${SENTENCE} One. Uno. Dos.`);
    expect(renditions.secondaries).toMatchObject([
      { language: 'es-US', script: [{ text: 'Uno.' }, { role: 'instruction', text: 'Dos.' }] },
    ]);
  });

  test('has 1,800 characters of its own', () => {
    const { text } = both({ ...spanish, description: 'Uno. '.repeat(500) });
    expect(text.slice(`${SENTENCE} One. `.length)).toHaveLength(1800);
    expect(text).toMatch(/\*\*\* Dos\.$/);
  });

  test.for(
    Object.entries({
      'repeats the English': { language: 'es-US' },
      'is empty': { language: 'es-US', description: null },
      'blocks EAS': { ...spanish, parameters: { BLOCKCHANNEL: 'EAS' } },
      'is about another event': { ...spanish, event: 'RMT' },
      'was not asked for': { ...spanish, language: 'fr' },
    }),
  )('is left out if it %s', ([, second]) => {
    expect(both(second)).toMatchObject({ text: `${SENTENCE} One.`, renditions: { secondaries: [] } });
  });

  test('keeps a recording of its own though its text is the English one', () => {
    const { text, renditions } = both({ language: 'es-US', audio: { bytes: Buffer.from('x') } });
    expect(text).toBe(`${SENTENCE} One.`);
    expect(renditions.secondaries).toMatchObject([{ audio: { base64: 'eA==' }, script: [] }]);
  });

  test('does not repeat the block that stood in for the primary', () => {
    expect(both(spanish, { language: 'de', secondaryLanguages: ['en'] }).renditions.secondaries).toEqual([]);
  });

  test('as the primary, is given to the English voice if its words are the English ones', () => {
    const { script } = both({ language: 'es-US' }, { language: 'es' }).renditions.primary;
    expect(script.map(({ language }) => language)).toEqual(['en-US', 'en-US']);
  });
});

describe('the script for a voice', () => {
  const parts = (fields) =>
    Object.fromEntries(read(fields).renditions.primary.script.map(({ role, text }) => [role, text]));

  test('keeps the whole instruction and no half sentence, though the text cuts both', () => {
    const instruction = 'Go to the basement now. '.repeat(50).trim();
    const script = parts({ description: 'Route 284 is closed.\n\n'.repeat(100), instruction });
    expect(script.instruction).toBe(instruction);
    expect(script.description).toMatch(/^(Route 284 is closed\.\s+)+\*\*\*$/);
  });

  test('finds the instruction inside EASText', () => {
    const fields = { parameters: { EASText: 'A storm. Go\ninside. Thanks.' }, instruction: 'Go inside.' };
    expect(parts(fields)).toMatchObject({ description: 'A storm.', instruction: 'Go inside. Thanks.' });
  });
});

test.for([
  [{ description: 'Our audio', bytes: Buffer.from('x') }, 'labeled "Our audio", not "EAS Broadcast Content"'],
  [{ mimeType: 'video/x-ipaws-video', bytes: Buffer.from('x') }, 'its type is "video/x-ipaws-video"'],
  [{}, 'neither a link nor content'],
  [{ description: 'A map', mimeType: 'image/png', bytes: Buffer.from('x') }, undefined],
])('says why a resource is not the recording: %#', ([audio, why]) => {
  const { primary } = read({ audio }).renditions;
  expect(primary.audio).toBeUndefined();
  expect(primary.passedOver).toEqual(why && expect.stringContaining(why));
});

test.for([
  [{ description: 'Waves may come. '.repeat(120) }, true],
  [{ description: 'Go now.', instruction: 'Go uphill. '.repeat(170) }, true],
  [{ parameters: { EASText: 'Waves may come. '.repeat(120) } }, true],
  [{ infos: [{}, { language: 'es-US', description: 'Vienen olas. '.repeat(150) }] }, true],
  [{ description: `*** Flash *** ${'Waves may come. '.repeat(90)}` }, false],
])('says whether text was cut to fit (%#)', ([fields, isCut]) => {
  const { isTextCut, reason } = convert(capXml(fields), { secondaryLanguages: ['es'] });
  expect([isTextCut, reason.includes('text was cut')]).toEqual([isCut, isCut]);
});

test.for([null, 'StateCAPv2'])('takes an alert with the code %s only from a feed that opts in', (code) => {
  expect(convert(capXml({ code })).result).toBe('ignored');
  expect(convert(capXml({ code }), { anyProfile: true }).result).toBe('accepted');
});

test.for([
  [{ description: '.', instruction: 'N/A' }, 'Agency. Eagle Island only'],
  [{ description: null, instruction: 'Leave now.' }, 'Agency. Eagle Island only. Leave now.'],
  [{ description: 'None.', instruction: 'Eagle Island only: leave.' }, 'Agency. Eagle Island only: leave.'],
  [{ description: 'Island on' }, 'Agency. Eagle Island only. Island on'],
  [{ description: 'Zone 1', parameters: { CMAMtext: 'Zone 12' } }, 'only. Zone 12. Zone 1'],
  [{ description: 'Zone 1', parameters: { CMAMtext: 'Zone 1-A' } }, 'only. Zone 1-A. Zone 1'],
  [{ description: 'See headline' }, 'Agency. Eagle Island only. See headline'],
  [{ description: '[Enter description here]', instruction: 'Go.' }, 'only. [Enter description here] Go.'],
  [{ description: 'TBD', instruction: 'Take pets.', parameters: { CMAMtext: 'Leave' } }, 'only. Leave. Take pets.'],
  [
    { description: 'Eagle Island', parameters: { CMAMlongtext: 'N/A', CMAMtext: 'Go.' } },
    'Agency. Eagle Island only. Go.',
  ],
  [{ description: 'Eagle Island only.' }, 'Agency. Eagle Island only.'],
])('gives the headline in place of a description that says nothing (%#)', ([fields, end]) => {
  const { text } = convert(capXml(fields).replace('<senderName>', '<headline>Eagle Island only</headline>$&'));
  expect(text.slice(-end.length)).toBe(end);
});
