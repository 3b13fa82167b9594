import { writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readMessage } from '../../src/audio/read.js';
import { wavBytes } from '../../src/audio/write.js';
import { Station } from '../../src/station/station.js';
import { scratch } from '../support/cli.js';
import { alert, header, RATE, rehearse, stage, START, studio } from '../support/rehearsal.js';
import { allWords, said, timeline } from '../support/words.js';

const { bursts, voice, join } = studio();
const MINUTE = 60_000;
const unattended = { station: { unattended: true } };
const hear = (text, seconds = 30, config = {}) => rehearse(seconds, { config, plays: [['lp1', alert(text)]] });

/** No two bursts match, and each character is right in two of the three. */
function garbled(text) {
  const spoil = (index) =>
    `${text.slice(0, index)}${String.fromCharCode(text.charCodeAt(index) ^ 1)}${text.slice(index + 1)}`;
  return join(...[15, 27, 34].map((index) => bursts(spoil(index), 1)), bursts('NNNN'));
}

describe('rules', () => {
  test.for([
    ['TOR', {}, 'relay'],
    ['TOR', { locations: ['016000'] }, 'relay'],
    ['TOR', { locations: ['316027'] }, 'relay'],
    ['TOR', { locations: ['041001'] }, 'log'],
    ['SVR', {}, 'hold'],
    ['SVA', {}, 'hold'],
    ['WSW', {}, 'log'],
    ['RWT', {}, 'log'],
    ['NPT', { locations: ['000000'] }, 'relay'],
    ['EAN', { locations: ['011001'] }, 'relay'],
    ['RMT', { locations: ['041000'] }, 'log'],
  ])('%s %j is met with %s', async ([event, fields, action]) => {
    const scene = await hear(header(event, fields));
    expect(scene.decisions()).toEqual([`${event} ${action}`]);
    expect(scene.all({ type: 'decision' })[0].reason).toMatch(/\w+ \w+ \w+/);
    expect(scene.aired()).toEqual(action === 'relay' ? [event, 'EOM'] : []);
    expect(scene.alarms()).toEqual([]);
  });

  test('can tell inputs and originators apart, and a copy that is only logged does not silence one that is wanted', async () => {
    const rules = [{ inputs: ['nwr'], originators: ['WXR'], action: 'auto' }];
    const plays = [
      ['lp1', alert(header('TOR'))],
      ['nwr', alert(header('TOR')), 15],
      ['nwr', alert(header('FFW', { originator: 'CIV' })), 40],
    ];
    const scene = await rehearse(70, { config: { rules }, plays });
    expect(scene.decisions()).toEqual(['TOR log', 'TOR relay', 'FFW log']);
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
  });

  test('cannot stop an EAN, an NPT or an RMT, nor relay an RWT', async () => {
    const plays = ['EAN', 'NPT', 'RMT'].map((event, index) => ['lp1', alert(header(event)), 20 * index]);
    expect((await rehearse(380, { config: { rules: [{ action: 'log' }] }, plays })).aired()).toEqual([
      'EAN',
      'EOM',
      'NPT',
      'EOM',
      'RMT',
      'EOM',
    ]);
    expect((await hear(header('RWT'), 30, { rules: [{ action: 'auto' }] })).aired()).toEqual([]);
  });

  test('a station with no output decodes and logs', async () => {
    expect((await hear(header('TOR'), 30, { output: undefined })).decisions()).toEqual(['TOR log']);
  });
});

