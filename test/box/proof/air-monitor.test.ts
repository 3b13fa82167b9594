// Air monitors at a whole station, on a simulated clock.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { wavBytes } from '../../../src/audio/write.js';
import { alertRows } from '../../../src/box/records/alert-rows.js';
import { stationReport } from '../../../src/box/records/report.js';
import { parseConfig } from '../../../src/config/load.js';
import { reportText } from '../../../src/journal/printout.js';
import { periodAt } from '../../../src/station/periods.js';
import { atOnce } from '../../../src/work/queue.js';
import { announce, music } from '../../support/announcer.js';
import { capXml, referenceOf } from '../../support/cap.js';
import { endec, scratch } from '../../support/cli.js';
import { alert, header, RATE, rehearse, stage, START, stationYaml, studio } from '../../support/rehearsal.js';

const { bursts, tone, pause, join: joined } = studio();
const WORDS = 30;
const OURS = { sender: 'KXXX/FM' };
const source = (name) => ({ name, device: name });
const monitor = (name) => ({ name, device: name, air_monitor: true });
const RELAY = { inputs: [source('lp1'), source('nwr'), monitor('air')] };
const feeds = [{ name: 'state', url: 'http://127.0.0.1:9/feed', accept: 'unsigned' }];
const BESIDE = { ...RELAY, output: undefined };

const spoken = (text, voice = announce(1, WORDS), ending = bursts('NNNN')) =>
  joined(bursts(text), tone('two-tone', 2), pause(), voice, pause(), ending);
const beside = (seconds, plays, changes = {}, options = {}) =>
  rehearse(seconds, { config: { ...BESIDE, ...changes }, plays, record: false, ...options });
const proofs = (scene) => scene.all({ type: 'confirmation' });
const unheard = (scene) => scene.all({ kind: 'not-heard', state: 'raised' });

function reportOf({ journal, config, box }) {
  return stationReport(journal, config, periodAt('week', START, config.station.timezone), box.dispatcher.now());
}

