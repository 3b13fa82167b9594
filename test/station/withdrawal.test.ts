// CAP Updates and Cancels against every order in which an alert's copies may come.
import { describe, expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { parseHeader } from '../../src/same/header.js';
import { announce, isWhole, listen, wordsOf } from '../support/announcer.js';
import { capXml, humming, referenceOf } from '../support/cap.js';
import { header, RATE, rehearse, START, studio } from '../support/rehearsal.js';

const { pause, bursts, tone, join } = studio();
const config = {
  feeds: [{ name: 'ipaws', url: 'http://feed.invalid/', accept: 'unsigned' }],
  speech: humming(),
  rules: [
    { events: ['SVR'], action: 'timed', hold: '90s' },
    { events: ['SVA'], action: 'manual' },
    { events: ['TOR', 'FFW'], action: 'auto' },
  ],
};
const radio = (event = 'SVR', fields = {}) =>
  join(bursts(header(event, fields)), tone(), announce(1, 6), pause(), bursts('NNNN'));
const cap = (event, fields = {}) =>
  capXml({ event, originator: 'WXR', sent: START, audio: { bytes: wavBytes(announce(2, 6), RATE) }, ...fields });
const ORIGINAL = cap('SVR');
const update = (event, fields = {}, named = ORIGINAL) =>
  cap(event, { msgType: 'Update', references: referenceOf(named), sent: START + 60_000, audio: null, ...fields });
const cancel = (named = ORIGINAL) => cap('SVR', { msgType: 'Cancel', infos: [], references: referenceOf(named) });

/** Such as `SVR 00 lp1`: the event, the minute of issue and the source. */
const aired = (scene) =>
  scene.all({ phase: 'start' }).map(({ header: text, input }) => {
    const { event, issued } = parseHeader(text);
    return `${event} ${issued.slice(-2)} ${input}`;
  });

/** The seconds at which the original, its radio copy and the later message come. */
const ORDERS = [
  [8, 0, 40],
  [0, 8, 40],
  [0, 50, 40],
  [45, 0, 40],
  [45, 50, 40],
];

async function play([originalAt, radioAt, laterAt], later, { restart = false, original = ORIGINAL } = {}) {
  const caps = [['ipaws', original, originalAt], ...later.map((xml, index) => ['ipaws', xml, laterAt + 2 * index])];
  const scene = await rehearse(restart ? 35 : 0, { config, caps, plays: [['lp1', radio(), radioAt]], disk: restart });
  if (restart) scene.crash();
  return scene.until(175);
}

describe.for(ORDERS)('with the original at %i s, its radio copy at %i s and the later message at %i s,', (order) => {
  test.for([false, true])(
    'an Update that will not air leaves the warning to the radio copy (restart: %s)',
    async (restart) => {
      const scene = await play(order, [update('SVS')], { restart });
      expect(aired(scene)).toEqual(['SVR 00 lp1']);
      expect(isWhole(wordsOf(listen(scene.air), 1), 6)).toBe(true);
      expect(scene.all({ phase: 'start' })[0].second).toBeCloseTo(order[1] + 93, -1);
    },
  );

  test('an Update that will air is all that airs', async () => {
    expect(aired(await play(order, [update('SVR')]))).toEqual(['SVR 01 ipaws']);
  });

  test('an Update that is itself replaced by one that will not air gives the warning back', async () => {
    const first = update('SVR');
    expect(aired(await play(order, [first, update('SVS', {}, first)]))).toEqual(['SVR 00 lp1']);
  });

  test('a Cancel of the Update cancels the original too', async () => {
    const first = update('SVS');
    expect(aired(await play(order, [first, cancel(first)]))).toEqual([]);
  });

  test('a Cancel stops the radio copy though the CAP audio could not be had', async () => {
    const original = cap('SVR', { audio: { bytes: Buffer.from('broken') } });
    expect(aired(await play(order, [cancel(original)], { original }))).toEqual([]);
  });
});

test('an Update that blocks EAS withdraws nothing', async () => {
  const scene = await play(ORDERS[0], [update('SVR', { parameters: { BLOCKCHANNEL: 'EAS' } })]);
  expect([aired(scene), scene.alarms()]).toEqual([['SVR 00 ipaws'], []]);
});

test('an Update that waits for a person withdraws the radio copy only once it is sent', async () => {
  const caps = [
    ['ipaws', ORIGINAL, 8],
    ['ipaws', update('SVA'), 40],
  ];
  const scene = await rehearse(50, { config, caps, plays: [['lp1', radio()]], record: false });
  const { held } = scene.status();
  expect(held.map(({ input }) => input)).toEqual(['lp1', 'ipaws']);
  await scene.order({ action: 'send', alert: held[1].alert });
  expect(aired(await scene.until(150))).toEqual(['SVA 01 ipaws']);
});

test.for([0, 50])('an Update that leaves a warning of %i s with no copy to air raises an alarm', async (at) => {
  const scene = await rehearse(120, {
    config,
    caps: [
      ['ipaws', ORIGINAL, at],
      ['ipaws', update('SVS'), 40],
    ],
    record: false,
  });
  expect([aired(scene), scene.alarms()]).toEqual([[], ['not-aired']]);
});

describe('a header that leaves out part of our area', () => {
  const elsewhere = Array.from({ length: 31 }, (_, index) => `0${30001 + 2 * index}`);
  const inAreas = (xml) => xml.replace('</geocode><geocode>', '</geocode></area><area><geocode>');
  test.for([
    ['is the 32nd code', cap('TOR', { locations: [...elsewhere, '016001'] }), ['016001'], []],
    ['is in a second area', inAreas(cap('TOR', { locations: ['030001', '116001'] })), ['016001'], []],
    [
      'is in a second area, though the first airs',
      inAreas(cap('TOR', { locations: ['016001', '016027'] })),
      ['016027'],
      ['TOR 00 ipaws'],
    ],
  ])('raises an alarm when that %s', async ([, xml, omitted, airs]) => {
    const scene = await rehearse(5, { config, caps: [['ipaws', xml]], record: false });
    expect([scene.all({ type: 'cap' })[0].omitted, aired(scene)]).toEqual([omitted, airs]);
    expect(scene.status().alarms).toMatchObject([
      { kind: 'area-omitted', reason: expect.stringMatching(/County, ID/) },
    ]);
  });

  test("raises none for other people's counties, or one that the first area covers", async () => {
    const caps = [
      cap('TOR', { locations: ['016001', ...elsewhere] }),
      inAreas(cap('FFW', { locations: ['016000', '016001'] })),
    ];
    expect((await rehearse(5, { config, caps: caps.map((xml) => ['ipaws', xml]), record: false })).alarms()).toEqual(
      [],
    );
  });
});

test('a lesser warning does not take the air while a tornado warning waits for its CAP copy', async () => {
  const scene = await rehearse(70, {
    config,
    plays: [
      ['lp1', radio('FFW')],
      ['nwr', radio('TOR'), 4],
    ],
    record: false,
  });
  expect(aired(scene)).toEqual(['TOR 00 nwr', 'FFW 00 lp1']);
});