describe('the validity window', () => {
  test.for([
    ['TOR', -61],
    ['TOR', 16],
    ['EAN', -24 * 60],
    ['EAN', 60],
  ])('keeps a %s issued %i minutes from now off the air, with an alarm', async ([event, minutes]) => {
    const scene = await hear(header(event, { issued: START + minutes * MINUTE }));
    expect([scene.aired(), scene.decisions(), scene.alarms()]).toEqual([[], [`${event} log`], ['untimely']]);
  });

  test.for([
    [-7, '7h behind'],
    [3, '3h ahead of'],
  ])('says of a header that is %i hours off which alert it is, and by how much', async ([hours, words]) => {
    const scene = await hear(header('RWT', { issued: START + hours * 60 * MINUTE }));
    const [{ alert: id }] = scene.all({ type: 'header' });
    expect(scene.all({ kind: 'untimely' })[0].reason).toContain(`(alert ${id}) was refused: it is dated ${words} our`);
  });

  test.for([-59, 15])('admits one issued %i minutes from now', async (minutes) => {
    expect((await hear(header('TOR', { issued: START + minutes * MINUTE }))).aired()).toEqual(['TOR', 'EOM']);
  });

  test('spans New Year', async () => {
    const start = Date.parse('2027-01-01T00:10:00Z');
    expect(
      (await rehearse(30, { start, plays: [['lp1', alert(header('TOR', { issued: start - 20 * MINUTE }))]] })).aired(),
    ).toEqual(['TOR', 'EOM']);
  });

  test('lets what has started run past its expiry, and starts nothing after it', async () => {
    const issued = START - 59 * MINUTE;
    const plays = [
      ['lp1', alert(header('TOR', { issued }), { seconds: 60 })],
      ['nwr', alert(header('FFW', { issued })), 5],
    ];
    const scene = await rehearse(110, { plays });
    expect([scene.aired(), scene.alarms()]).toEqual([['TOR', 'EOM'], ['not-aired']]);
    expect(said(scene.timeline(), 1)).toEqual(allWords(60));
  });
});

describe('duplicates', () => {
  test('air once, from whatever input or sender, our own relay included', async () => {
    const plays = [
      ['lp1', 'KYYY/AM', 0],
      ['nwr', 'KZZZ/NWS', 0],
      ['state', 'KXXX/FM', 4],
      ['lp1', 'KYYY/AM', 60],
    ].map(([input, sender, at]) => [input, alert(header('TOR', { sender })), at]);
    const scene = await rehearse(90, { plays });
    expect(scene.decisions()).toEqual(['TOR relay', 'TOR log', 'TOR log', 'TOR log']);
    expect(scene.aired()).toEqual(['TOR', 'EOM']);
  });

  test('do not include a reissue a minute later', async () => {
    const scene = await rehearse(90, {
      plays: [
        ['lp1', alert(header('TOR'))],
        ['lp1', alert(header('TOR', { issued: START + MINUTE })), 60],
      ],
    });
    expect(scene.aired()).toEqual(['TOR', 'EOM', 'TOR', 'EOM']);
  });

  test('are not made by a lone burst, nor by a header that came too early', async () => {
    const early = header('FFW', { issued: START + 16 * MINUTE });
    const plays = [
      ['lp1', bursts(header('TOR'), 1)],
      ['nwr', alert(header('TOR')), 20],
      ['state', alert(early)],
      ['state', alert(early), 70],
    ];
    const scene = await rehearse(100, { plays });
    expect(scene.aired()).toEqual(['TOR', 'EOM', 'FFW', 'EOM']);
    expect(scene.heard()[0].at).toBeGreaterThan(20);
  });
});

describe('a recovered header', () => {
  const plays = [['lp1', garbled(header('TOR'))]];

  test('on a weak air monitor still shows that the date is wrong', async () => {
    const inputs = [
      { name: 'lp1', device: 'lp1' },
      { name: 'air', device: 'air', air_monitor: true },
    ];
    const misdated = garbled(header('RWT', { sender: 'KXXX/FM', issued: START + 60 * MINUTE }));
    const scene = await rehearse(30, { config: { inputs, output: undefined }, plays: [['air', misdated]] });
    expect(scene.all({ type: 'header' })).toMatchObject([{ validation: 'recovered' }]);
    expect(scene.alarms()).toEqual(['untimely']);
  });

  test('waits for the operator', async () => {
    const scene = await rehearse(60, { plays });
    expect(scene.all({ type: 'header' })).toMatchObject([{ validation: 'recovered', header: header('TOR') }]);
    expect([scene.decisions(), scene.aired()]).toEqual([['TOR hold'], []]);
    await scene.order({ action: 'send', alert: scene.status().held[0].alert });
    expect((await scene.until(80)).aired()).toEqual(['TOR', 'EOM']);
  });

  test('airs at a station that opts in', async () => {
    expect((await rehearse(40, { plays, config: { relay: { recovered: true } } })).aired()).toEqual(['TOR', 'EOM']);
  });

  test.for([
    [0.99, 'TOR relay'],
    [0.9899, 'TOR hold'],
    [undefined, 'TOR hold'],
  ])('with a confidence of %s, at a station that opts in: %s', async ([confidence, decision]) => {
    // The receiver reports none so doubtful, and the station must not count on that.
    const { take } = Station.prototype;
    const spy = vi.spyOn(Station.prototype, 'take').mockImplementation(function (event, now) {
      const changed = event.entry?.type === 'header' ? { ...event, entry: { ...event.entry, confidence } } : event;
      return take.call(this, changed, now);
    });
    onTestFinished(() => spy.mockRestore());
    expect((await rehearse(40, { plays, config: { relay: { recovered: true } } })).decisions()).toEqual([decision]);
  });

  test('is replaced by a valid copy', async () => {
    const scene = await rehearse(60, { plays: [...plays, ['nwr', alert(header('TOR')), 30]] });
    expect([scene.aired(), scene.status().held]).toEqual([['TOR', 'EOM'], []]);
  });
});

