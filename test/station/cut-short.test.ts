import { describe, expect, test } from 'vitest';
import { stationReport } from '../../src/box/records/report.js';
import { reportText } from '../../src/journal/printout.js';
import { periodAt } from '../../src/station/periods.js';
import { announce, isWhole, listen, wordsOf } from '../support/announcer.js';
import { header, rehearse, START, studio } from '../support/rehearsal.js';

const { bursts, tone, pause, join } = studio();
const WORDS = 16;
const UNATTENDED = { station: { unattended: true }, rules: [{ events: ['TOR', 'RMT'], action: 'auto' }] };

function copy(event, { sender = 'KYYY/AM', words = WORDS, issued = START } = {}) {
  return join(bursts(header(event, { sender, issued })), tone(), pause(), announce(0, words), pause(), bursts('NNNN'));
}

const outcomes = (scene) => scene.all({ phase: 'end' }).map(({ outcome }) => outcome);
const reportOf = (scene) =>
  stationReport(scene.journal, scene.config, periodAt('week', START, 'America/Boise'), START + 9e6);

function lastAiredWhole(scene, words = WORDS) {
  const start = scene.all({ phase: 'start' }).at(-1).second;
  const heard = listen(scene.air).filter(({ at }) => at >= start);
  return isWhole(wordsOf(heard, 0), words);
}

describe('after the output drops', () => {
  test.for([3.8, 12, 22])('at %d s, an RMT airs again whole at an unattended station', async (second) => {
    const scene = await rehearse(second, { config: UNATTENDED, plays: [['lp1', copy('RMT')]] });
    await scene.dropOutput(0.7);
    await scene.until(90);
    expect([outcomes(scene), lastAiredWhole(scene)]).toEqual([['interrupted', 'complete'], true]);
    expect([scene.alarms(), reportOf(scene).required[0].status]).toEqual([['output-down', 'interrupted'], 'relayed']);
  });

  test('an attended station is offered it', async () => {
    const scene = await rehearse(12, {
      plays: [
        ['lp1', copy('TOR')],
        ['nwr', copy('TOR'), 40],
      ],
    });
    await scene.dropOutput(0.7);
    await scene.until(90);
    expect([outcomes(scene), scene.status().held.length]).toEqual([['interrupted'], 1]);
  });

  test('a short EAN starts again', async () => {
    const scene = await rehearse(24, { plays: [['lp1', copy('EAN')]] });
    await scene.dropOutput(2);
    await scene.until(90);
    expect([outcomes(scene), lastAiredWhole(scene)]).toEqual([['interrupted', 'complete'], true]);
  });

  test.for([
    ['TOR', 3],
    ['EAN', 5],
  ])('again and again, a %s is tried %d times', async ([event, tries]) => {
    const scene = await rehearse(5, {
      config: UNATTENDED,
      plays: [
        ['lp1', copy(event)],
        ['nwr', copy(event), 130],
      ],
    });
    for (let second = 5; second < 120; second += 10) await (await scene.until(second)).dropOutput(0.5);
    await scene.until(180);
    expect([outcomes(scene), scene.alarms().includes('not-aired')]).toEqual([Array(tries).fill('interrupted'), true]);
  });

  test('our own test airs again, and is not then relayed from a station that carried it', async () => {
    const echo = header('DMO', { originator: 'EAS', duration: '0015' });
    const scene = await rehearse(1, {
      config: { station: { unattended: true } },
      plays: [['lp1', join(bursts(echo), bursts('NNNN')), 40]],
    });
    await scene.order({ action: 'originate', event: 'DMO' });
    await (await scene.until(2)).dropOutput(0.5);
    await scene.until(70);
    expect(outcomes(scene)).toEqual(['interrupted', 'complete']);
    expect(scene.all({ type: 'decision' }).at(-1).reason).toMatch(/already sent/);
  });
});

