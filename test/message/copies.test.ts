// Which copy airs, judged by the words that a listener hears.
import { describe, expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { stationReport } from '../../src/box/records/report.js';
import { reportText } from '../../src/journal/printout.js';
import { describeEntry } from '../../src/journal/wording.js';
import { periodAt } from '../../src/station/periods.js';
import { announce, isWhole, listen, music, wordsOf } from '../support/announcer.js';
import { capXml, humming, toneSeconds } from '../support/cap.js';
import { header, RATE, rehearse, stage, START, studio } from '../support/rehearsal.js';
import { mix } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';

const { pause, bursts, tone, join } = studio();
const WORDS = 40;
const SPEECH = announce(1, WORDS);
const words = (from, to = WORDS) => announce(1, to, { from });
const EOM = join(pause(), bursts('NNNN'));
const opening = (event, fields = {}) => join(pause(), bursts(header(event, fields)), tone(), pause());
const whole = (event, speech = SPEECH) => join(opening(event), speech, EOM);
const hiss = (seconds, deviation = 0.2) => new Dice(seconds).noise(Math.round(seconds * RATE), deviation);
const noisy = (samples, deviation) => mix(samples, hiss(samples.length / RATE, deviation));
const FEED = { feeds: [{ name: 'ipaws', url: 'http://feed.invalid/', accept: 'unsigned' }], speech: humming() };
const recorded = (event, samples) =>
  capXml({ event, originator: 'WXR', sent: START, audio: { bytes: wavBytes(samples, RATE) } });

const end = (scene) => scene.all({ phase: 'end' })[0];
const aloneEndsAt = async () => end(await rehearse(50, { plays: [['lp1', whole('TOR')]], record: false })).second;
const inputsUsed = (scene) => end(scene).copies.map(({ input }) => input);

/** Every word aired once and in order, but for a few at a change of copy, and the log says so. */
function expectWhole(scene, { repeats = 0, announcer = 1, count = WORDS, alarms = [], ending = 'eom' } = {}) {
  const heard = wordsOf(listen(scene.air), announcer);
  expect(isWhole(heard, count), `heard ${heard}`).toBe(true);
  expect(heard.length).toBeLessThanOrEqual(count + repeats);
  expect(end(scene)).toMatchObject({ outcome: ending === 'eom' ? 'complete' : 'interrupted', ending });
  expect(scene.alarms().filter((kind) => kind !== 'silence')).toEqual(alarms);
}

const FAILURES = {
  'falls silent': pause(),
  'fades to hiss': hiss(70),
  'turns to music': music(70),
  'turns to talk': announce(2, 110),
  'is cut by the next alert': join(bursts(header('SVS', { locations: ['041001'] })), tone(), announce(2, 9), EOM),
  'has its EOM too soon': EOM,
  'has hiss and then an EOM': join(hiss(8), EOM),
};

describe('when the copy on air', () => {
  const cases = Object.keys(FAILURES).flatMap((failure) => [
    [failure, 'TOR', 1],
    [failure, 'EAN', 6],
  ]);
  test.for(cases)('%s, a %s goes on from the same word of a copy %i s behind', async ([failure, event, behind]) => {
    const plays = [
      ['lp1', join(opening(event), words(0, 16), FAILURES[failure])],
      ['nwr', whole(event), behind],
    ];
    const scene = await rehearse(85, { plays });
    // These announcers sound alike, so only the other's EOM shows the talk for what it is.
    const told = failure === 'turns to talk' ? { ending: 'other-audio', alarms: ['interrupted'] } : {};
    expectWhole(scene, { repeats: /turns|next alert/.test(failure) ? 9 : 3, ...told });
    expect(inputsUsed(scene)).toEqual(['lp1', 'nwr']);
    expect(scene.all({ what: 'source-changed' })).toHaveLength(1);
    expect(end(scene).second).toBeLessThan(/talk|next alert/.test(failure) ? 75 : 60);
  });

  test('drops out for a moment, the missing words come from the other', async () => {
    const holed = join(words(0, 16), pause(words(16, 19).length / RATE), words(19));
    expectWhole(
      await rehearse(65, {
        plays: [
          ['lp1', whole('TOR', holed)],
          ['nwr', whole('TOR'), 1],
        ],
      }),
      { repeats: 10 },
    );
  });

  test('fails, the other is found whatever its level, tone color and pause before the voice', async () => {
    let smoothed = 0;
    const dull = join(pause(), bursts(header('TOR')), tone('nws', 10), pause(4), SPEECH, EOM).map(
      (sample) => (smoothed += 0.8 * (sample / 10 - smoothed)),
    );
    const plays = [
      ['lp1', join(opening('TOR'), words(0, 16))],
      ['nwr', noisy(dull, 0.001)],
    ];
    expectWhole(await rehearse(65, { plays }), { repeats: 3 });
  });

  test('fails and the other has its own announcer, that airs from its start', async () => {
    const plays = [
      ['lp1', join(opening('TOR'), words(0, 16), hiss(60))],
      ['nwr', whole('TOR', announce(2, 20)), 2],
    ];
    expectWhole(await rehearse(60, { plays }), { announcer: 2, count: 20 });
  });

  test('lacks its first words, the other airs from its start', async () => {
    expectWhole(
      await rehearse(60, {
        plays: [
          ['lp1', whole('TOR', words(12))],
          ['nwr', whole('TOR'), 1],
        ],
      }),
      { repeats: 22 },
    );
  });

  test('turns to talk and then has an EOM, the rest of the other airs too, and it is no success', async () => {
    const plays = [
      ['lp1', whole('TOR', join(words(0, 16), announce(2, 30)))],
      ['nwr', whole('TOR')],
    ];
    expectWhole(await rehearse(65, { plays }), { repeats: 9, ending: 'other-audio', alarms: ['interrupted'] });
  });

  test.for([7, 40])(
    'is a live EAN that pauses for %i s, its text does not take its place for good',
    async (seconds) => {
      const caps = [['ipaws', capXml({ event: 'EAN', originator: 'WXR', sent: START }), 8]];
      const plays = [['lp1', whole('EAN', join(words(0, 16), pause(seconds), words(16)))]];
      const scene = await rehearse(55 + seconds, { config: FEED, caps, plays });
      expectWhole(scene, { repeats: 2, alarms: seconds > 15 ? ['ean-source'] : [] });
    },
  );

  test('is music from the start, it gives way to a copy that speaks', async () => {
    const scene = await rehearse(60, {
      plays: [
        ['lp1', join(opening('TOR'), music(60))],
        ['nwr', whole('TOR'), 1],
      ],
    });
    expectWhole(scene);
  });

  test('fails and then so does the second, a third goes on', async () => {
    const until = (count) => join(opening('TOR'), words(0, count));
    const scene = await rehearse(70, {
      plays: [
        ['lp1', until(12)],
        ['nwr', until(26), 1],
        ['state', whole('TOR'), 2],
      ],
    });
    expectWhole(scene, { repeats: 6 });
  });

  test('fails, a CAP recording that came after the relay began takes over', async () => {
    const plays = [['lp1', join(opening('TOR'), words(0, 30), hiss(60))]];
    const scene = await rehearse(75, { config: FEED, plays, caps: [['ipaws', recorded('TOR', SPEECH), 32]] });
    expectWhole(scene, { repeats: 3 });
    expect(end(scene).copies).toMatchObject([{ source: 'radio' }, { source: 'recording' }]);
  });
});

describe('a copy that loses its EOM', () => {
  const programs = { music: music(60), talk: announce(2, 110) };
  const cases = ['TOR', 'EAN'].flatMap((event) => Object.keys(programs).map((kind) => [event, kind]));
  test.for(cases)("ends a %s at the other's EOM, though %s follows", async ([event, kind]) => {
    const plays = [
      ['lp1', join(opening(event), SPEECH, pause(), programs[kind])],
      ['nwr', whole(event), 1],
    ];
    const scene = await rehearse(60, { plays });
    // Talk after an EAN might be the rest of it, so somebody is asked to listen.
    expectWhole(scene, { alarms: event === 'EAN' && kind === 'talk' ? ['interrupted'] : [] });
    expect(end(scene).second - (await aloneEndsAt())).toBeLessThan(2);
  });

  test.for(cases)('does not prolong a %s that is whole, though %s follows', async ([event, kind]) => {
    const plays = [
      ['lp1', whole(event)],
      ['nwr', join(opening(event), SPEECH, pause(), programs[kind]), 3],
    ];
    const scene = await rehearse(60, { plays });
    expectWhole(scene);
    expect(inputsUsed(scene)).toEqual(['lp1']);
  });

  test('is closed by a whole third copy, though a second has gone on into music', async () => {
    const plays = [
      ['lp1', join(opening('TOR'), SPEECH)],
      ['nwr', join(opening('TOR'), SPEECH, pause(1.5), music(40))],
      ['state', whole('TOR'), 3],
    ];
    expectWhole(await rehearse(55, { plays }));
  });

  test('ends where the other paused, though that waits longer for its EOM', async () => {
    const plays = [
      ['lp1', join(opening('TOR'), SPEECH, pause(1.5), announce(2, 60))],
      ['nwr', whole('TOR', join(SPEECH, pause(2)))],
    ];
    expectWhole(await rehearse(50, { plays }));
  });

  test.for([
    ['a second language', announce(2, 20), 20],
    ["its station's time limit", join(announce(2, 110), announce(2, 110)), 0],
  ])(
    'when held, goes on past the other copy to its own EOM only if that ends a message: %s',
    async ([, rest, count]) => {
      const scene = await rehearse(145, {
        plays: [
          ['lp1', whole('SVA', join(SPEECH, pause(2), rest))],
          ['nwr', whole('SVA'), 5],
        ],
      });
      await scene.order({ action: 'send', alert: scene.status().held[0].alert });
      expectWhole(await scene.until(200));
      expect(wordsOf(listen(scene.air), 2)).toHaveLength(count);
    },
  );
});

describe('a good copy on air', () => {
  test.for(Object.keys(FAILURES))('takes no harm from another that %s', async (failure) => {
    const plays = [
      ['lp1', whole('EAN'), 1],
      ['nwr', join(opening('EAN'), words(0, 16), FAILURES[failure]), 2],
    ];
    const scene = await rehearse(60, { plays });
    expectWhole(scene);
    expect(inputsUsed(scene)).toEqual(['lp1']);
  });

  test.for([10, 80])('takes no harm from another announcer with %i words', async (count) => {
    const scene = await rehearse(50, {
      plays: [
        ['lp1', whole('TOR')],
        ['nwr', whole('TOR', announce(2, count)), 1],
      ],
    });
    expectWhole(scene);
    expect(wordsOf(listen(scene.air), 2)).toEqual([]);
  });

  test('is not dropped for another announcer because it pauses, or has music under it', async () => {
    const paused = join(words(0, 16), pause(6), words(16));
    for (const speech of [paused, mix(SPEECH, music(30, { peak: 0.08 }))]) {
      expectWhole(
        await rehearse(55, {
          plays: [
            ['lp1', whole('TOR', speech)],
            ['nwr', whole('TOR', announce(2, 30)), 1],
          ],
        }),
      );
    }
  });

  test.for([1.5, 4])('loses nothing to another that is cut to talk just as it pauses for %d s', async (seconds) => {
    const plays = [
      ['lp1', whole('TOR', join(words(0, 16), pause(seconds), words(16)))],
      ['nwr', join(opening('TOR'), words(0, 16), announce(2, 110)), 1],
    ];
    const scene = await rehearse(70, { plays });
    expectWhole(scene, { repeats: seconds > 2 ? 3 : 0 });
    expect(wordsOf(listen(scene.air), 2).length > 0).toBe(seconds > 2);
  });

  test.for([5, 25])('goes on into a second language that a CAP recording at %i s lacks', async (at) => {
    const plays = [['lp1', whole('TOR', join(SPEECH, pause(1.5), announce(2, 30)))]];
    const scene = await rehearse(70, { config: FEED, plays, caps: [['ipaws', recorded('TOR', SPEECH), at]] });
    expectWhole(scene, { announcer: 2, count: 30 });
  });

  test("is no success if another's EOM closes it in a pause, and it then comes to its own", async () => {
    const plays = [
      ['lp1', whole('TOR', join(SPEECH, pause(1.5), mix(announce(2, 20), music(10, { peak: 0.1 }))))],
      ['nwr', whole('TOR'), 4],
    ];
    expect((await rehearse(70, { plays, record: false })).alarms()).toEqual(['interrupted']);
  });

  test('is not left for a copy that parted from a long EAN minutes ago', async () => {
    const long = join(...[1, 3, 4, 5].map((announcer) => announce(announcer, 120)));
    const other = join(words(0, 30), ...[6, 7, 8, 9].map((announcer) => announce(announcer, 120)));
    const plays = [
      ['lp1', whole('EAN', long)],
      ['nwr', join(opening('EAN'), other), 1],
    ];
    expect(inputsUsed(await rehearse(260, { plays, record: false }))).toEqual(['lp1']);
  });

  test('does not wait for a copy that is far behind', async () => {
    const scene = await rehearse(50, {
      plays: [
        ['lp1', whole('TOR')],
        ['nwr', whole('TOR'), 14],
      ],
    });
    expect(end(scene).second).toBe(await aloneEndsAt());
  });
});

describe('the best copy airs:', () => {
  const POOR = {
    'one with no voice': (event) => join(pause(), bursts(header(event)), bursts('NNNN')),
    'a noisy one': (event) => noisy(whole(event), 0.1),
    'one that is only crosstalk': (event) => whole(event).map((sample) => sample / 100),
    'one with a tone and nothing else': (event) => join(opening(event), EOM),
  };
  test.for(Object.keys(POOR))('live, rather than %s that came first', async (poor) => {
    const scene = await rehearse(55, {
      plays: [
        ['lp1', POOR[poor]('TOR')],
        ['nwr', whole('TOR'), 3],
      ],
    });
    expectWhole(scene);
    expect([end(scene).input, inputsUsed(scene)]).toEqual(['lp1', ['nwr']]);
  });

  test.for(Object.keys(POOR))('after a hold and a power cut, rather than %s', async (poor) => {
    const scene = await rehearse(60, {
      disk: true,
      plays: [
        ['lp1', POOR[poor]('SVA')],
        ['nwr', whole('SVA'), 15],
      ],
    });
    scene.crash();
    const [{ alert }] = (await scene.until(61)).status().held;
    const preview = Buffer.concat(await scene.box.panel.heldAudio(alert));
    await scene.order({ action: 'send', alert });
    expectWhole(await scene.until(105));
    expect(inputsUsed(scene)).toEqual(['nwr']);
    expect(preview.length / 2 / RATE).toBeCloseTo(SPEECH.length / RATE, -0.3);
  });

  test('speech rather than music that ends with an EOM, when both are in hand', async () => {
    const scene = await rehearse(50, {
      plays: [
        ['lp1', whole('SVA', music(20))],
        ['nwr', whole('SVA'), 1],
      ],
    });
    await scene.order({ action: 'send', alert: scene.status().held[0].alert });
    expectWhole(await scene.until(95));
  });

  test('a live EAN as well as a recording with other words', async () => {
    const scene = await rehearse(65, {
      config: FEED,
      caps: [['ipaws', recorded('EAN', announce(2, 12))]],
      plays: [['lp1', whole('EAN'), 2]],
    });
    expectWhole(scene);
  });

  test('a live EAN rather than speech that has begun', async () => {
    const caps = [['ipaws', capXml({ event: 'EAN', originator: 'WXR', sent: START })]];
    const scene = await rehearse(60, { config: FEED, caps, plays: [['lp1', whole('EAN'), 9]] });
    expectWhole(scene);
    expect(scene.aired()).toEqual(['EAN', 'EOM']);
  });

  test('a live EAN even after the same one was read out, but only once', async () => {
    const caps = [['ipaws', capXml({ event: 'EAN', originator: 'WXR', sent: START })]];
    const scene = await rehearse(25, {
      config: FEED,
      caps,
      plays: [
        ['lp1', whole('EAN'), 30],
        ['nwr', whole('EAN'), 80],
      ],
    });
    scene.crash();
    expect((await scene.until(125)).aired()).toEqual(['EAN', 'EOM', 'EAN', 'EOM']);
    expect(isWhole(wordsOf(listen(scene.air), 1), WORDS)).toBe(true);
  });
});

test('a CAP recording airs without the bursts and the tone that it holds', async () => {
  const upstream = join(bursts(header('TOR')), tone('nws'), pause(), SPEECH, EOM);
  const scene = await rehearse(50, { config: FEED, caps: [['ipaws', recorded('TOR', upstream)]] });
  expectWhole(scene);
  expect([scene.aired(), toneSeconds(scene.air, RATE, 1050)]).toEqual([['TOR', 'EOM'], 0]);
});

describe('the log', () => {
  test('gives the seconds of voice, and the copies that they came from', async () => {
    const scene = await rehearse(60, {
      plays: [
        ['lp1', join(opening('TOR'), words(0, 16))],
        ['nwr', whole('TOR'), 1],
      ],
    });
    const [first, second] = scene.all({ type: 'header' });
    const near = (samples, more = 0) => expect.closeTo(samples.length / RATE + more, -0.3);
    expect(end(scene)).toMatchObject({
      voiceSeconds: near(SPEECH, 1),
      copies: [
        { alert: first.alert, input: 'lp1', source: 'radio', voiceSeconds: near(words(0, 16)) },
        { alert: second.alert, input: 'nwr', source: 'radio', voiceSeconds: near(words(16), 1) },
      ],
    });
  });

  test.for([
    ['no-voice', join(opening('TOR'), EOM)],
    ['no-voice', join(opening('TOR'), hiss(10), EOM)],
    ['words-lost', whole('TOR', join(words(0, 16), hiss(5), words(27)))],
    ['next-alert', join(opening('TOR'), words(0, 16), FAILURES['is cut by the next alert'])],
    ['next-alert', join(opening('TOR'), words(0, 16), bursts(header('FFW'), 1), tone(), announce(2, 9), EOM)],
    ['words-lost', whole('TOR', join(words(0, 8), pause(20)))],
    ['words-lost', join(opening('TOR'), words(0, 8), pause(8), bursts(header('TOR')), EOM)],
    [
      'words-lost',
      join(tone(), words(0, 5), pause(0.3), bursts(header('TOR')), words(5), EOM),
      [{ kind: 'missed-header' }],
    ],
    ['time-limit', join(opening('TOR'), words(0, 16))],
  ])('says %s of the only copy, with an alarm', async ([ending, samples, earlier = []]) => {
    const scene = await rehearse(ending === 'time-limit' ? 150 : 60, { plays: [['lp1', samples]] });
    expect(end(scene)).toMatchObject({ outcome: 'interrupted', ending, reason: expect.any(String) });
    expect(scene.status().alarms).toMatchObject([...earlier, { kind: 'interrupted', subject: end(scene).alert }]);
    expect([scene.aired(), wordsOf(listen(scene.air), 2)]).toEqual([['TOR', 'EOM'], []]);
  });

  test('shows in the log and the report what was heard of a message that was not whole', async () => {
    const scene = await rehearse(60, { plays: [['lp1', whole('TOR', join(words(0, 16), hiss(5), words(27)))]] });
    const report = stationReport(scene.journal, scene.config, periodAt('week', START, 'America/Boise'), START + 60_000);
    const told = /with 1\d s of voice from lp1\W+part of the message was lost/;
    expect(describeEntry(end(scene), 'UTC')).toMatch(told);
    expect(reportText(report).replace(/\s+/g, ' ')).toMatch(told);
    expect(report.weeks[0].ownTest.transmission).toBeUndefined();
  });

  test.for([
    ['had no voice', join(pause(), bursts(header('TOR')), bursts('NNNN'))],
    ['turned to talk', whole('TOR', join(words(0, 16), announce(2, 10)))],
    ['was cut short', whole('TOR', words(0, 26))],
    ['had a hole', whole('TOR', join(words(0, 16), pause(words(16, 22).length / RATE), words(22)))],
  ])('raises an alarm when a copy that comes too late shows that ours %s', async ([, first]) => {
    const scene = await rehearse(85, {
      plays: [
        ['lp1', first],
        ['nwr', whole('TOR'), 45],
      ],
      record: false,
    });
    expect(scene.status().alarms).toMatchObject([
      { kind: 'interrupted', subject: end(scene).alert, reason: expect.stringContaining('nwr') },
    ]);
  });

  test.for([
    [
      'a late copy that is the same, or has its own announcer',
      [
        ['lp1', whole('TOR')],
        ['nwr', whole('TOR'), 30],
        ['state', whole('TOR', announce(2, 50)), 30],
      ],
    ],
    ['room tone in a pause', [['lp1', whole('TOR', join(words(0, 16), hiss(4, 0.004), words(16)))]]],
  ])('raises nothing for %s', async ([, plays]) => expectWhole(await rehearse(80, { plays })));

  test('raises nothing for a message that fills its two minutes', async () => {
    const speech = join(announce(1, 120), announce(2, 120), announce(3, 120)).subarray(0, 119 * RATE);
    const scene = await rehearse(150, { plays: [['lp1', whole('TOR', join(speech, pause(2)))]], record: false });
    expect([end(scene).ending, scene.alarms()]).toEqual(['eom', []]);
  });

  test('does not say that there was no message when its voice was lost in a restart', async () => {
    const scene = await rehearse(45, { plays: [['lp1', whole('SVA')]], record: false });
    scene.crash();
    await scene.order({ action: 'send', alert: (await scene.until(46)).status().held[0].alert });
    expect(end(await scene.until(70))).toMatchObject({ outcome: 'interrupted', ending: 'no-voice', voiceSeconds: 0 });
  });

  test('raises nothing for an alert that has no message', async () => {
    const scene = await rehearse(20, { plays: [['lp1', join(bursts(header('TOR')), bursts('NNNN'))]] });
    expect(end(scene)).toMatchObject({ outcome: 'complete', ending: 'no-message', voiceSeconds: 0, copies: [] });
    expect(scene.alarms()).toEqual([]);
  });

  test.for(['abort', 'output'])('counts only the voice that went out before an %s cut it', async (cause) => {
    const scene = await rehearse(40, { plays: [['lp1', whole('SVA')]] });
    await scene.order({ action: 'send', alert: scene.status().held[0].alert });
    await scene.until(62);
    if (cause === 'abort') await scene.order({ action: 'abort' });
    else {
      scene.rehearsal.air.discard();
      scene.box.output.down('unplugged');
      scene.box.output.up();
    }
    const heard = listen((await scene.until(75)).air);
    expect(end(scene)).toMatchObject({
      ending: 'cut',
      voice: true,
      voiceSeconds: expect.closeTo(heard.at(-1).at - heard[0].at, -0.3),
    });
  });

  test('does not call a held copy whole whose last words were lost in hiss', async () => {
    const scene = await rehearse(40, { plays: [['lp1', whole('SVA', join(words(0, 9), hiss(8)))]], record: false });
    await scene.order({ action: 'send', alert: scene.status().held[0].alert });
    expect(end(await scene.until(70))).toMatchObject({ outcome: 'interrupted', ending: 'words-lost' });
  });

  test('does not call a message whole for the EOM of another copy that lost the same words', async () => {
    const plays = [
      ['lp1', join(opening('TOR'), words(0, 9))],
      ['nwr', whole('TOR', join(words(0, 9), hiss(8))), 8],
    ];
    expect(end(await rehearse(65, { plays, record: false }))).toMatchObject({ outcome: 'interrupted' });
  });

  test('does not call a copy whole that a power cut broke off', async () => {
    const scene = await stage({ disk: true, plays: [['lp1', whole('SVA')]] });
    (await scene.until(22)).crash();
    await scene.order({ action: 'send', alert: (await scene.until(45)).status().held[0].alert });
    expect(end(await scene.until(80))).toMatchObject({ outcome: 'interrupted', ending: 'input-lost' });
  });
});

describe('an EAN with one copy that has lost its EOM', () => {
  const stuck = (program) => ['lp1', join(opening('EAN'), SPEECH, pause(), program)];

  test('goes on with an alarm when it turns to music', async () => {
    const { onAir, alarms } = (await rehearse(75, { plays: [stuck(music(60))], record: false })).status();
    expect([onAir.input, alarms.map(({ kind }) => kind)]).toEqual(['lp1', ['ean-source']]);
  });

  test('is closed when it has been only hiss for the set time', async () => {
    const scene = await rehearse(75, { config: { relay: { ean_lost: '30s' } }, plays: [stuck(hiss(60))] });
    expect([scene.aired(), scene.alarms()]).toEqual([
      ['EAN', 'EOM'],
      ['ean-source', 'interrupted'],
    ]);
  });

  test.for([
    [1, ['EAN', 'EOM', 'EAN', 'EOM']],
    [-1, ['EAN']],
  ])('gives way to one issued %i minutes later only if that is newer', async ([minutes, aired]) => {
    const other = join(opening('EAN', { issued: START + minutes * 60_000 }), announce(2, 10), EOM);
    const scene = await rehearse(80, { plays: [stuck(music(60)), ['nwr', other, 40]] });
    expect(scene.aired()).toEqual(aired);
    expect(isWhole(wordsOf(listen(scene.air), 2), 10)).toBe(minutes > 0);
  });
});
