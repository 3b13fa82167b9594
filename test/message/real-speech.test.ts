// Which copy airs, with a real announcer over the paths that receivers have. The output is traced by its waveform.
import { describe, expect, test } from 'vitest';
import { needs } from '../support/needs.js';
import { eom, listenTo, music, noise, offAir, PATHS, silence, talk, words } from '../support/off-air.js';
import { rehearse } from '../support/rehearsal.js';
import { MUSIC, SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';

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

/** `drawn` are `[body, seconds behind, path]`, and a path that is not given is drawn. */
async function night(context, drawn, { isHeld = false } = {}) {
  needs(context, SPEECH, MUSIC, 'sox');
  const dice = new Dice(context.task.name);
  const copies = drawn.map(([body, , path = dice.oneOf(Object.keys(PATHS))]) =>
    offAir(isHeld ? 'SVA' : 'TOR', BODIES[body](dice), path, dice),
  );
  const plays = copies.map(({ samples }, i) => [INPUTS[i], samples, drawn[i][1]]);
  const scene = await rehearse(isHeld ? 56 : 85, { plays });
  if (isHeld) await scene.order({ action: 'send', alert: scene.status().held[0].alert });
  if (isHeld) await scene.until(110);
  const [{ ending, copies: aired }] = scene.all({ phase: 'end' });
  const alarms = scene.alarms().filter((kind) => kind !== 'silence');
  return { ...listenTo(scene, copies), ending, alarms, inputs: aired.map(({ input }) => input) };
}

const PERFECT = { lost: 0, again: 0, program: 0, ending: 'eom', alarms: [] };

test.for(Object.keys(PATHS))('a lone copy by %s airs unaltered', async (path, context) => {
  expect(await night(context, [['is whole', 0, path]])).toMatchObject(PERFECT);
});

describe('a whole first copy', () => {
  test.for(FAULTS)('takes no harm from a later one that %s', async (fault, context) => {
    const heard = await night(context, [
      ['is whole', 0],
      [fault, 3],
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

test.for(FAULTS)('a held alert airs from its whole copy alone, not a cleaner one that %s', async (fault, context) => {
  const drawn = [
    [fault, 0, 'line'],
    ['is whole', 4, 'am'],
  ];
  expect(await night(context, drawn, { isHeld: true })).toMatchObject({ ...PERFECT, inputs: ['nwr'] });
});