describe('after a crash', () => {
  test('an EAN airs from the next copy to come, and not from the stump of the first', async () => {
    const scene = await rehearse(19, {
      disk: true,
      plays: [
        ['lp1', copy('EAN')],
        ['nwr', copy('EAN'), 45],
      ],
    });
    scene.crash();
    await scene.until(160);
    expect([outcomes(scene), lastAiredWhole(scene)]).toEqual([['interrupted', 'complete'], true]);
  });

  test('with no other copy in a minute, what there is airs, and a whole copy still airs after that', async () => {
    const scene = await rehearse(19, {
      config: UNATTENDED,
      disk: true,
      plays: [
        ['lp1', copy('TOR')],
        ['nwr', copy('TOR'), 200],
      ],
    });
    scene.crash();
    expect(outcomes(await scene.until(150))).toEqual(['interrupted', 'interrupted']);
    scene.crash();
    await scene.until(260);
    expect([outcomes(scene).slice(2), lastAiredWhole(scene)]).toEqual([['complete'], true]);
  });

  test('the count of tries is kept', async () => {
    const scene = await rehearse(1, { config: UNATTENDED, disk: true, plays: [['lp1', copy('TOR')]] });
    scene.box.output.down('unplugged');
    await scene.until(35);
    for (let second = 35; second < 120; second += 12) (await scene.until(second)).crash();
    expect(outcomes(await scene.until(200))).toEqual(Array(3).fill('interrupted'));
  });

  test('an abort stays final, even if its EOM had not gone out', async () => {
    const scene = await rehearse(20, {
      config: UNATTENDED,
      disk: true,
      plays: [
        ['lp1', copy('EAN')],
        ['nwr', copy('EAN'), 45],
      ],
    });
    await scene.order({ action: 'abort' });
    scene.crash();
    expect([outcomes(await scene.until(160)), scene.aired()]).toEqual([['aborted'], ['EAN', 'EOM']]);
  });
});

test.for([
  ['a crash', (scene) => scene.crash()],
  ['a failed output', (scene) => scene.dropOutput(1)],
])('%s just after the last EOM leaves an RMT relayed, once', async ([, fault]) => {
  const options = { config: UNATTENDED, disk: true, plays: [['lp1', copy('RMT')]] };
  const [end] = (await rehearse(60, options)).all({ phase: 'end' });
  const scene = await rehearse(end.second - 0.9, options);
  await fault(scene);
  await scene.until(160);
  expect(scene.all({ phase: 'end' })).toMatchObject([{ outcome: 'complete', voiceSeconds: end.voiceSeconds }]);
  expect(reportOf(scene).required).toMatchObject([{ status: 'relayed' }]);
});

describe('when its only source fails', () => {
  async function failing(config) {
    const scene = await rehearse(19, {
      config,
      plays: [
        ['lp1', copy('TOR')],
        ['nwr', copy('TOR'), 60],
      ],
    });
    scene.box.inputs[0].down('unplugged');
    return scene.until(120);
  }

  test('the next copy airs at an unattended station', async () => {
    const scene = await failing(UNATTENDED);
    expect([outcomes(scene), lastAiredWhole(scene)]).toEqual([['interrupted', 'complete'], true]);
  });

  test('the next copy is offered at an attended one', async () => {
    const scene = await failing({});
    expect([outcomes(scene), scene.status().held]).toMatchObject([['interrupted'], [{ input: 'nwr' }]]);
  });
});

describe('a stall of the box', () => {
  test('that leaves the air silent has cut the alert short', async () => {
    const scene = await rehearse(18, { config: UNATTENDED, plays: [['lp1', copy('TOR')]] });
    await scene.stall(40);
    await scene.until(120);
    expect([outcomes(scene), lastAiredWhole(scene)]).toEqual([['interrupted', 'complete'], true]);
    expect(scene.all({ phase: 'end' })[0].reason).toMatch(/stalled for 40/);
  });

  test('that the queue covers costs nothing', async () => {
    const scene = await rehearse(11, { config: UNATTENDED, plays: [['lp1', copy('TOR')]] });
    await scene.stall(5);
    await scene.until(60);
    expect([outcomes(scene), lastAiredWhole(scene), scene.alarms()]).toEqual([['complete'], true, []]);
  });
});

