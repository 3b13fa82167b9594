// Cases in which the running box, a restart and the records could each come to an account of their own.
import { existsSync, mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readMessage } from '../../src/audio/read.js';
import { wavBytes } from '../../src/audio/write.js';
import { alertRows } from '../../src/box/records/alert-rows.js';
import { stationReport } from '../../src/box/records/report.js';
import { parseConfig } from '../../src/config/load.js';
import { NotificationWriter } from '../../src/outputs/people/notification-writer.js';
import { periodAt } from '../../src/station/periods.js';
import { Station } from '../../src/station/station.js';
import { atOnce } from '../../src/work/queue.js';
import { announce, isWhole, listen, wordsOf } from '../support/announcer.js';
import { capXml } from '../support/cap.js';
import { alert, decodeAir, header, RATE, rehearse, stage, START, stationYaml, studio } from '../support/rehearsal.js';

const { bursts, tone, pause, join } = studio();
const WORDS = 16;
const DAY = 86_400;
const YEARS_MS = 1000 * DAY * 1000;
const feeds = [{ name: 'ipaws', url: 'http://127.0.0.1:9/', accept: 'unsigned' }];

const spoken = (event) => join(bursts(header(event)), tone(), pause(), announce(0, WORDS), pause(), bursts('NNNN'));
const cap = (event) =>
  capXml({ event, originator: 'WXR', sent: START, audio: { bytes: wavBytes(announce(0, WORDS), RATE) } });
const rowsOf = ({ journal, config, box }) =>
  atOnce(alertRows(journal, config.station, { limit: 20 }, box.dispatcher.now())).alerts;
const reportOf = ({ journal, config, box }) =>
  stationReport(journal, config, periodAt('week', START, 'America/Boise'), box.dispatcher.now());
const outcomes = (scene) => scene.all({ phase: 'end' }).map(({ outcome }) => outcome);
const configOf = (scene, changes) => parseConfig(stationYaml(changes), scene.config.file);

describe('an alert that did not air', () => {
  const plays = [
    ['lp1', alert(header('TOR'))],
    ['nwr', alert(header('TOR')), 40],
  ];

  test.for(['restart', 'reload'])('makes no duplicate of a copy that a rule wants after a %s', async (how) => {
    const scene = await rehearse(20, { config: { rules: [] }, plays });
    const writer = new NotificationWriter({ timezone: 'UTC', area: ['016001'] });
    const told = [];
    const tell = ({ entry, about }) => told.push(writer.write(entry, about)?.body);
    scene.rehearsal.config = configOf(scene, {});
    if (how === 'restart') scene.crash();
    else scene.box.configure(scene.rehearsal.config, scene.rehearsal.stationAudio);
    expect((await scene.until(35)).aired()).toEqual([]);
    expect((await scene.until(70)).aired()).toEqual(['TOR', 'EOM']);
    expect(rowsOf(scene)).toMatchObject([{ heardOn: ['lp1', 'nwr'], fate: { status: 'aired' } }]);
    new Station(scene.box.station.plant).replay(scene.journal.query()).forEach(tell);
    expect(told.filter(Boolean)).toEqual([
      expect.stringContaining('only logged'),
      ...(how === 'restart' ? [expect.stringContaining('stopped without warning')] : []),
      expect.stringContaining('queued to air'),
    ]);
  });

  test('for want of an operator has one alarm, and a copy that comes once there is one is held', async () => {
    const config = { station: { unattended: true }, rules: [{ action: 'manual' }] };
    const scene = await rehearse(60, { config, plays: [...plays, ['state', alert(header('TOR')), 70]] });
    await scene.order({ action: 'mode', unattended: false });
    expect([(await scene.until(90)).alarms(), scene.status().held]).toMatchObject([
      ['not-aired'],
      [{ input: 'state' }],
    ]);
  });
});

test('a header that came too early and lost its EOM takes no voice from the same header when that is timely', async () => {
  const early = bursts(header('TOR', { issued: START + 16 * 60_000 }));
  const samples = join(early, pause(70), early, tone(), pause(), announce(0, WORDS), pause(), bursts('NNNN'));
  const scene = await rehearse(130, { plays: [['lp1', samples]] });
  expect([outcomes(scene), isWhole(wordsOf(listen(scene.air), 0), WORDS)]).toEqual([['complete'], true]);
});

