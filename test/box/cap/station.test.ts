// CAP alerts at a whole station, on a simulated clock.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { concat } from '../../../src/audio/pcm.js';
import { wavBytes } from '../../../src/audio/write.js';
import { SimulatedAir } from '../../../src/box/air/simulated.js';
import { loadStationAudio } from '../../../src/box/air/station-audio.js';
import { Box } from '../../../src/box/box.js';
import { parseConfig } from '../../../src/config/load.js';
import { Journal } from '../../../src/journal/journal.js';
import {
  capXml,
  certificate,
  feedServer,
  humming,
  referenceOf,
  signAlert,
  testAuthority,
  toneFile,
  toneSeconds,
} from '../../support/cap.js';
import { endec, scratch } from '../../support/cli.js';
import { needs } from '../../support/needs.js';
import { alert, decodeAir, header, RATE, rehearse, stage, START, stationYaml } from '../../support/rehearsal.js';
import { until } from '../../support/rig.js';

beforeEach((context) => needs(context, 'openssl'));

const [RECORDING_HZ, SPEECH_HZ] = [440, 700];
const tone = (seconds) =>
  wavBytes(
    Float32Array.from({ length: seconds * RATE }, (_, i) => Math.sin((2 * Math.PI * RECORDING_HZ * i) / RATE) / 4),
    RATE,
  );
/** Has the same header as `header(event)`, and two seconds of recording. */
const unsigned = (event, fields = {}) =>
  capXml({ event, originator: 'WXR', sent: START, audio: { bytes: tone(2) }, ...fields });
const signed = (event, fields = {}) => testAuthority().sign(unsigned(event, fields));
const cancel = (xml) => ({ msgType: 'Cancel', infos: [], references: referenceOf(xml) });
const offAir = (event, fields = {}) => alert(header(event, fields), { seconds: 4 });
const starts = (scene) => scene.all({ type: 'transmit', phase: 'start' });

function withFeed(feed = {}, changes = {}) {
  const roots = join(scratch(), 'roots.pem');
  writeFileSync(roots, testAuthority().root.pem);
  return { feeds: [{ name: 'ipaws', url: 'http://feed.invalid/feed', roots, ...feed }], speech: humming(), ...changes };
}

describe('a CAP alert', () => {
  test('meets the same rules as any other, and airs its recording or else speech', async () => {
    const caps = [
      signed('DMO'),
      signed('FFW', { audio: null }),
      signed('SVA'),
      signed('RWT'),
      signed('TOR', { locations: ['041001'] }),
    ];
    const scene = await rehearse(60, { config: withFeed(), caps: caps.map((xml) => ['ipaws', xml, 1]) });
    expect(scene.decisions()).toEqual(['DMO relay', 'FFW relay', 'SVA hold', 'RWT log', 'TOR log']);
    expect(scene.aired().toSorted()).toEqual(['DMO', 'EOM', 'EOM', 'FFW']);
    expect([RECORDING_HZ, SPEECH_HZ].map((hz) => Math.round(toneSeconds(scene.air, RATE, hz)))).toEqual([2, 1]);
  });

  test('waits for the operator if it is unsigned or of unknown origin, even an EAN, and never airs if altered', async () => {
    const caps = [
      unsigned('EAN'),
      signAlert(unsigned('DMO'), certificate('Stranger')),
      signed('FFW').replace('FFW', 'TOR'),
    ];
    const scene = await rehearse(30, { config: withFeed(), caps: caps.map((xml) => ['ipaws', xml, 1]) });
    expect(scene.decisions()).toEqual(['EAN hold', 'DMO hold']);
    await scene.order({ action: 'send', alert: scene.all({ type: 'decision', event: 'DMO' })[0].alert });
    expect((await scene.until(60)).aired()).toEqual(['DMO', 'EOM']);
  });

  test('airs unsigned from a feed that accepts that', async () => {
    expect(
      (await rehearse(30, { config: withFeed({ accept: 'unsigned' }), caps: [['ipaws', unsigned('DMO')]] })).aired(),
    ).toEqual(['DMO', 'EOM']);
  });

  test('is logged as must-carry, and not carried', async () => {
    const scene = await rehearse(30, {
      config: withFeed(),
      caps: [['ipaws', signed('CEM', { parameters: { 'EAS-Must-Carry': 'True' } })]],
    });
    expect(scene.all({ type: 'cap' })[0].reason).toContain('must-carry');
    expect(scene.decisions()).toEqual(['CEM log']);
  });

  test('airs once though two feeds carry it', async () => {
    const config = withFeed();
    config.feeds.push({ ...config.feeds[0], name: 'county' });
    const xml = signed('DMO');
    expect(
      (
        await rehearse(60, {
          config,
          caps: [
            ['ipaws', xml],
            ['county', xml],
            ['county', xml, 30],
          ],
        })
      ).aired(),
    ).toEqual(['DMO', 'EOM']);
  });

  test('is played by endec rehearse at a set time', () => {
    const folder = scratch();
    writeFileSync(join(folder, 'station.yaml'), stationYaml(withFeed()));
    writeFileSync(join(folder, 'alert.xml'), signed('DMO'));
    const { events } = endec(
      ['rehearse', '--start', new Date(START).toISOString(), '--play', 'ipaws=alert.xml@30s', '--for', '1m', '--json'],
      { cwd: folder },
    );
    expect(events.filter(({ type }) => type !== 'system')).toMatchObject([
      { type: 'cap', result: 'accepted', signature: 'trusted', time: '2026-03-04T17:00:30.000Z' },
      { action: 'relay' },
      { phase: 'start' },
      { phase: 'end', voice: true },
    ]);
  });
});