describe('beside another unit', () => {
  test('a relay is confirmed with its delay and its voice, through noise and at another level', async () => {
    const relay = spoken(header('RMT', OURS)).map((sample, i) => sample / 3 + 0.01 * Math.sin(i * i));
    const scene = await beside(4000, [
      ['lp1', spoken(header('RMT'))],
      ['nwr', alert(header('RMT', { sender: 'KZZZ/NWS' })), 40],
      ['air', relay, 300],
    ]);
    const [first] = scene.all({ type: 'header' });
    expect(proofs(scene)).toMatchObject([{ alert: first.alert, input: 'air', sender: 'KXXX/FM', problems: [] }]);
    expect(proofs(scene)[0].delaySeconds).toBeCloseTo(300, 0);
    expect(proofs(scene)[0].voiceShare).toBeGreaterThan(0.95);
    expect([scene.alarms(), scene.decisions()]).toEqual([[], ['RMT log', 'RMT log']]);
    const report = reportOf(scene);
    expect(report.required).toMatchObject([{ status: 'relayed', receipts: [{ input: 'lp1' }, { input: 'nwr' }] }]);
    expect(report.weeks[0].sources.map(({ input }) => input)).toEqual(['lp1', 'nwr']);
    expect(reportText(report)).toMatch(/air +heard +from KXXX\/FM after 5m, with \d+% of the voice/);
  });

  test.for([
    [2, '2h ahead'],
    [-2, '2h behind'],
  ])("the station's own test, dated %i hours off, raises an alarm and is marked", async ([hours, words]) => {
    const misdated = alert(header('RWT', { ...OURS, issued: START + hours * 3_600_000 }));
    const scene = await beside(60, [['air', misdated]]);
    expect(scene.all({ kind: 'untimely', subject: 'air' })).toMatchObject([{ reason: expect.stringContaining(words) }]);
    expect(reportOf(scene).weeks[0].ownTest).toMatchObject({ status: 'sent', transmission: { untimely: true } });
    expect(reportText(reportOf(scene))).toMatch(/Our test +sent +RWT [^]*REFUSED/);
  });

  const AHEAD = { issued: START + 3_600_000 };
  test.for([
    [
      'a weekly test',
      [['air', header('RWT', { ...OURS, ...AHEAD }), 40]],
      /KXXX\/FM aired.* 1h ahead.* at that station/,
    ],
    ['a test just too far ahead', [['air', header('RWT', { ...OURS, issued: START + 16 * 60_000 }), 40]], /16m ahead/],
    ['an unheard alert', [['air', header('RMT', { ...OURS, issued: START - 4_000_000 })]], /came too late$/],
    [
      'a relay',
      [
        ['lp1', header('RMT', AHEAD)],
        ['air', header('RMT', { ...OURS, ...AHEAD }), 40],
      ],
      /date from lp1$/,
    ],
    [
      'an altered relay',
      [
        ['lp1', header('RMT')],
        ['air', header('RMT', { ...OURS, ...AHEAD }), 40],
      ],
      /a relay altered its date$/,
    ],
  ])('the alarm for the date of %s says where to look, and its row is marked', async ([, plays, words]) => {
    const scene = await beside(
      120,
      plays.map(([input, text, second]) => [input, alert(text), second]),
    );
    expect(scene.all({ kind: 'untimely', subject: 'air' })).toMatchObject([{ reason: expect.stringMatching(words) }]);
    expect(reportOf(scene).weeks[0].ownTest.transmission.untimely).toBe(true);
  });

  test("another station's wrong date raises no alarm on a monitor that has no sender", async () => {
    const scene = await beside(60, [['air', alert(header('RWT', AHEAD))]]);
    expect([scene.all({ type: 'header' }).length, scene.alarms()]).toEqual([1, []]);
  });

  test('a test with the right date clears that alarm, and stands in the report', async () => {
    const scene = await beside(120, [
      ['air', alert(header('RWT', { ...OURS, issued: START + 3_600_000 }))],
      ['air', alert(header('RWT', OURS)), 60],
    ]);
    expect(scene.all({ kind: 'untimely' }).map(({ state }) => state)).toEqual(['raised', 'cleared']);
    expect(reportText(reportOf(scene))).not.toContain('REFUSED');
  });

  test('the relay of a timely alert, heard once it has expired, is not put down to a wrong clock', async () => {
    const fields = { issued: START - 14 * 60_000, duration: '0015' };
    const scene = await beside(200, [
      ['lp1', alert(header('DMO', fields))],
      ['air', alert(header('DMO', { ...fields, ...OURS })), 120],
    ]);
    expect([proofs(scene).length, scene.all({ kind: 'untimely' })]).toEqual([1, []]);
  });

  test.for([
    ['NPT', 60],
    ['EAN', 60],
    ['DMO', 900],
    ['RMT', 1800],
  ])('an %s that is not heard raises the alarm after %i s, and no other', async ([event, limit]) => {
    const scene = await beside(2000, [['lp1', alert(header(event))]], { relay: { rmt_within: '30m' } });
    const [heard] = scene.all({ type: 'header' });
    expect(scene.alarms()).toEqual(['not-heard']);
    expect(unheard(scene)).toMatchObject([{ subject: heard.alert, reason: expect.stringContaining('on air') }]);
    expect(unheard(scene)[0].second - heard.second).toBeCloseTo(limit, 0);
    expect(reportOf(scene).airMonitors).toMatchObject([{ event, proofs: [{ input: 'air', status: 'not-heard' }] }]);
  });

  test('nothing is expected of what needs a person, is only logged, is doubtful or is for elsewhere', async () => {
    const scene = await beside(4000, [
      ['lp1', alert(header('SVA'))],
      ['lp1', alert(header('RWT')), 20],
      ['nwr', alert(header('DMO', { locations: ['030001'] }))],
      ['nwr', bursts(header('RMT'), 1), 20],
    ]);
    expect(scene.all({ type: 'header' })).toHaveLength(4);
    expect(scene.alarms()).toEqual([]);
  });

  test.for([
    ['half the words', announce(1, WORDS / 2), 0.5],
    ['the first third missing', announce(1, WORDS, { from: WORDS / 3 }), 0.67],
    ['a silence in the middle', joined(announce(1, 10), pause(4.5), announce(1, WORDS, { from: 20 })), 0.67],
    ['another announcer', announce(2, WORDS), 0],
    ['music', music(10), 0],
    ['no voice', pause(), 0],
  ])('a relay with %s has a poor share', async ([, voice, share]) => {
    const scene = await beside(100, [
      ['lp1', spoken(header('DMO'))],
      ['air', spoken(header('DMO', OURS), voice), 4],
    ]);
    expect(Math.abs(proofs(scene)[0].voiceShare - share)).toBeLessThan(0.13);
    expect(proofs(scene)[0].problems).toEqual([expect.stringContaining("of the source's voice")]);
    if (share !== 0.5) expect(scene.alarms()).toEqual(share < 0.5 ? ['unconfirmed'] : []);
  });

  test('the share is of a whole copy, and not of one that was cut off', async () => {
    const half = announce(1, WORDS / 2);
    const scene = await beside(100, [
      ['lp1', joined(spoken(header('DMO'), half, pause()), alert(header('RWT')))],
      ['nwr', spoken(header('DMO', { sender: 'KZZZ/NWS' })), 2],
      ['air', spoken(header('DMO', OURS), half), 4],
    ]);
    expect(proofs(scene)[0].voiceShare).toBeLessThan(0.65);
  });

  test('an altered header and a missing EOM are noted, and a header alone has no share', async () => {
    const altered = header('DMO', { ...OURS, duration: '0015' });
    const scene = await beside(1000, [
      ['lp1', alert(header('DMO', { locations: ['016001', '016027'] }))],
      ['air', bursts(altered), 10],
    ]);
    expect(proofs(scene)).toMatchObject([{ header: altered, voiceShare: undefined }]);
    expect(proofs(scene)[0].problems).toEqual([
      'the header was altered: locations 016001-016027 became 016001, valid period 0100 became 0015',
      expect.stringContaining('no EOM'),
    ]);
    expect(scene.alarms()).toEqual(['unconfirmed']);
  });

  test("an RMT that is relayed with no EOM is unconfirmed, both as a relay and as the week's test", async () => {
    const scene = await beside(200, [
      ['lp1', alert(header('RMT'))],
      ['air', alert(header('RMT', OURS), { eom: false }), 10],
    ]);
    const { required, weeks } = reportOf(scene);
    expect([required[0].status, weeks[0].ownTest.status]).toEqual(['unconfirmed', 'unconfirmed']);
  });

  test('a weekly test needs no voice, and a good relay mends the alarm for a poor one', async () => {
    const scene = await beside(150, [
      ['lp1', spoken(header('RWT'))],
      ['air', alert(header('RWT', OURS)), 40],
      ['nwr', spoken(header('RMT'))],
      ['air', alert(header('RMT', OURS)), 70],
      ['air', spoken(header('RMT', OURS)), 160],
    ]);
    expect(scene.status().alarms).toMatchObject([{ kind: 'unconfirmed', reason: expect.stringMatching(/^RMT/) }]);
    expect((await scene.until(220)).status().alarms).toEqual([]);
  });

  test('what the other unit has relayed does not air again when the box is given an output', async () => {
    const folder = scratch();
    const plays = [
      ['lp1', spoken(header('RMT'))],
      ['nwr', spoken(header('RMT')), 10],
      ['air', spoken(header('RMT', OURS)), 30],
    ];
    (await beside(600, plays, {}, { folder, disk: true })).journal.close();
    const scene = await rehearse(400, { config: RELAY, folder, disk: true, start: START + 600_000, record: false });
    expect(scene.decisions()).toEqual([]);
  });

  test('a header with a new issue time counts only if it has the voice', async () => {
    const restamped = header('DMO', { ...OURS, issued: START + 60_000 });
    const heard = (voice) =>
      beside(1000, [
        ['lp1', spoken(header('DMO'))],
        ['air', spoken(restamped, voice), 60],
      ]);
    expect(proofs(await heard(announce(1, WORDS)))[0].problems).toEqual([expect.stringContaining('issue time')]);
    const other = await heard(announce(2, WORDS));
    expect([proofs(other), other.alarms()]).toEqual([[], ['not-heard']]);
  });

  test.for([
    ['other places', ['016027'], 1, ['heard']],
    ['other places', ['016027'], 2, ['not-heard']],
    ['a place added', ['016001', '016027'], 1, ['heard']],
    ['a place added', ['016001', '016027'], 2, ['not-heard']],
  ])('a header with %s (%j) and announcer %i is %j', async ([, locations, announcer, statuses]) => {
    const scene = await beside(1000, [
      ['lp1', spoken(header('DMO'), announce(1, 12))],
      ['air', spoken(header('DMO', { ...OURS, locations }), announce(announcer, 12)), 5],
    ]);
    expect(reportOf(scene).airMonitors[0].proofs.map(({ status }) => status)).toEqual(statuses);
  });

  test.for([
    ['KYYY/AM', [expect.stringContaining('what the receiver is tuned to')]],
    ['KXXX/FM', []],
  ])("the source's own sender, %s, on the monitor has the problems %j", async ([sender, problems]) => {
    const broadcast = alert(header('DMO', { sender }));
    const scene = await beside(20, [
      ['lp1', broadcast],
      ['air', broadcast],
    ]);
    expect(proofs(scene)).toMatchObject([{ problems }]);
  });

  test("a relay of the CAP recording is compared with that, after a restart too, and the unit's own speech is explained", async () => {
    const fields = { originator: 'CIV' };
    const plays = [
      ['lp1', spoken(header('DMO', fields), announce(1, 12))],
      ['air', spoken(header('DMO', { ...OURS, ...fields }), announce(2, 12)), 60],
    ];
    const withCap = (seconds, audio) =>
      beside(seconds, plays, { feeds }, { caps: [['state', capXml({ sent: START, audio }), 10]], disk: true });
    const recording = { bytes: Buffer.from(wavBytes(announce(2, 12), RATE)) };
    expect(proofs(await withCap(90, recording))).toMatchObject([{ voiceShare: 1, problems: [] }]);
    const restarted = await withCap(40, recording);
    restarted.crash();
    expect(proofs(await restarted.until(90))).toMatchObject([{ voiceShare: 1, problems: [] }]);
    expect(restarted.all({ what: 'cap-audio' })).toHaveLength(1);
    expect(proofs(await withCap(90))).toMatchObject([{ problems: [expect.stringContaining('spoken the CAP text')] }]);
  });

  test('a monitor that was down for a while is named in the alarm and the report, and not the others', async () => {
    const scene = await beside(100, [['lp1', alert(header('RMT')), 50]], {
      inputs: [...BESIDE.inputs, monitor('kaaa')],
    });
    const air = scene.box.inputs.find(({ name }) => name === 'air');
    air.down('unplugged');
    await scene.until(200);
    air.up();
    await scene.until(3700);
    expect(unheard(scene)).toMatchObject([{ reason: expect.stringMatching(/1h; air was down for part of the wait$/) }]);
    expect(reportText(reportOf(scene))).toMatch(
      /air +NOT HEARD .* air was down for part of\s+the wait\n +kaaa .*MST\n/,
    );
  });

  test('an alert is not left awaited by a box that was off for days', async () => {
    const scene = await beside(20, [['lp1', alert(header('RMT'))]]);
    scene.crash(6 * 86_400);
    await scene.until(6 * 86_400 + 30);
    const { alerts } = atOnce(alertRows(scene.journal, scene.config.station, { limit: 5 }, scene.box.dispatcher.now()));
    const proof = { status: 'not-heard', problems: [expect.stringContaining('the box was off')] };
    expect([alerts[0].proofs, reportOf(scene).airMonitors[0].proofs]).toMatchObject([[proof], [proof]]);
  });

  test("neither a lone burst nor a source's leak into the monitor is proof", async () => {
    const broadcast = alert(header('DMO'));
    const scene = await beside(1000, [
      ['lp1', broadcast],
      ['air', broadcast.map((sample) => sample / 200)],
      ['air', bursts(header('DMO', OURS), 1), 60],
    ]);
    expect(scene.all({ type: 'header', input: 'air' })).toHaveLength(2);
    expect([proofs(scene), scene.alarms()]).toEqual([[], ['not-heard']]);
  });

  test('each monitor answers for itself, and one that is late is logged as late', async () => {
    const inputs = [...BESIDE.inputs, monitor('kaaa'), monitor('kbbb')];
    const plays = [
      ['lp1', alert(header('DMO'))],
      ['air', alert(header('DMO', OURS)), 10],
      ['kaaa', alert(header('DMO', { sender: 'KAAA' })), 1000],
    ];
    const scene = await beside(1100, plays, { inputs });
    expect(unheard(scene)).toMatchObject([{ reason: 'DMO from lp1 was not heard on kaaa or kbbb within 15m' }]);
    expect(scene.alarms()).toEqual(['not-heard', 'late']);
    expect(reportOf(scene).airMonitors[0].proofs.map(({ status }) => status)).toEqual(['heard', 'late', 'not-heard']);
  });

  test('a relay that was heard before its source counts', async () => {
    const scene = await beside(1200, [
      ['air', spoken(header('DMO', OURS))],
      ['lp1', spoken(header('DMO')), 90],
    ]);
    expect(proofs(scene)).toMatchObject([{ delaySeconds: 0, voiceShare: 1, problems: [] }]);
    expect(scene.alarms()).toEqual([]);
  });

  test('an EAN is heard out past the limit of any other message', async () => {
    const address = joined(...[1, 2, 3, 4].map((announcer) => announce(announcer, 115)));
    const scene = await beside(260, [
      ['lp1', spoken(header('EAN'), address)],
      ['air', spoken(header('EAN', OURS), address), 5],
    ]);
    expect(proofs(scene)).toMatchObject([{ voiceShare: 1, problems: [] }]);
    expect(scene.alarms()).toEqual([]);
  });

  test('an alert that CAP cancels need not be heard', async () => {
    const xml = capXml({ event: 'DMO', sent: START });
    const cancel = capXml({ msgType: 'Cancel', infos: [], references: referenceOf(xml), sent: START });
    const caps = [
      ['state', xml],
      ['state', cancel, 60],
    ];
    const scene = await beside(1000, [], { feeds }, { caps });
    expect(scene.alarms()).toEqual([]);
    expect(reportOf(scene).airMonitors[0].proofs).toMatchObject([{ status: 'withdrawn' }]);
  });

  test('an Update that reuses the header is still awaited, and one with another is awaited in its place', async () => {
    const xml = capXml({ event: 'DMO', sent: START });
    for (const [sent, statuses] of [
      [START + 1000, ['not-heard']],
      [START + 60_000, ['withdrawn', 'not-heard']],
    ]) {
      const update = capXml({ event: 'DMO', msgType: 'Update', references: referenceOf(xml), sent });
      const scene = await beside(
        1000,
        [],
        { feeds },
        {
          caps: [
            ['state', xml],
            ['state', update, 60],
          ],
        },
      );
      expect(reportOf(scene).airMonitors.map(({ proofs }) => proofs[0].status)).toEqual(statuses);
    }
  });

  test('the limit outlasts a restart and a step of the clock, and its alarm is raised once', async () => {
    const scene = await beside(100, [['lp1', alert(header('DMO'))]]);
    scene.crash(100);
    await scene.until(300);
    scene.rehearsal.start += 3_600_000;
    expect(unheard(await scene.until(890))).toEqual([]);
    expect(unheard(await scene.until(910))).toMatchObject([{ reason: expect.stringContaining('the box was off') }]);
    scene.crash();
    expect(unheard(await scene.until(2000))).toHaveLength(1);
  });

  test('a header that was heard just before a crash is still proof of the header', async () => {
    const scene = await beside(30, [
      ['lp1', alert(header('DMO'))],
      ['air', bursts(header('DMO', OURS)), 20],
    ]);
    scene.crash();
    await scene.until(1000);
    expect(proofs(scene)).toMatchObject([{ problems: ['no EOM was heard: the box stopped first'] }]);
    expect(scene.alarms()).toEqual(['unconfirmed']);
  });

  test.for([
    ['KXXX/FM', true, 'sent'],
    ['KXXX', true, 'sent'],
    ['KXXX/FM', false, 'unconfirmed'],
    ['KXXX/AM', true, 'no-log'],
  ])("an RWT from %s, with EOM %s, makes the week's test %s", async ([sender, eom, status]) => {
    const scene = await beside(20, [['air', alert(header('RWT', { sender }), { eom })]]);
    expect(reportOf(scene).weeks[0].ownTest.status).toBe(status);
  });
});