test('a restart after many days has the alerts that the running box had, and raises nothing', async () => {
  const plays = Array.from({ length: 9 }, (_, day) => [
    'lp1',
    alert(header('TOR', { issued: START + 1000 * day * DAY })),
    day * DAY,
  ]);
  const scene = await rehearse(8 * DAY + 60, { plays, record: false });
  const known = () => [...scene.box.station.state.alerts].map(({ id, entries }) => [id, entries.length]);
  const before = known();
  scene.crash();
  await scene.until(8 * DAY + 70);
  expect([before.length, known(), scene.alarms()]).toEqual([5, before, []]);
});

test('a change of rules does not rewrite the report on the past', async () => {
  const scene = await rehearse(400, { plays: [['lp1', alert(header('RMT'))]], record: false });
  const config = configOf(scene, { station: { area: ['030001'] }, relay: { rmt_within: '2m' } });
  expect(reportOf({ ...scene, config }).required).toMatchObject([{ status: 'relayed' }]);
});

describe('a countdown of 12 minutes, whose CAP copy comes in the sixth,', () => {
  const options = {
    config: { feeds, rules: [{ action: 'timed', hold: '12m' }] },
    plays: [['lp1', spoken('SVR')]],
    caps: [['ipaws', cap('SVR'), 360]],
    disk: true,
    record: false,
  };

  test.for([359, 360, 400])('ends on time after a restart at %i s', async (second) => {
    const scene = await rehearse(second, options);
    scene.crash();
    const [start] = (await scene.until(760)).all({ phase: 'start' });
    expect([start.input, start.second - scene.all({ type: 'header' })[0].second]).toEqual([
      'ipaws',
      expect.closeTo(720.5, -0.2),
    ]);
  });

  test('can still be dropped by the id that the operator first saw', async () => {
    const scene = await rehearse(30, options);
    const [{ alert: id }] = scene.status().held;
    await (await scene.until(400)).order({ action: 'drop', alert: id });
    expect((await scene.until(760)).all({ type: 'transmit' })).toEqual([]);
  });
});

describe('a stall in the middle of handing audio to the output', () => {
  /** The box stands still for 14 s at its `nth` piece of audio, which the output has not yet got. */
  async function stalled(nth, samples) {
    const heard = [];
    const scene = await stage({ config: { station: { unattended: true } }, plays: [['lp1', samples]], disk: true });
    const { rehearsal } = scene;
    const { air } = rehearsal;
    const pull = air.pull.bind(air);
    air.pull = (length) => heard[heard.push(pull(length)) - 1];
    // The input's audio waits for the box, and none of it is lost.
    const [player] = rehearsal.players;
    const play = player.play.bind(player);
    let lateMs = 0;
    player.play = (input, fromMs, toMs) => play(input, fromMs - lateMs, toMs - lateMs);
    let count = 0;
    for (const name of ['open', 'play', 'close']) {
      const give = air[name].bind(air);
      air[name] = (...audio) => {
        air.isBoxSilent = ++count === nth;
        for (let tenths = 0; air.isBoxSilent && tenths < 140; tenths++) air.pull(RATE / 10);
        if (air.isBoxSilent) rehearsal.elapsedMs += lateMs = 14_000;
        air.isBoxSilent = false;
        give(...audio);
      };
    }
    await scene.until(120);
    return { scene, air: join(...heard) };
  }

  test('at the attention signal has nothing follow the EOM, and the alert airs again whole', async () => {
    const { scene, air } = await stalled(2, spoken('TOR'));
    const signals = decodeAir(air, RATE);
    expect(signals.map(({ type }) => type)).toEqual(['header', 'eom', 'header', 'eom']);
    expect(listen(air).filter(({ at }) => at < signals[2].at)).toEqual([]);
    expect(isWhole(wordsOf(listen(air), 0), WORDS)).toBe(true);
    expect(scene.all({ phase: 'end' })).toMatchObject([
      { outcome: 'interrupted', cause: 'fault', voice: false, reason: expect.stringContaining('stalled for 14s') },
      { outcome: 'complete' },
    ]);
    const { samples } = await readMessage(scene.journal.audioPath(scene.status().alarms[0].subject, 'aired'), {
      rate: RATE,
      maxSeconds: 200,
    });
    expect(listen(samples).length).toBe(listen(air).length);
  });

  test("at the EOM leaves the alert complete, with the output's EOM alone", async () => {
    const { scene, air } = await stalled(2, alert(header('TOR')));
    expect(decodeAir(air, RATE).map(({ type }) => type)).toEqual(['header', 'eom']);
    expect([outcomes(scene), scene.alarms()]).toEqual([['complete'], []]);
  });
});

