// The whole box through nights drawn at random. SEEDS=1-500 explores further, and SEEDS=7 STORY=1 prints one's log.
import { test } from 'vitest';
import { describeEntry } from '../../../src/journal/wording.js';
import { Dice } from '../../support/simulator/dice.js';
import { drawNight } from './draw.js';
import { judge } from './judge.js';
import { Simulation } from './run.js';

// The single ones each found a fault: in the Log across a step of the clock, and in an owed EOM under a stall.
const SEEDS = (process.env.SEEDS ?? '1-12,804,875,976,1079').split(',').flatMap((range) => {
  const [first, last = first] = range.split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
});

function tell({ night, entries, upsets }) {
  const lines = entries.map(
    (entry) => `${entry.second} ${entry.alert ?? ''} ${entry.airFault ?? ''} ${describeEntry(entry, 'UTC')}`,
  );
  console.log(
    [night.plant, night.settings, night.mishaps, upsets]
      .map((part) => JSON.stringify(part))
      .concat(lines)
      .join('\n'),
  );
}

test.for(SEEDS)('on night %i, the box, its journal, its report and the air tell one story', async (seed) => {
  const dice = new Dice(`night ${seed}`);
  const simulation = new Simulation(drawNight(dice), dice);
  try {
    judge(await simulation.run());
  } finally {
    if (process.env.STORY) tell(simulation);
  }
});