describe.for([
  ['beside another unit', BESIDE],
  ['with an output', RELAY],
])('%s, the alarms, the report and the Log agree on an RMT', ([, inputs]) => {
  const config = { ...inputs, rules: [{ action: 'auto' }] };
  const rmt = (voice?, ending?) => spoken(header('RMT', OURS), voice, ending);
  const told = (scene) => {
    const { alerts } = atOnce(alertRows(scene.journal, scene.config.station, { limit: 5 }, scene.box.dispatcher.now()));
    const { required, weeks } = reportOf(scene);
    return [scene.alarms(), required[0].status, weeks[0].ownTest.status, alerts[0].fate.status === 'doubtful'];
  };
  const PROVED = [[], 'relayed', 'sent', false];
  const UNCONFIRMED = [['unconfirmed'], 'unconfirmed', 'unconfirmed', true];

  test.for([
    ['whole', rmt(), PROVED],
    ['with no EOM', rmt(undefined, pause()), UNCONFIRMED],
    ['with a sixth of the voice', rmt(announce(1, WORDS / 6)), UNCONFIRMED],
    ['with none of the voice', alert(header('RMT', OURS)), UNCONFIRMED],
  ])('that is heard %s, after a restart too', async ([, heard, expected]) => {
    const plays = [
      ['lp1', spoken(header('RMT'))],
      ['air', heard, 8],
    ];
    const scene = await rehearse(200, { config, plays, record: false });
    expect(told(scene)).toEqual(expected);
    scene.crash();
    expect(told(await scene.until(210))).toEqual(expected);
  });
});

