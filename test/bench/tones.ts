// How often the box raises `missed-header`, rightly and wrongly. Two inputs share a card, and one leaks into the other.
import { concat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { Rehearsal } from '../../src/box/rehearsal/rehearsal.js';
import { parseConfig } from '../../src/config/load.js';
import { START, stationYaml } from '../support/rehearsal.js';
import { hiss, mix, MUSIC, SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { excerpt, noAlert } from '../support/simulator/logger.js';
import { RATE, silence, thrice, tones } from '../support/simulator/sender.js';

const COUNT = 100;
const scaled = (samples, db) => samples.map((sample) => sample * 10 ** (db / 20));
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

/** The inputs on which it was raised. */
async function alarmsFor(byInput) {
  const config = parseConfig(stationYaml({ output: undefined }), 'station.yaml');
  const plays = Object.entries(byInput);
  const recordings = plays.map(([input, samples]) => ({ input, source: wavBytes(samples, RATE), atMs: 0 }));
  const inputs = [];
  const onEntry = ({ kind, state, subject }) => kind === 'missed-header' && state === 'raised' && inputs.push(subject);
  const rehearsal = await Rehearsal.open(config, { start: START, recordings, documents: [], onEntry });
  await rehearsal.runUntil((1000 * plays[0][1].length) / RATE);
  await rehearsal.close();
  return inputs;
}

const programOf = (seconds, dice: Dice) => excerpt(dice.oneOf([MUSIC, SPEECH]), seconds, dice);

/** Program, then all of an alert but its header. Its tone peaks at −20 dBFS. */
function headless(dice: Dice) {
  const signal = dice.oneOf([tones([853, 960], dice.between(8, 25)), tones([1050], dice.between(8, 10))]);
  const message = [silence(1), excerpt(SPEECH, 5, dice), silence(1), thrice('NNNN', dice)];
  return concat([programOf(15, dice), silence(2), signal, ...message]);
}

export async function missedHeaders(seed) {
  console.log('| Audio | `missed-header` |\n|---|---|');
  const same = new Dice(seed);
  let falseAlarms = 0;
  for (let hour = 0; hour < 10; hour++) {
    falseAlarms += (await alarmsFor({ lp1: concat(Array.from({ length: 30 }, () => noAlert(same))) })).length;
  }
  row('Ten hours without an alert', falseAlarms);

  const dice = new Dice(`${seed} tones`);
  const alarms = [];
  for (let n = 0; n < COUNT; n++) {
    const lp1 = scaled(headless(dice), dice.between(0, 17));
    const own = dice.oneOf([silence(lp1.length / RATE), programOf(lp1.length / RATE, dice)]);
    const nwr = hiss(mix(own, lp1, 10 ** (-dice.between(30, 60) / 20)), dice.between(50, 70), dice);
    alarms.push(...(await alarmsFor({ lp1, nwr })));
  }
  const on = (input) => alarms.filter((name) => name === input).length;
  row(`${COUNT} tones with no header, at −20 to −3 dBFS`, on('lp1'));
  row('Their crosstalk, 30 to 60 dB down, on an idle or a busy input', on('nwr'));
  for (const ebN0 of [20, 12, 8]) {
    let found = 0;
    for (let n = 0; n < COUNT; n++) found += (await alarmsFor({ lp1: hiss(headless(dice), ebN0, dice) })).length;
    row(`${COUNT} tones with no header, in noise at an Eb/N0 of ${ebN0} dB`, found);
  }
}