describe('an Update', () => {
  test.for([0, 60])('sent %i s later takes the place of what is waiting', async (later) => {
    const first = signed('SVR');
    const update = signed('SVR', {
      msgType: 'Update',
      references: referenceOf(first),
      sent: START + later * 1000,
      description: 'Worse.',
    });
    const scene = await rehearse(420, {
      config: withFeed(),
      caps: [
        ['ipaws', first],
        ['ipaws', update, later],
      ],
      record: false,
    });
    expect(starts(scene)).toMatchObject([{ text: expect.stringContaining('Worse.') }]);
  });

  test('keeps what it replaced off the air, though that comes second', async () => {
    const first = signed('DMO');
    const update = signed('DMO', {
      msgType: 'Update',
      references: referenceOf(first),
      sent: START + 60_000,
      description: 'Worse.',
    });
    const scene = await rehearse(120, {
      config: withFeed(),
      caps: [
        ['ipaws', update, 60],
        ['ipaws', first, 61],
      ],
      record: false,
    });
    expect(starts(scene)).toMatchObject([{ text: expect.stringContaining('Worse.') }]);
  });
});

describe('a Cancel', () => {
  test('takes an alert off the queue, and lets the one on air run to its EOM', async () => {
    const [onAir, queued] = [signed('TOR'), signed('DMO')];
    const caps = [
      ['ipaws', onAir],
      ['ipaws', queued, 2],
      ['ipaws', signed('TOR', cancel(onAir)), 4],
      ['ipaws', signed('DMO', cancel(queued)), 4],
    ];
    const scene = await rehearse(60, { config: withFeed(), caps });
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
    expect(scene.all({ phase: 'end' })).toMatchObject([{ outcome: 'complete' }]);
  });

  test('stops an alert whose announcement has begun but whose header has not', async () => {
    const before = join(scratch(), 'before.wav');
    writeFileSync(before, tone(6));
    const xml = signed('DMO');
    const scene = await rehearse(40, {
      config: withFeed({}, { output: { before } }),
      caps: [
        ['ipaws', xml],
        ['ipaws', signed('DMO', cancel(xml)), 3],
      ],
    });
    expect(scene.aired()).toEqual([]);
    expect(scene.box.isOnAir).toBe(false);
  });

  test.for([
    ['after', 6, 7, 0],
    ['ahead of', 7, 6, 0],
    ['long after', 0, 1, 20],
    ['long ahead of', 1, 0, 20],
  ])('that comes %s its alert stops the off-air twin too', async ([, alertAt, cancelAt, heardAt]) => {
    const xml = signed('SVR');
    const caps = [
      ['ipaws', xml, alertAt],
      ['ipaws', signed('SVR', cancel(xml)), cancelAt],
    ];
    const scene = await rehearse(400, {
      config: withFeed(),
      caps,
      plays: [['lp1', offAir('SVR'), heardAt]],
      record: false,
    });
    expect(scene.all({ type: 'header' })).toHaveLength(1);
    expect(starts(scene)).toEqual([]);
  });

  test('that came ahead of its alert still stops the off-air twin after a restart', async () => {
    const xml = signed('DMO');
    const scene = await rehearse(5, {
      config: withFeed(),
      caps: [
        ['ipaws', signed('DMO', cancel(xml))],
        ['ipaws', xml, 1],
      ],
      plays: [['lp1', offAir('DMO'), 10]],
    });
    scene.crash();
    expect((await scene.until(60)).decisions()).toEqual(['DMO log', 'DMO log']);
  });

  test.for([0, 9])('is not led to another alert by a forgery at %i s that borrows the reference', async (at) => {
    const forged = unsigned('SVR');
    const caps = [
      ['ipaws', forged, at],
      ['ipaws', signed('FFW', cancel(forged)), 8],
    ];
    expect(
      starts(await rehearse(400, { config: withFeed(), caps, plays: [['lp1', offAir('SVR'), 1]], record: false })),
    ).toMatchObject([{ input: 'lp1' }]);
  });

  test('that anybody could have written stops no trusted alert', async () => {
    const xml = signed('SVR');
    const caps = [xml, unsigned('SVR', cancel(xml)), signed('SVR', cancel(xml)).replace('Public', 'public')].map(
      (document, at) => ['ipaws', document, at],
    );
    expect(starts(await rehearse(400, { config: withFeed(), caps, record: false }))).toHaveLength(1);
  });
});