describe('an abort', () => {
  const abort = (scene, who) => scene.box.panel.order({ action: 'abort' }, who);

  test.for([
    ['in the lead', 4, 'aborted by ann before its header'],
    ['in the message', 20, 'aborted by ann'],
  ])('%s is credited to the first of two people', async ([, second, detail]) => {
    const config = { equipment: { commands: { air_start: 'key', lead: '2s' } } };
    const scene = await rehearse(second, { config, plays: [['lp1', spoken('TOR')]] });
    await abort(scene, 'ann');
    await expect(abort(scene, 'bob')).rejects.toThrow(/too late.*already aborted by ann/);
    await scene.until(60);
    expect([scene.all({ action: 'abort' }), rowsOf(scene)]).toMatchObject([[{ who: 'ann' }], [{ fate: { detail } }]]);
  });

  test.for([3.9, 2])('%d s before the last EOM is out is told that it is too late', async (early) => {
    const options = { plays: [['lp1', spoken('TOR')]] };
    const [end] = (await rehearse(60, options)).all({ phase: 'end' });
    const scene = await rehearse(end.second - early, options);
    await expect(abort(scene, 'ann')).rejects.toThrow(/too late.*has aired/);
    expect([outcomes(await scene.until(60)), scene.all({ action: 'abort' })]).toEqual([['complete'], []]);
  });
});

test('two weekly tests of our own in one minute are two rows of the Log', async () => {
  const scene = await rehearse(1, { record: false });
  for (const duration of ['15m', '30m']) await scene.order({ action: 'originate', event: 'RWT', duration });
  await scene.order({ action: 'drop', alert: scene.status().queued[0].alert });
  await scene.order({ action: 'originate', event: 'RWT', duration: '30m' });
  expect(rowsOf(await scene.until(30)).map(({ fate }) => fate.status)).toEqual(['aired', 'logged', 'aired']);
});

describe('a clock that is years ahead for a moment', () => {
  async function jump(scene, { restart = false } = {}) {
    for (const stepMs of [YEARS_MS, -YEARS_MS]) {
      scene.rehearsal.start += stepMs;
      if (restart) scene.crash();
      await scene.until(scene.rehearsal.elapsedMs / 1000 + 30);
    }
    return scene;
  }

  test.for([false, true])(
    'deletes no recording, and old ones still go a day later (at a start: %s)',
    async (restart) => {
      const scene = await rehearse(1, { disk: true, record: false });
      mkdirSync(joinPath(scene.config.data, 'audio'));
      const files = [0, 500].map((daysOld) => {
        const path = joinPath(scene.config.data, `audio/${daysOld}-heard.wav`);
        writeFileSync(path, '');
        utimesSync(path, 0, START / 1000 - daysOld * DAY);
        return path;
      });
      await jump(scene, { restart });
      expect(files.map(existsSync)).toEqual([true, true]);
      await scene.until(DAY + 7200);
      expect(files.map(existsSync)).toEqual([true, false]);
    },
  );

  test.for([false, true])('costs no held alert or duplicate (at a start: %s)', async (restart) => {
    const plays = [
      ['lp1', alert(header('SVR'))],
      ['nwr', alert(header('TOR'))],
      ['lp1', alert(header('TOR')), 200],
    ];
    const scene = await jump(await rehearse(30, { plays }), { restart });
    await scene.until(330);
    expect(scene.aired()).toEqual(['TOR', 'EOM', 'SVR', 'EOM']);
    expect(scene.heard()[2].at).toBeCloseTo(303.5, -0.5);
  });

  test('lapses no alarm, and hides no end of a transmission from the records', async () => {
    const plays = [
      ['lp1', spoken('NPT')],
      ['nwr', alert(header('TOR', { issued: START - 1000 * DAY }))],
    ];
    const scene = await jump(await rehearse(20, { plays }));
    expect(scene.status().alarms).toMatchObject([{ kind: 'untimely' }]);
    expect(reportOf(scene).required).toMatchObject([{ status: 'relayed' }]);
    expect(rowsOf(scene).find(({ event }) => event === 'NPT').fate.status).toBe('aired');
  });
});