test.for([
  ['words of its own', [], announce(2, WORDS)],
  ["a tenth of the radio's", ['unconfirmed'], announce(1, WORDS / 10)],
  ['music', ['unconfirmed'], music(10)],
])('a unit that had the CAP text, and airs %s, raises %j', async ([, alarms, voice]) => {
  const fields = { originator: 'CIV' };
  const plays = [
    ['lp1', spoken(header('DMO', fields))],
    ['air', spoken(header('DMO', { ...OURS, ...fields }), voice), 40],
  ];
  const scene = await beside(90, plays, { feeds }, { caps: [['state', capXml({ sent: START }), 10]] });
  expect([proofs(scene).length, scene.alarms()]).toEqual([1, alarms]);
});

describe('with an output', () => {
  test('what we air is confirmed from our own output, and the report doubts what is not', async () => {
    const plays = [['lp1', spoken(header('RMT'))]];
    const config = { ...RELAY, rules: [{ action: 'auto' }], relay: { rmt_within: '2m' } };
    const offAir = await rehearse(130, { config, plays });
    expect(offAir.alarms()).toEqual(['not-heard']);
    expect(reportOf(offAir).required).toMatchObject([{ status: 'unconfirmed', reason: 'it was not heard on air' }]);
    const { alerts } = atOnce(alertRows(offAir.journal, offAir.config.station, { limit: 5 }, START));
    expect(alerts).toMatchObject([{ fate: { status: 'doubtful' }, proofs: [{ status: 'not-heard' }] }]);

    const onAir = await rehearse(130, { config, plays: [...plays, ['air', offAir.air.subarray(0, 50 * RATE), 8]] });
    expect(proofs(onAir)).toMatchObject([{ alert: onAir.all({ phase: 'start' })[0].alert, problems: [] }]);
    expect([onAir.aired(), onAir.alarms()]).toEqual([['RMT', 'EOM'], []]);
  });

  test('the report calls a relay late that reached the listener late', async () => {
    const plays = [
      ['lp1', spoken(header('NPT'))],
      ['air', spoken(header('NPT', OURS)), 90],
    ];
    const scene = await rehearse(150, { config: RELAY, plays, record: false });
    expect([scene.alarms(), reportOf(scene).required[0].status]).toEqual([['not-heard', 'late'], 'late']);
  });

  test('our own test is awaited, and a held alert is not', async () => {
    const scene = await stage({ config: RELAY, record: false, plays: [['lp1', alert(header('SVA'))]] });
    await scene.order({ action: 'originate', event: 'RWT' });
    await scene.until(1000);
    expect(unheard(scene)).toMatchObject([{ reason: expect.stringContaining('our own RWT') }]);
  });

  test('nothing from an air monitor airs, lends its voice or blocks its source, even after a restart', async () => {
    const scene = await rehearse(40, {
      config: RELAY,
      plays: [
        ['air', joined(alert(header('EAN')), spoken(header('DMO', { sender: 'KAAA' }), announce(1, 10)))],
        ['lp1', alert(header('DMO')), 45],
      ],
    });
    scene.crash();
    await scene.until(70);
    expect(scene.aired()).toEqual(['DMO', 'EOM']);
    expect(scene.all({ phase: 'end' })).toMatchObject([{ input: 'lp1', voice: false }]);
  });
});