describe('an off-air alert', () => {
  test.for([
    ['waits for the poll', 9],
    ['has already aired', 0],
  ])('gives way to a CAP twin that comes while it %s', async ([, at]) => {
    const scene = await rehearse(90, {
      config: withFeed({}, { rules: [{ events: 'RMT', action: 'auto' }] }),
      plays: [['lp1', offAir('RMT', { duration: '0045' }), 1]],
      caps: [['ipaws', signed('RMT'), at]],
    });
    expect(scene.aired()).toEqual(['RMT', 'EOM']);
    expect(starts(scene)).toMatchObject([{ input: 'ipaws' }]);
    expect(toneSeconds(scene.air, RATE, RECORDING_HZ)).toBeCloseTo(2, 0);
  });

  test.for(
    Object.entries({
      'is late': () => [signed('DMO'), 40],
      'is unsigned and first': () => [unsigned('DMO'), 0],
      'is unsigned and second': () => [unsigned('DMO'), 8],
      'has a broken recording': () => [signed('DMO', { audio: { bytes: Buffer.from('broken') } }), 8],
    }),
  )('airs once, whole, if its twin %s', async ([, twin]) => {
    const scene = await rehearse(70, {
      config: withFeed(),
      plays: [['lp1', offAir('DMO'), 1]],
      caps: [['ipaws', ...twin()]],
    });
    expect(scene.aired()).toEqual(['DMO', 'EOM']);
    expect(scene.all({ phase: 'end' })).toMatchObject([{ input: 'lp1', outcome: 'complete', voice: true }]);
  });

  test.for(['EAN', 'NPT'])('never waits if it is an %s', async (event) => {
    const scene = await rehearse(8, { config: withFeed(), plays: [['lp1', offAir(event, { originator: 'PEP' })]] });
    expect(starts(scene)[0].second - scene.all({ type: 'header' })[0].second).toBeLessThan(0.5);
  });
});