describe('a clock that is wrong at the start, until it is set', () => {
  const config = { rules: [{ events: ['RMT'], action: 'timed', hold: '15m' }] };
  const plays = [['lp1', alert(header('RMT', { duration: '0300' }))]];

  /** The power fails a minute into the countdown, and the clock is set 20 s after it returns. */
  async function afterOutage(offSeconds, errorMs) {
    const scene = await rehearse(60, { config, plays, record: false });
    scene.rehearsal.start += errorMs;
    scene.crash(offSeconds);
    await scene.until(80 + offSeconds);
    scene.rehearsal.start = START;
    return scene.until(offSeconds + 1000);
  }

  test.for([
    [480, 903, 'relayed'],
    [4000, 4080, 'late'],
  ])('hides none of an outage of %i s', async ([offSeconds, second, status]) => {
    const scene = await afterOutage(offSeconds, -1000 * offSeconds);
    expect(scene.all({ phase: 'start' })).toMatchObject([{ second: expect.closeTo(second, -1) }]);
    expect(reportOf(scene).required).toMatchObject([{ status }]);
  });

  test.for([120_000, 7 * 3600_000, YEARS_MS])('costs no held alert by being %i ms ahead', async (errorMs) => {
    const scene = await afterOutage(0, errorMs);
    expect([outcomes(scene), reportOf(scene).required[0].status]).toEqual([['complete'], 'relayed']);
  });

  test('was wrong before the outage too, if it is set back to before that', async () => {
    const scene = await rehearse(60, { config, plays, record: false });
    scene.crash(10);
    await scene.until(90);
    scene.rehearsal.start -= 300_000;
    expect((await scene.until(1000)).all({ phase: 'start' })).toMatchObject([{ second: expect.closeTo(903, -1) }]);
  });

  test.for([YEARS_MS, -YEARS_MS])('keeps a countdown when a restart undoes a step of %i ms', async (stepMs) => {
    const scene = await rehearse(60, { config, plays, record: false });
    scene.rehearsal.start += stepMs;
    await scene.until(70);
    scene.rehearsal.start = START;
    scene.crash();
    expect((await scene.until(1000)).all({ phase: 'start' })).toMatchObject([{ second: expect.closeTo(903, -1) }]);
  });
});

test('a whole copy takes the place of one that was cut short, once nobody is there to send that', async () => {
  const plays = [
    ['lp1', spoken('TOR')],
    ['nwr', spoken('TOR'), 100],
  ];
  const scene = await rehearse(18, { disk: true, plays });
  scene.crash();
  await (await scene.until(60)).order({ action: 'mode', unattended: true });
  expect(outcomes(await scene.until(160))).toEqual(['interrupted', 'complete']);
});

test('an alert that waits for a person raises its alarm each time that the station is left', async () => {
  const scene = await rehearse(20, { plays: [['lp1', alert(header('SVA'))]] });
  await scene.order({ action: 'mode', unattended: true });
  await (await scene.until(22)).order({ action: 'mode', unattended: false });
  await scene.order({ action: 'acknowledge', kind: 'not-aired' });
  expect(scene.status().alarms).toEqual([]);
  await scene.order({ action: 'mode', unattended: true });
  expect((await scene.until(25)).status().alarms).toMatchObject([{ kind: 'not-aired' }]);
});

test('an upgrade takes up nothing that an earlier release had done with', async () => {
  const first = await rehearse(1200, {
    config: { rules: [{ events: ['RMT'], action: 'timed', hold: '18m' }, { action: 'manual' }] },
    plays: [
      ['lp1', alert(header('RMT'))],
      ['lp1', alert(header('SVA')), 30],
      ['nwr', alert(header('SVA')), 40],
    ],
  });
  const [{ alert: id, header: text, time }] = first.all({ action: 'hold' }).slice(-1);
  const givenUp = {
    type: 'decision',
    alert: id,
    header: text,
    input: 'lp1',
    action: 'log',
    reason: 'unattended',
    time,
  };
  const earlier = [...first.entries, givenUp].map((entry) => ({ ...entry, ruling: undefined, cause: undefined }));
  const { station } = configOf(first, { rules: [{ action: 'auto' }], relay: { rmt_within: '15m' } });
  const upgraded = new Station({ ...first.box.station.plant, settings: station, audioOf: () => ({}) });
  upgraded.replay(earlier);
  upgraded.tick(START + 1200_000);
  expect(upgraded.takeEntries()).toEqual([]);
});

test('in a flood of held alerts, every countdown still ends', async () => {
  const places = (n) => ['016001', `0${48001 + n}`];
  const caps = Array.from({ length: 70 }, (_, n) => [
    'ipaws',
    capXml({ event: 'SVR', sent: START, locations: places(n) }),
  ]);
  const config = { feeds, rules: [{ action: 'timed', hold: '10s', voice: false }] };
  const scene = await rehearse(14, { config, caps, record: false });
  expect(scene.all({ action: 'relay' })).toHaveLength(70);
});

test('an alert that is over costs nothing as time passes, however many there have been', async () => {
  const caps = Array.from({ length: 60 }, (_, n) => ['ipaws', capXml({ event: 'WSW', sent: START - n * 30_000 }), n]);
  const scene = await rehearse(70, { config: { feeds }, caps, record: false });
  expect([scene.decisions().length, scene.box.station.open.size]).toEqual([60, 0]);
});