test('a valid header with a damaged field waits for the operator', async () => {
  const scene = await hear(header('TOR', { duration: '0000' }));
  expect([scene.decisions(), scene.aired()]).toEqual([['TOR hold'], []]);
});

describe('countdowns', () => {
  const startOf = (scene, index = 0) => scene.heard().filter(({ type }) => type === 'header')[index].at;

  test('run their time, and the voice then airs whole with no wait before it', async () => {
    const { pause, tone } = studio();
    const scene = await rehearse(345, {
      plays: [
        ['nwr', join(bursts(header('SVR')), pause(2), tone('nws', 10), pause(5), voice(10), pause(3), bursts('NNNN'))],
      ],
    });
    const parts = scene.timeline();
    expect(startOf(scene)).toBeCloseTo(303.5, -0.5);
    expect(said(parts, 1)).toEqual(allWords(10));
    expect(
      parts.find(({ kind }) => kind === 'speaker 1').from - parts.findLast(({ kind }) => kind === 'two-tone').to,
    ).toBeLessThan(0.7);
  });

  test('last 5 minutes for an RMT with no plan or rule', async () => {
    expect(startOf(await hear(header('RMT'), 330))).toBeCloseTo(303.5, -0.5);
  });

  test('end in time for the headers to be out 30 s before expiry', async () => {
    const scene = await hear(header('SVR', { issued: START - 57 * MINUTE }), 200);
    expect(startOf(scene)).toBeGreaterThan(120);
    expect(startOf(scene) + 5).toBeLessThan(180 - 30);
  });

  test('keep within 15 minutes, allowing for what is ahead', async () => {
    const plays = ['SVR', 'SVS', 'WSW'].map((event, index) => [
      ['lp1', 'nwr', 'state'][index],
      alert(header(event), { seconds: 60 }),
    ]);
    const scene = await rehearse(1000, { plays, config: { rules: [{ action: 'timed', hold: '15m' }] } });
    expect(scene.aired()).toHaveLength(6);
    expect(startOf(scene)).toBeGreaterThan(600);
    expect(startOf(scene, 2)).toBeLessThan(900);
    expect(scene.alarms()).toEqual([]);
  });

  test('keep their length through a step of the clock, which is logged', async () => {
    for (const stepMs of [20 * MINUTE, -3 * 60 * MINUTE]) {
      const scene = await hear(header('SVR'), 100);
      scene.rehearsal.start += stepMs;
      await scene.until(330);
      expect(scene.all({ what: 'clock-step' })).toHaveLength(1);
      expect(startOf(scene)).toBeCloseTo(303.5, -0.5);
    }
  });

  test('a manual alert waits until it expires', async () => {
    const scene = await hear(header('SVA', { issued: START - 58 * MINUTE }), 130);
    expect([scene.decisions(), scene.aired()]).toEqual([['SVA hold', 'SVA log'], []]);
  });
});

describe('an unattended station', () => {
  test('airs a timed alert at once', async () => {
    expect((await hear(header('SVR'), 30, unattended)).aired()).toEqual(['SVR', 'EOM']);
  });

  test('logs what would wait for a person, with an alarm', async () => {
    const scene = await rehearse(40, {
      config: unattended,
      plays: [
        ['lp1', alert(header('SVA'))],
        ['nwr', garbled(header('TOR'))],
      ],
    });
    expect([scene.decisions(), scene.alarms(), scene.aired()]).toEqual([
      ['SVA log', 'TOR log'],
      ['not-aired', 'not-aired'],
      [],
    ]);
  });

  test('leaves what was held as it is: a countdown runs on, and a manual alert stays, with one alarm', async () => {
    const scene = await rehearse(30, {
      plays: [
        ['lp1', alert(header('SVA'))],
        ['nwr', alert(header('SVR'))],
      ],
    });
    const { held } = scene.status();
    await scene.order({ action: 'mode', unattended: true });
    (await scene.until(50)).crash();
    expect([(await scene.until(60)).status().held, scene.alarms()]).toEqual([held, ['not-aired']]);
    await scene.until(330);
    expect(scene.heard()[0].at).toBeCloseTo(303.5, -0.5);
    await scene.order({ action: 'send', alert: held[0].alert });
    expect([(await scene.until(350)).aired(), scene.status().alarms]).toEqual([['SVR', 'EOM', 'SVA', 'EOM'], []]);
  });
});