describe('a restart, after which the feed delivers everything again,', () => {
  async function restarted(event, crashAt, more = []) {
    const xml = signed(event);
    const scene = await stage({
      config: withFeed(),
      disk: true,
      caps: [['ipaws', xml], ['ipaws', xml, crashAt + 1], ...more.map((make) => make(xml))],
    });
    (await scene.until(crashAt)).crash();
    return scene.until(event === 'SVR' ? 340 : 70);
  }

  test('neither airs nor logs an alert a second time', async () => {
    const scene = await restarted('DMO', 30);
    expect(scene.aired()).toEqual(['DMO', 'EOM']);
    expect(scene.all({ type: 'cap' })).toHaveLength(1);
  });

  test('keeps a waiting alert, with its recording', async () => {
    const scene = await restarted('SVR', 30);
    expect(starts(scene)).toHaveLength(1);
    expect(toneSeconds(scene.air, RATE, RECORDING_HZ)).toBeCloseTo(2, 0);
  });

  test.for([10, 40])('heeds a Cancel at %i s', async (at) => {
    expect(starts(await restarted('SVR', 30, [(xml) => ['ipaws', signed('SVR', cancel(xml)), at]]))).toEqual([]);
  });

  test('judges an alert afresh once its feed is set to accept it', async () => {
    const xml = unsigned('DMO');
    const scene = await rehearse(10, {
      config: withFeed(),
      disk: true,
      caps: [
        ['ipaws', xml],
        ['ipaws', xml, 11],
      ],
    });
    scene.config.feeds[0].accept.push('unsigned');
    scene.crash();
    expect((await scene.until(50)).aired()).toEqual(['DMO', 'EOM']);
  });
});