describe('gaps in the output', () => {
  const GAP = { outputPeak: 0, programPeak: 0, seconds: 0.1, dryProgramSeconds: 0, hasRunDry: true };
  const eoms = (scene) => scene.timeline().filter(({ kind, seconds }) => kind === 'other' && seconds < 0.6).length;

  async function rwtWithGapsAt(...seconds) {
    const scene = await rehearse(1, { config: UNATTENDED });
    await scene.order({ action: 'originate', event: 'RWT' });
    for (const second of seconds) (await scene.until(1 + second)).box.output.reading(GAP);
    return scene.until(40);
  }

  test('in two headers have cut the alert short', async () => {
    const scene = await rwtWithGapsAt(0.5, 4.3);
    expect([outcomes(scene), scene.alarms()]).toEqual([['interrupted', 'complete'], ['interrupted']]);
  });

  test('in one header and one EOM are logged once, and cost nothing', async () => {
    const scene = await rwtWithGapsAt(0.3, 0.7, 5.9);
    expect([outcomes(scene), scene.all({ what: 'output-gap' }).length, eoms(scene)]).toEqual([['complete'], 1, 3]);
  });

  test('in two EOMs have them sent once more', async () => {
    const scene = await rwtWithGapsAt(5.9, 7.2, 9.9, 11.2);
    expect([outcomes(scene), eoms(scene)]).toEqual([['complete'], 6]);
  });
});

test('a held copy that lost words is not taken for whole after a restart', async () => {
  const scene = await rehearse(17, { plays: [['lp1', copy('SVA')]], disk: true });
  scene.box.inputs[0].lostSamples(true);
  (await scene.until(40)).crash();
  await (await scene.until(41)).order({ action: 'send', alert: scene.status().held[0].alert });
  expect(outcomes(await scene.until(80))).toEqual(['interrupted']);
});

test('a header repeated after its input came back does not make a whole copy of the rest', async () => {
  const text = header('TOR');
  const samples = join(
    bursts(text, 2),
    tone(),
    pause(),
    announce(0, 5),
    pause(0.3),
    bursts(text),
    announce(0, WORDS, { from: 5 }),
    pause(),
    bursts('NNNN'),
  );
  const scene = await rehearse(19.4, { plays: [['lp1', samples, 5]] });
  scene.box.inputs[0].lostSamples(true);
  expect(outcomes(await scene.until(60))).toEqual(['interrupted']);
});

describe('a header that is repeated in the middle of a message', () => {
  const repeating = (event) =>
    join(
      ...[bursts(header(event)), tone(), pause(), announce(0, 12), pause(0.3)],
      ...[bursts(header(event)), announce(0, 30, { from: 12 }), pause(), bursts('NNNN')],
    );
  const REST = Array.from({ length: 18 }, (_, i) => 12 + i);
  const wordsHeard = (scene) => listen(scene.air).map(({ word }) => word);
  const crash = (scene) => scene.crash();
  const loseInput = (scene) => scene.box.inputs[0].lostSamples(true);

  test.for([
    ['TOR', 'a restart', 17, crash],
    ['EAN', 'a restart', 17, crash],
    ['TOR', 'a lost input', 17, loseInput],
  ])('of a %s, after %s, has the rest air once and not as complete', async ([event, , second, fault]) => {
    const scene = await rehearse(second, { config: UNATTENDED, plays: [['lp1', repeating(event)]], disk: true });
    await fault(scene);
    await scene.until(220);
    expect(outcomes(scene)).toEqual(['interrupted', 'interrupted']);
    expect(wordsHeard(scene).filter((word) => word >= 12)).toEqual(REST);
  });

  test('is doubted though the input was lost before the tone', async () => {
    const scene = await rehearse(5.3, { config: UNATTENDED, plays: [['lp1', repeating('TOR')]] });
    const [input] = scene.box.inputs;
    input.down('unplugged');
    input.samples = () => {};
    await scene.until(17.3);
    delete input.samples;
    await scene.until(80);
    expect([outcomes(scene), wordsHeard(scene)]).toEqual([['interrupted', 'interrupted'], REST]);
  });

  test.for([
    ['a restart', 9, crash],
    ['a lost input', 17, loseInput],
  ])('is not mistaken for another alert that comes with no tone after %s', async ([, second, fault]) => {
    const stump = join(bursts(header('TOR')), tone(), pause(), announce(0, 12));
    const other = join(bursts(header('RMT')), pause(2), announce(1, WORDS), pause(), bursts('NNNN'));
    const plays = [
      ['lp1', stump],
      ['lp1', other, 40],
    ];
    const scene = await rehearse(second, { config: UNATTENDED, plays, disk: true });
    await fault(scene);
    const ends = (await scene.until(140)).all({ phase: 'end' }).filter((end) => end.header.includes('RMT'));
    expect(ends.map(({ outcome }) => outcome)).toEqual(['complete']);
  });
});