test.for([
  [{ inputs: [monitor('air')] }, 'an air monitor alone'],
  [{ ...RELAY, rules: [{ inputs: 'AIR', action: 'auto' }] }, '"air" is an air monitor'],
])('%j is refused', ([changes, message]) => {
  expect(() => parseConfig(stationYaml(changes), 'station.yaml')).toThrow(message);
});

test('endec rehearse audits recordings, and ends with the report', () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'station.yaml'), stationYaml(BESIDE));
  writeFileSync(join(cwd, 'lp1.wav'), wavBytes(joined(alert(header('RMT')), alert(header('DMO'))), RATE));
  writeFileSync(join(cwd, 'air.wav'), wavBytes(alert(header('RMT', OURS)), RATE));
  const plays = ['--play', 'lp1=lp1.wav', 'air=air.wav@2026-03-04T10:02-07:00'];
  const { stdout, stderr } = endec(['rehearse', '--start', '2026-03-04T17:00Z', ...plays, '--for', '5m', '--report'], {
    cwd,
  });
  expect(stdout).toMatch(/proof +RMT was heard on air from KXXX\/FM after 2m\n[^]*RMT relayed[^]*air +not yet/);
  expect(stdout).toMatch(/Our test +sent +RMT .*, heard on air/);
  expect(stderr).toContain('DMO awaited on air');
  expect(stderr).not.toContain('no recording');

  const rehearsed = (play) =>
    endec(['rehearse', '--start', '2026-03-04T17:00Z', '--play', play, '--for', '1s'], { cwd });
  expect(rehearsed('lp1=lp1.wav').stderr).toContain('"air" had no recording');
  expect(rehearsed('air=air.wav@2026-03-04T10:02').stderr).toContain('6h58m before --start');
});