describe('with a network', () => {
  /**
   * A rehearsal follows no link and never waits for a poll, so this turns the box's clock itself. `heard` plays on lp1.
   */
  async function connected({ poll = async () => {}, heard = new Float32Array() } = {}) {
    const config = parseConfig(stationYaml(withFeed({ allow_private: true })), join(scratch(), 'station.yaml'));
    const [air, journal, entries, chunks] = [new SimulatedAir(RATE), Journal.memory(), [], []];
    const clock = { steadyMs: () => chunks.length * 100, wallMs: () => START + clock.steadyMs() };
    const box = new Box(config, await loadStationAudio(config), {
      clock,
      journal,
      air,
      poll,
      equipment: { leadMs: 0, airStart() {}, airEnd() {} },
    });
    onTestFinished(() => box.close('the test is over'));
    box.panel.onEntry((entry) => entries.push({ ...entry, second: clock.steadyMs() / 1000 }));
    for (const part of [box.output, ...box.inputs]) part.up();
    const find = (fields) =>
      entries.find((entry) => Object.entries(fields).every(([key, value]) => entry[key] === value));
    function step() {
      const piece = new Float32Array(RATE / 10);
      piece.set(heard.subarray(chunks.length * piece.length, (chunks.length + 1) * piece.length));
      chunks.push(air.pull(piece.length));
      box.inputs[0].samples(piece, RATE);
      box.tick();
    }
    return {
      entries,
      find,
      clock,
      step,
      feed: box.feed(config.feeds[0]),
      air: () => concat(chunks),
      /** Lets real time pass while the box's clock stands still. */
      wait: (fields) => until(() => (box.tick(), find(fields))),
      runTo: (fields) => until(() => Array.from({ length: 10 }, step) && find(fields)),
      /** The clock stands still for the box's work, as a rehearsal's does, so no stream may be left hanging. */
      async rehearseTo(fields) {
        for (; !find(fields); step()) await Promise.allSettled(box.dispatcher.pending);
        return find(fields);
      },
    };
  }

  test.for([
    ['answers', async () => {}, 0],
    ['never answers', () => new Promise(() => {}), 5],
  ])('an off-air alert is polled for after 10 s, and airs when the feed %s', async ([, answer, waitSeconds]) => {
    const polls = [];
    const box = await connected({
      heard: offAir('DMO'),
      poll: () => (polls.push(box.clock.steadyMs() / 1000), answer()),
    });
    const [start, first] = [await box.runTo({ phase: 'start' }), box.find({ type: 'header' })];
    expect(polls).toEqual([expect.closeTo(first.second + 10, 1)]);
    expect(start.second - polls[0] - waitSeconds).toSatisfy((seconds) => seconds > -0.1 && seconds < 1.2);
  });

  test('a feed that stays down raises an alarm, until it answers', async () => {
    const box = await connected();
    box.feed.down('the server answered HTTP 503');
    await box.runTo({ kind: 'feed-down', state: 'raised', subject: 'ipaws' });
    box.feed.up();
    await box.runTo({ kind: 'feed-down', state: 'cleared', subject: 'ipaws' });
  });

  test('audio is fetched only for an alert that would air', async () => {
    const [server, box] = [await feedServer(), await connected()];
    const audio = (name) => ({ audio: { url: server.serve(`/${name}`, tone(1)) } });
    for (const xml of [
      signed('RWT', audio('unwanted')),
      signed('TOR', { ...audio('elsewhere'), locations: ['041001'] }),
      signed('TOR', { ...audio('test'), status: 'Test' }),
      unsigned('FFW', audio('unsigned')),
      signed('TOR', audio('altered')).replace('Test Agency', 'Other'),
      signed('DMO', audio('wanted')),
      signed('DMO', audio('duplicate')),
    ])
      await box.feed.document(Buffer.from(xml));
    await box.runTo({ phase: 'end' });
    expect(server.requests.map(({ path }) => path)).toEqual(['/wanted']);
  });

  test.for([
    ['DMO', 30],
    ['EAN', 4],
  ])('an off-air %s airs within %i s while the audio of its twin hangs', async ([event, seconds]) => {
    const [server, box] = [await feedServer(), await connected({ heard: offAir(event) })];
    await box.feed.document(Buffer.from(signed(event, { audio: { url: server.serve('/audio', () => {}) } })));
    expect(await box.runTo({ phase: 'start' })).toMatchObject({
      input: 'lp1',
      second: expect.toSatisfy((second) => second < seconds),
    });
  });

  async function streamedEan(heard?) {
    const [server, box] = [await feedServer(), await connected({ heard })];
    let response;
    const url = server.serve('/live', (_, opened) => (response = opened).write(toneFile('mp3', { seconds: 10 })));
    await box.feed.document(
      Buffer.from(signed('EAN', { audio: { url, mimeType: 'audio/x-ipaws-streaming-audio-mp3' } })),
    );
    await box.wait({ phase: 'start' });
    return { ...box, response };
  }

  test('a streamed EAN airs before its stream has ended, and for more than two minutes', async () => {
    const box = await streamedEan();
    box.response.end(Buffer.concat(Array(12).fill(toneFile('mp3', { seconds: 10 }))));
    expect(await box.rehearseTo({ phase: 'end' })).toMatchObject({ outcome: 'complete' });
    expect(toneSeconds(box.air(), RATE, RECORDING_HZ)).toBeGreaterThan(129);
    expect(box.find({ kind: 'interrupted' })).toBeUndefined();
  });

  test('a streamed EAN that breaks off gets its EOM and an alarm', async () => {
    const box = await streamedEan();
    box.response.destroy();
    await box.runTo({ phase: 'end' });
    expect(decodeAir(box.air(), RATE).map(({ type }) => type)).toEqual(['header', 'eom']);
    expect(box.find({ kind: 'interrupted' })?.reason).toContain('broke off');
  });

  test('a streamed EAN that breaks off goes on from its off-air copy', async () => {
    const box = await streamedEan(alert(header('EAN'), { seconds: 40 }));
    await box.runTo({ type: 'attention' });
    box.response.destroy();
    await box.wait({ kind: 'interrupted' });
    expect((await box.runTo({ phase: 'end' })).second).toBeGreaterThan(55);
    expect(box.find({ what: 'source-changed' }).reason).toContain('lp1');
  });

  test('a streamed EAN is closed when the off-air copy that took over falls silent', async () => {
    const box = await streamedEan(alert(header('EAN'), { seconds: 20, eom: false }));
    await box.runTo({ type: 'attention' });
    box.response.destroy();
    await box.wait({ kind: 'interrupted' });
    await box.runTo({ phase: 'end' });
    expect(box.find({ kind: 'ean-source', state: 'raised' })).toBeDefined();
  });
});
