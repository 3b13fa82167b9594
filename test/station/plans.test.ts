// Each preset's table of docs/plans.md, judged by what airs and when.
import { describe, expect, test } from 'vitest';
import { parseHeader } from '../../src/same/header.js';
import { alert, header, rehearse } from '../support/rehearsal.js';

const SPACING = 12;
/** `rmt` is the minute in which an RMT that is valid for `valid` airs. */
const PLANS = {
  idaho: {
    county: '016001',
    auto: '',
    timed: 'SVR TOR FFW CAE CEM',
    manual: 'NIC SVA',
    log: 'DMO RWT',
    valid: '0200',
    rmt: 59,
  },
  'columbia-basin': {
    county: '353005',
    auto: 'TOR CAE EVI HMW',
    timed: '',
    manual: 'SVA ADR',
    log: 'DMO RWT',
    valid: '0030',
    rmt: 29,
  },
  montana: {
    county: '030031',
    auto: 'TOR SVA FFA CAE',
    timed: '',
    manual: 'WSW NIC',
    log: 'ADR DMO RWT',
    valid: '0200',
    rmt: 59,
  },
  'south-dakota': {
    county: '046093',
    auto: 'TOR FFW CAE CDW CEM ADR STA IAA IPE',
    timed: '',
    manual: 'BZW NIC SVR',
    log: 'DMO RWT EAT',
    valid: '0200',
    rmt: 59,
  },
  iowa: {
    county: '019153',
    auto: 'TOR NUW STA LAA IPW NCW',
    timed: 'FFW CEM',
    manual: 'NIC SVR',
    log: 'DMO RWT EAT',
    valid: '0100',
    rmt: 14,
  },
};
const list = (codes) => codes.split(' ').filter(Boolean);

describe.for(Object.entries(PLANS))('under the plan %s', ([plan, { county, valid, rmt, ...table }]) => {
  const config = { station: { plan, area: [county] }, rules: [], inputs: [{ name: 'lp1', device: 'rx1' }] };

  test('each event airs at once, after five minutes, on an order or never', async () => {
    const events = [...Object.values(table).flatMap(list), 'NPT'];
    const plays = events.map((event, index) => ['lp1', alert(header(event, { locations: [county] })), SPACING * index]);
    const scene = await rehearse(SPACING * events.length + 300, { config, plays });
    const waits = Object.fromEntries(
      scene
        .heard()
        .filter(({ type }) => type === 'header')
        .map(({ header: text, at }) => {
          const { event } = parseHeader(text);
          return [event, Math.round((at - SPACING * events.indexOf(event)) / 60)];
        }),
    );
    expect(waits).toEqual(
      Object.fromEntries([
        ...[...list(table.auto), 'NPT'].map((event) => [event, 0]),
        ...list(table.timed).map((event) => [event, 5]),
      ]),
    );
    expect(scene.status().held.map(({ header: text }) => parseHeader(text).event)).toEqual(list(table.manual));
  });

  test('an RMT that nobody sends airs just inside its limit', async () => {
    const scene = await rehearse(60 * (rmt + 2), {
      config,
      plays: [['lp1', alert(header('RMT', { locations: [county], duration: valid }), { seconds: 2 })]],
    });
    expect(scene.heard().map(({ type, at }) => [type, Math.floor(at / 60)])[0]).toEqual(['header', rmt]);
    expect(scene.aired()).toEqual(['RMT', 'EOM']);
  });
});

test("a plan's name for part of a county is the one that the log uses", async () => {
  const config = { station: { plan: 'columbia-basin', area: ['053005'] }, rules: [] };
  const scene = await rehearse(10, { config, plays: [['lp1', alert(header('SVA', { locations: ['353005'] }))]] });
  expect(scene.status().held[0].text).toContain('section 3 of Benton County, WA');
});