test('a held copy that died before its EOM is not said to have lost its input after a restart', async () => {
  const text = header('SVA');
  const samples = join(bursts(text), tone(), pause(), announce(0, 12), pause(8), bursts(text), pause(), bursts('NNNN'));
  const scene = await rehearse(50, { plays: [['lp1', samples]], disk: true });
  await scene.crash();
  await (await scene.until(55)).order({ action: 'send', alert: scene.status().held[0].alert });
  expect((await scene.until(95)).all({ phase: 'end' })).toMatchObject([{ ending: 'words-lost' }]);
});

test('a copy of an aborted alert is not said to have been sent', async () => {
  const scene = await rehearse(4, {
    config: UNATTENDED,
    plays: [
      ['lp1', copy('TOR')],
      ['nwr', copy('TOR'), 40],
    ],
  });
  await scene.order({ action: 'abort' });
  await scene.until(50);
  expect(scene.all({ type: 'decision' }).at(-1).reason).toMatch(/^duplicate .* which was aborted$/);
});

test('after a crash the log does not say that no message was heard', async () => {
  const scene = await rehearse(20, { config: UNATTENDED, plays: [['lp1', copy('TOR')]], disk: true });
  scene.crash();
  expect(reportText(reportOf(await scene.until(30)))).toMatch(/no record of how much was heard/);
});

test('of two EANs that waited for the output, only the newer airs', async () => {
  const plays = [
    ['lp1', copy('EAN', { issued: START - 120_000 }), 2],
    ['nwr', copy('EAN'), 4],
  ];
  const scene = await rehearse(1, { plays });
  await scene.dropOutput(10);
  await scene.until(90);
  expect(scene.all({ phase: 'end' })).toMatchObject([{ input: 'nwr', outcome: 'complete' }]);
});

test.for([
  ['before its header', 0],
  ['after its EOM', 60],
])('the report does not call an RMT relayed if the air chain failed %s', async ([, second]) => {
  const config = { ...UNATTENDED, equipment: { commands: { air_start: 'key', lead: '2s' } } };
  const scene = await rehearse(4, { config, plays: [['lp1', copy('RMT')]] });
  const { alert } = scene.status().onAir;
  await scene.until(second);
  scene.box.chainFailed(alert, 'air_start failed', true);
  const report = reportOf(await scene.until(70));
  expect([report.required[0].status, report.weeks[0].ownTest.status]).toEqual(['unconfirmed', 'unconfirmed']);
  expect(scene.alarms()).toEqual(['interrupted']);
  expect(reportText(report)).toMatch(/RMT UNCONFIRMED[^]*air_start failed/);
});

test('the log names an alert of our own in good English', async () => {
  const scene = await rehearse(1, { record: false });
  await scene.order({ action: 'originate', event: 'DMO' });
  await (await scene.until(2)).order({ action: 'abort' });
  expect(scene.all({ action: 'abort' })[0].reason).toBe('aborted our own DMO');
});