describe('alerts that overlap', () => {
  test('are all recorded whole, and air by priority and then by arrival', async () => {
    const inputs = ['a', 'b', 'c', 'd', 'e'].map((name) => ({ name, device: name }));
    const plays = ['TOR', 'DMO', 'FFW', 'EVI', 'NPT'].map((event, index) => [
      inputs[index].name,
      alert(header(event), { seconds: 6, speaker: index + 1 }),
      index,
    ]);
    const scene = await rehearse(160, { config: { inputs, rules: [{ action: 'auto' }] }, plays });
    const parts = scene.timeline();
    expect(scene.aired()).toEqual(['TOR', 'NPT', 'EVI', 'FFW', 'DMO'].flatMap((event) => [event, 'EOM']));
    for (const speaker of [1, 2, 3, 4, 5]) expect(said(parts, speaker)).toEqual(allWords(6));
  });

  test('more than memory keeps are read back from the disk, to be heard or to air', async () => {
    const plays = Array.from({ length: 14 }, (_, index) => [
      'lp1',
      alert(header('SVA', { issued: START - index * MINUTE }), { seconds: 2 }),
      25 * index,
    ]);
    const scene = await rehearse(360, { plays, disk: true });
    const { held } = scene.status();
    const ticker = setInterval(() => scene.box.tick());
    const previews = await Promise.all(held.map(({ alert }) => scene.box.panel.heldAudio(alert)));
    clearInterval(ticker);
    for (const wav of previews) {
      const { samples } = await readMessage(Buffer.concat(wav), { rate: RATE, maxSeconds: 10 });
      expect(said(timeline(samples, RATE), 1)).toEqual(allWords(2));
    }
    await scene.until(361);
    await scene.order({ action: 'send', alert: held.at(-1).alert });
    expect(said((await scene.until(390)).timeline(), 1)).toEqual(allWords(2));
  });
});

test('announcements go before the header and after the EOM, but none delays an EAN', async () => {
  const folder = scratch();
  for (const speaker of [7, 8]) writeFileSync(joinPath(folder, `${speaker}.wav`), wavBytes(voice(2, speaker), RATE));
  const plays = [
    ['lp1', alert(header('TOR'))],
    ['lp1', alert(header('EAN')), 40],
  ];
  const scene = await (
    await stage({ folder, config: { output: { before: '7.wav', after: '8.wav' } }, plays })
  ).until(70);
  const sounds = scene
    .timeline()
    .filter(({ kind }) => kind.startsWith('speaker'))
    .map(({ kind, from }) => ({ name: kind, at: from }));
  const codes = scene.heard().map(({ type, at }) => ({ name: type, at }));
  expect([...sounds, ...codes].sort((a, b) => a.at - b.at).map(({ name }) => name)).toEqual([
    'speaker 7',
    'header',
    'eom',
    'speaker 8',
    'header',
    'eom',
    'speaker 8',
  ]);
});

test('a source that is silent for a calendar week raises an alarm until a note explains it', async () => {
  const day = 86_400;
  const plays = ['lp1', 'nwr'].map((input) => [
    input,
    alert(header('RWT', { issued: START + 6 * day * 1000, sender: input.toUpperCase() })),
    6 * day,
  ]);
  const scene = await rehearse(12 * day, { plays, record: false });
  expect(scene.status().alarms).toMatchObject([{ kind: 'missed-test', subject: 'state' }]);
  await scene.order({ action: 'note', input: 'state', text: 'The receiver had lost power.' });
  await scene.until(13 * day);
  expect(scene.all({ type: 'note' })).toMatchObject([{ who: 'tester', input: 'state', week: '2026-03-08' }]);
  expect(scene.status().alarms).toEqual([]);
});
