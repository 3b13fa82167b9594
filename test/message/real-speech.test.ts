// Which copy airs, with a real announcer over the paths that receivers have. The output is traced by its waveform.
// Without the recordings or sox, the announcer is the built-in voice and the paths are imitated.
import { describe, expect, test } from 'vitest';
import {
  eom,
  hissing,
  hurried,
  lasting,
  listenTo,
  MESSAGE_SECONDS,
  music,
  noise,
  offAir,
  PATHS,
  silence,
  talk,
  words,
} from '../support/off-air.js';
import { RATE, rehearse } from '../support/rehearsal.js';
import { MUSIC, SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { needsOrStandsIn } from '../support/stand-ins.js';

const INPUTS = ['lp1', 'nwr', 'state'];
const CUT = 11.5;
const BODIES = {
  'is whole': () => [words(), eom()],
  'loses its EOM': () => [words(), silence(1.5), talk()],
  'is cut to music': () => [words(0, CUT), music()],
  'is cut to another voice': () => [words(0, CUT), talk(-700)],
  'is cut to the same voice': () => [words(0, CUT), talk()],
  'has its EOM too soon': () => [words(0, CUT), eom()],
  'turns to hiss': (dice) => [words(0, CUT), noise(dice)],
  'drops out': () => [words(0, CUT), silence(2), words(CUT + 2), eom()],
  'lacks its first words': () => [words(2.5), eom()],
  'has no voice': () => [silence(4), eom()],
};
const FAULTS = Object.keys(BODIES).slice(1);

/** `drawn` are `[body or its name, seconds behind, path, sender]`. A path that is not given is drawn, and each has its own sender. */
async function night(context, drawn, { isHeld = false, heldUntil = 70, seconds = 85 } = {}) {
  await needsOrStandsIn(context, SPEECH, MUSIC, 'sox');
  const dice = new Dice(context.task.name);
  const copies = drawn.map(([body, , path = dice.oneOf(Object.keys(PATHS)), sender], i) =>
    offAir(isHeld ? 'SVA' : 'TOR', BODIES[body]?.(dice) ?? body(dice), path, dice, sender ?? `KLP${i}/FM`),
  );
  const plays = copies.map(({ samples }, i) => [INPUTS[i], samples, drawn[i][1]]);
  const scene = await rehearse(isHeld ? heldUntil : seconds, { plays });
  if (isHeld) await scene.order({ action: 'send', alert: scene.status().held[0].alert });
  if (isHeld) await scene.until(heldUntil - 15 + seconds);
  const [{ ending, voiceSeconds, copies: aired }] = scene.all({ phase: 'end' });
  const alarms = scene.alarms().filter((kind) => kind !== 'silence');
  const changes = scene.all({ what: 'source-changed' }).length;
  return { ...listenTo(scene, copies), changes, ending, voiceSeconds, alarms, inputs: aired.map(({ input }) => input) };
}

const PERFECT = { lost: 0, again: 0, program: 0, ending: 'eom', alarms: [] };

test.for(Object.keys(PATHS))('a lone copy by %s airs unaltered', async (path, context) => {
  expect(await night(context, [['is whole', 0, path]])).toMatchObject(PERFECT);
});

describe.for([18, 25, 35])('a lone copy at an SNR of %i dB', (snrDb) => {
  const noisily = (samples, dice) => hissing(samples, snrDb, dice);

  test('airs first words that add only a little to its hiss', async (context) => {
    const first = words(0, 1.4);
    const gain = 10 ** ((7 - snrDb) / 20);
    const soft = { ...first, samples: first.samples.map((sample) => sample * gain) };
    const drawn = [[() => [soft, silence(0.5), words(1.4), eom()], 0, noisily]];
    expect(await night(context, drawn)).toMatchObject(PERFECT);
  });

  test('airs without the long pause before its words', async (context) => {
    const after = (pause) => night(context, [[() => [silence(pause), words(), eom()], 0, noisily]], { isHeld: true });
    const [brief, long] = [await after(1), await after(4)];
    expect(long.closedAt).toBeCloseTo(brief.closedAt, 0);
  });
});

test.for([13, 30])(
  'hiss before the first word is not counted against the time limit (%i dB)',
  async (snrDb, context) => {
    const crash = (dice) => ({ kind: 'pause', samples: dice.noise(RATE / 5, 0.06) });
    const message = [words(), words(), words(), words()];
    const drawn = [
      [(dice) => [crash(dice), silence(3.8), ...message, eom()], 0, (all, dice) => hissing(all, snrDb, dice)],
    ];
    expect(await night(context, drawn, { seconds: 155 })).toMatchObject({ ending: 'eom', alarms: [] });
  },
);

describe('a whole first copy', () => {
  test.for(FAULTS)('takes no harm from a later one that %s', async (fault, context) => {
    const heard = await night(context, [
      ['is whole', 0],
      [fault, 3],
    ]);
    expect(heard).toMatchObject({ ...PERFECT, inputs: ['lp1'] });
  });

  test('is not outvoted by two receivers on one station that has left the message', async (context) => {
    const heard = await night(context, [
      ['is whole', 0, 'am'],
      ['is cut to the same voice', 1, 'fm', 'KZZZ/FM'],
      ['is cut to the same voice', 2, 'stream', 'KZZZ/FM'],
    ]);
    expect(heard).toMatchObject({ ...PERFECT, inputs: ['lp1'] });
  });

  test.for([4, 9])('is neither left for a cleaner one %i s behind, nor kept long in silence', async (lag, context) => {
    const heard = await night(context, [
      ['is whole', 0, 'am'],
      ['is whole', lag, 'fm'],
      ['is whole', lag, 'line'],
    ]);
    expect(heard).toMatchObject({ ...PERFECT, inputs: ['lp1'] });
    expect(heard.lastSilence).toBeLessThan(lag < 5 ? 7 : 2.5);
  });
});

describe('a first copy that', () => {
  const known = FAULTS.filter((fault) => fault !== 'is cut to the same voice');
  test.for(known)('%s is made good by a whole one just behind', async (fault, context) => {
    const heard = await night(context, [
      [fault, 0],
      ['is whole', 1],
    ]);
    expect(heard).toMatchObject({ lost: 0, alarms: heard.program > 10.5 ? ['interrupted'] : [] });
    expect(heard.again).toBeLessThan(8);
    expect(heard.program).toBeLessThan(12);
  });

  test.for(['line', 'fm', 'stream'])('is music from the start, by %s, gives way to speech', async (path, context) => {
    const heard = await night(context, [
      [() => [music()], 0, path],
      ['is whole', 1],
    ]);
    expect(heard).toMatchObject({ lost: 0, ending: 'eom' });
    expect(heard.program).toBeLessThan(12);
  });

  test('is cut to the same voice is found out by two that agree', async (context) => {
    const heard = await night(context, [
      ['is cut to the same voice', 0],
      ['is whole', 1],
      ['loses its EOM', 2],
    ]);
    expect(heard).toMatchObject({ lost: 0, ending: 'eom', alarms: [] });
  });

  test('is cut to the same voice, with only one other, is made good late and is no success', async (context) => {
    const heard = await night(context, [
      ['is cut to the same voice', 0],
      ['is whole', 1],
    ]);
    expect(heard).toMatchObject({ lost: 0, ending: 'other-audio', alarms: ['interrupted'] });
  });
});

describe('a lost EOM is made good by a whole copy', () => {
  test.for(Object.keys(PATHS))('of a message of 2 s, by %s', async (path, context) => {
    const heard = await night(context, [
      [() => [words(0, 2), silence(1.5), talk()], 0, path],
      [() => [words(0, 2), eom()], 1],
    ]);
    expect(heard).toMatchObject({ ending: 'eom', alarms: [] });
    expect(heard.program).toBeLessThan(3);
  });

  test('though two stations go on to the same talk', async (context) => {
    const heard = await night(context, [
      ['loses its EOM', 0],
      ['loses its EOM', 1],
      ['is whole', 2],
    ]);
    expect(heard).toMatchObject({ lost: 0, again: 0, ending: 'eom', alarms: [] });
    expect(heard.program).toBeLessThan(4);
  });
});

describe('a message that is read twice', () => {
  const READING = 10;
  const twice = (to = READING) => [words(0, READING), silence(0.4), words(0, to)];

  test.for([1, 12])('airs twice, and no more, beside a copy %i s behind', async (lag, context) => {
    const whole = () => [...twice(), eom()];
    const heard = await night(context, [
      [whole, 0],
      [whole, lag],
    ]);
    expect(heard).toMatchObject({ ending: 'eom', alarms: [], inputs: ['lp1'] });
    expect(heard.again).toBeLessThan(READING + 0.1);
  });

  test.for([1, 12])('goes on from its second reading in a copy %i s behind', async (lag, context) => {
    const heard = await night(context, [
      [(dice) => [...twice(5), noise(dice)], 0],
      [() => [...twice(), eom()], lag],
    ]);
    expect(heard).toMatchObject({ ending: 'eom', alarms: [], inputs: ['lp1', 'nwr'] });
    expect(heard.again).toBeGreaterThan(READING - 1);
    expect(heard.again).toBeLessThan(READING + 2);
  });
});

describe('of a held alert, a whole copy airs alone and not a cleaner one', () => {
  const PADDED = {
    'with music in the place of some words': () => [words(0, 9), lasting(11, music()), words(20), eom()],
    'with another voice in their place': () => [words(0, 9), lasting(11, talk(-700)), words(20), eom()],
    'with music before its words': () => [lasting(12, music()), words(), eom()],
    'with music between them': () => [words(0, CUT), lasting(12, music()), words(CUT), eom()],
    'with music before its EOM': () => [words(), lasting(15, music()), eom()],
  };
  test.for(Object.keys(PADDED))('%s', async (fault, context) => {
    const drawn = [
      [PADDED[fault], 0, 'line'],
      ['is whole', 4, 'am'],
    ];
    expect(await night(context, drawn, { isHeld: true })).toMatchObject({ ...PERFECT, inputs: ['nwr'] });
  });
});

test('a held alert airs alone from its whole copy, though the talk on a cut one has a phrase of it', async (context) => {
  const drawn = [
    [() => [words(0, 8), lasting(6.4, talk()), words(14, 18), talk(), talk(), talk()], 0, 'line'],
    ['is whole', 4, 'line'],
  ];
  expect(await night(context, drawn, { isHeld: true, heldUntil: 150 })).toMatchObject({ ...PERFECT, inputs: ['nwr'] });
});

test('where one of two copies has other talk in the same voice, both air and it is no success', async (context) => {
  const drawn = [
    [() => [words(0, 8), lasting(14, talk()), words(22), eom()], 0, 'line'],
    ['is whole', 4, 'line'],
  ];
  expect(await night(context, drawn, { isHeld: true })).toMatchObject({ lost: 0, ending: 'other-audio' });
});

test.for([true, false])(
  'other talk up to an EOM in the usual place is no success (held: %s)',
  async (isHeld, context) => {
    const drawn = [
      [() => [words(0, 8), lasting(MESSAGE_SECONDS - 8, talk()), eom()], 0, 'line'],
      ['is whole', 2, 'am'],
    ];
    const { lost, alarms } = await night(context, drawn, { isHeld, seconds: 95 });
    expect(alarms).not.toEqual([]);
    if (isHeld) expect(lost).toBe(0);
  },
);

test.for([true, false])('a list of like sentences is joined at the right one (held: %s)', async (isHeld, context) => {
  // Each is the same 4 s, around a name of its own.
  const list = (from, to) =>
    Array.from({ length: to - from }, (_, i) => 5 + 2 * (from + i)).flatMap((name) => [
      words(0, 2),
      words(name, name + 1),
      words(2, 4),
    ]);
  const drawn = [
    [(dice) => [...list(0, 4), noise(dice)], 0, 'line'],
    [() => [...list(2, 7), eom()], 12, 'fm'],
  ];
  const heard = await night(context, drawn, { isHeld });
  expect(heard).toMatchObject({ ending: 'eom', alarms: [], inputs: ['lp1', 'nwr'] });
  expect(Math.abs(heard.voiceSeconds - 7 * 5)).toBeLessThan(2);
});

test('a copy that runs 2% fast goes on from the same word', async (context) => {
  const heard = await night(context, [
    [(dice) => [words(0, 24), noise(dice)], 0],
    [() => [hurried(words()), eom()], 1],
  ]);
  expect(heard).toMatchObject({ lost: 0, ending: 'eom', alarms: [], inputs: ['lp1', 'nwr'] });
  expect(heard.again).toBeLessThan(2);
});

test('a third copy that lines up with the second before the first does not begin the message again', async (context) => {
  const heard = await night(context, [
    [() => [words(0, 8), silence(3), words(11), eom()], 0, (samples, dice) => hissing(samples, 22, dice)],
    ['is whole', 1, 'line'],
    ['is whole', 17, 'line'],
  ]);
  expect(heard).toMatchObject({ lost: 0, changes: 1, ending: 'eom', alarms: [] });
  expect(heard.again).toBeLessThan(2);
});

test.for(['line', 'am'])(
  'the air does not flap when a new voice is only just told from the old (%s)',
  async (path, context) => {
    const heard = await night(context, [
      [() => [words(0, 8), talk(-300)], 0, 'line'],
      ['is whole', 3, path],
    ]);
    expect(heard).toMatchObject({ lost: 0, changes: 1 });
  },
);

test('a dropout is no success, though only the peaks of its words would have cleared the noise', async (context) => {
  const noisily = (samples, dice) => hissing(samples, 20, dice);
  const drawn = [
    [() => [words(0, CUT), silence(3.5), words(CUT + 3.5), eom()], 0, noisily],
    ['is whole', 45, 'line'],
  ];
  expect((await night(context, drawn, { seconds: 105 })).alarms).toEqual(['interrupted']);
});

test.for([12, 14, 16])(
  'a lost sentence is no success, though noise might have hidden a word (%i dB)',
  async (snrDb, context) => {
    const noisily = (samples, dice) => hissing(samples, snrDb, dice);
    const drawn = [
      [() => [words(0, CUT), silence(5), words(CUT + 5), eom()], 0, noisily],
      ['is whole', 45, 'line'],
    ];
    expect((await night(context, drawn, { seconds: 105 })).alarms).toEqual(['interrupted']);
  },
);

test.for([10, 14])('a whole first copy is not left because noise hides some words (%i dB)', async (snrDb, context) => {
  const drawn = [
    ['is whole', 0, (samples, dice) => hissing(samples, snrDb, dice)],
    ['is whole', 3, 'line'],
  ];
  expect(await night(context, drawn)).toMatchObject({ ...PERFECT, changes: 0 });
});

test.for([2, 6])('%i s that were spliced out of a copy are made good at the splice', async (seconds, context) => {
  const drawn = [
    [() => [words(0, 9), words(9 + seconds), eom()], 0, 'line'],
    [() => [words(0, 20), lasting(6, music()), words(26), eom()], 4, 'line'],
  ];
  const heard = await night(context, drawn, { isHeld: true });
  expect(heard).toMatchObject({ lost: 0, changes: 2, ending: 'eom' });
  expect(heard.program).toBeLessThan(0.5);
  expect(heard.again).toBeLessThan(2);
});

test.for([
  [6.72, 'fm'],
  [18.8, 'am'],
])('an EOM at %s s is not followed while a copy by %s is half way into its next word', async ([at, path], context) => {
  const drawn = [
    [() => [words(0, at), eom()], 0, 'line'],
    ['is whole', 1, path],
  ];
  expect(await night(context, drawn, { seconds: 70 })).toMatchObject({ lost: 0, alarms: [] });
});

test('an early EOM is shown up by a later copy, though hiss took the start of that', async (context) => {
  const drawn = [
    ['has its EOM too soon', 0, 'line'],
    [(dice) => [lasting(4, noise(dice)), words(4), eom()], 40, 'line'],
  ];
  expect((await night(context, drawn, { seconds: 105 })).alarms).toEqual(['interrupted']);
});

test('going back for the last of some missed words goes back for them all', async (context) => {
  const drawn = [
    [() => [words(5), talk(), eom()], 0, 'line'],
    [() => [words(), talk(), eom()], 22, 'line'],
  ];
  expect(await night(context, drawn, { seconds: 150 })).toMatchObject({ lost: 0, ending: 'eom', alarms: [] });
});

test('words that were missed too long ago to go back for are no success', async (context) => {
  const drawn = [
    [(dice) => [words(0, 4), silence(2), words(6), lasting(22, talk()), noise(dice)], 0, 'line'],
    [() => [words(), talk(), eom()], 40, 'line'],
  ];
  const heard = await night(context, drawn, { seconds: 150 });
  expect(heard).toMatchObject({ ending: 'words-lost', alarms: ['interrupted'], inputs: ['lp1', 'nwr'] });
});

test.for(FAULTS)('a held alert airs from its whole copy alone, not a cleaner one that %s', async (fault, context) => {
  const drawn = [
    [fault, 0, 'line'],
    ['is whole', 4, 'am'],
  ];
  expect(await night(context, drawn, { isHeld: true })).toMatchObject({ ...PERFECT, inputs: ['nwr'] });
});
