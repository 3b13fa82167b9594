// What a test runs on where the recorded speech and music, or sox, are not installed: the built-in voice, made-up music
// and the effects of effects.ts. They are used only in a test that asks, so no benchmark's figure can rest on them.
import { hasWitness } from './needs.js';
import { Dice } from './simulator/dice.js';

/** That of the recordings. */
export const STAND_IN_RATE = 8000;
const MUSIC_SECONDS = 250;

const MESSAGE = `This is a test of the warning equipment at this station, and no action is needed.
  Had there been a real emergency, you would now be told where the danger lies and how long it should last.
  Forecasters watch the rivers, the mountains and the open desert through every hour of the night.
  When a storm grows severe, they name each county in its path. Keep a radio, fresh batteries and drinking water
  where your family can find them quickly. Agree on a place to meet if the telephones should fail.
  We thank you for listening, and return you to our usual program.`;

const TALK = `Good morning, and welcome back to the garden hour. Our first letter comes from a reader whose tomatoes
  split just before they ripen. Uneven watering is nearly always to blame, so spread some straw around the roots.
  Next, a question about pruning old apple trees. Wait until late winter, take out whatever crosses or points inward,
  and never remove more than a quarter in one year. Several people have asked about squash beetles.
  Pick them off by hand at dawn, while they are still too cold to fly. The library holds its seed exchange on Saturday,
  with coffee and music from nine until noon. Bring your own envelopes and a pencil. After the break we shall visit
  a beekeeper who moves forty hives between orchards each spring. She explains why clover honey looks pale,
  how a queen is chosen, and what beginners most often get wrong. Later our cook turns a basket of peppers
  into a relish that keeps all season. Do stay with us, because there is plenty more to come.`;

/** A plucked melody over held chords and a drum, which never repeats. */
function compose(seconds) {
  const dice = new Dice('music');
  const samples = new Float32Array(seconds * STAND_IN_RATE);
  const beat = 0.25 * STAND_IN_RATE;
  const hzOf = (degree) => 110 * 2 ** (Math.floor(degree / 7) + [0, 2, 3, 5, 7, 8, 10][degree % 7] / 12);
  function play(at, beats, hz, peak, lastShare) {
    const length = Math.min(beats * beat, samples.length - at);
    const phase = dice.between(0, 2 * Math.PI);
    for (let i = 0; i < length; i++) {
      const turn = phase + (2 * Math.PI * hz * i) / STAND_IN_RATE;
      const level = peak * Math.min(1, i / 40, (length - i) / 40) * (1 - ((1 - lastShare) * i) / length);
      samples[at + i] += level * (Math.sin(turn) + Math.sin(2 * turn) / 2 + Math.sin(3 * turn) / 4);
    }
  }
  for (let at = 0; at < samples.length; at += beat) {
    if (at % (8 * beat) === 0) {
      const root = dice.below(7);
      for (const degree of [root, root + 9, root + 11]) play(at, 8, hzOf(degree), 0.08, 0.8);
    }
    play(at, 2, hzOf(12 + dice.below(11)), 0.1, 0);
    dice.noise(beat / 4, 0.03).forEach((sample, i) => (samples[at + i] += sample * (1 - (4 * i) / beat)));
  }
  return samples;
}

async function make() {
  const { speak } = await import('../../src/speech/speak.js');
  const say = (text) => speak(text.replace(/\s+/g, ' '), { rate: STAND_IN_RATE });
  return { message: await say(MESSAGE), talk: await say(TALK), music: compose(MUSIC_SECONDS) };
}

let made: Awaited<ReturnType<typeof make>>;
let isInUse = false;

/** The stand-ins, if the test that is running uses them. */
export const standIns = () => (isInUse ? made : undefined);

/** Call first in a test. If any of `things` is lacking, the test uses every stand-in, and the reporter says so. */
export async function needsOrStandsIn(context, ...things) {
  if (hasWitness(context, ...things)) return;
  made ??= await make();
  isInUse = true;
  context.onTestFinished(() => void (isInUse = false));
}
