// What else a receiver carries while a message is open, and what a listener and a decoder downstream then get.
import { expect, test } from 'vitest';
import { resample } from '../../src/audio/resample.js';
import { announce, isWhole, listen, wordsOf } from '../support/announcer.js';
import { toneSeconds } from '../support/cap.js';
import { hasWitness } from '../support/needs.js';
import { direwolf } from '../support/outside.js';
import { header, RATE, rehearse, studio } from '../support/rehearsal.js';
import { mix, MUSIC, program, SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { RATE as SIMULATOR_RATE } from '../support/simulator/sender.js';
import { needsOrStandsIn } from '../support/stand-ins.js';

const { pause, bursts, tone, join } = studio();
const WORDS = 30;
const TOR = header('TOR');
const OTHER = header('SVS', { locations: ['041001'], sender: 'KZZZ/NWS' });
const words = (from = 0, to = WORDS) => announce(1, to, { from });
const EOM = join(pause(), bursts('NNNN'));
const message = (speech = words(), text = TOR) => join(pause(), bursts(text), tone(), pause(), speech, EOM);
const down = (samples, db) => samples.map((sample) => sample * 10 ** (-db / 20));
const over = (samples, other, second) => mix(samples, other, 1, Math.round(second * RATE));
const inside = (samples) => message(join(words(0, 12), samples, words(12)));

async function expectRelayed(context, samples, seconds = samples.length / RATE + 12) {
  const scene = await rehearse(seconds, { plays: [['lp1', samples]] });
  const ours = TOR.replace('KYYY/AM', 'KXXX/FM');
  const heard = wordsOf(listen(scene.air), 1);
  expect(scene.aired()).toEqual(['TOR', 'EOM']);
  if (hasWitness(context, 'atest', 'sox')) {
    expect(direwolf({ samples: scene.air, rate: RATE })).toEqual([ours, ours, ours, 'NNNN', 'NNNN', 'NNNN']);
  }
  expect(isWhole(heard, WORDS) && heard.length === WORDS, `heard ${heard}`).toBe(true);
  const audible = mix(scene.air, new Dice(1).noise(scene.air.length, 0.003));
  expect(toneSeconds(audible, RATE, 1050)).toBeLessThan(0.3);
  expect(
    scene
      .timeline()
      .filter(({ kind }) => kind === 'two-tone')
      .reduce((sum, { seconds }) => sum + seconds, 0),
  ).toBeLessThan(8.3);
  expect([scene.all({ phase: 'end' })[0].outcome, scene.alarms()]).toEqual(['complete', []]);
  return scene;
}

const FAINT = {
  '1050 Hz under the headers': (db) => over(message(), down(tone('nws', 9), db), 0),
  'two tones under the headers': (db) => over(message(), down(tone(), db), 0.2),
  'an EOM between the headers': (db) => over(message(), down(bursts('NNNN', 1), db), 2.3),
  'an EOM in a pause': (db) => inside(join(pause(0.3), down(bursts('NNNN'), db))),
  'an EOM just before the true one': (db) => message(join(words(), pause(0.3), down(bursts('NNNN', 1), db))),
  'a header in a pause': (db) => inside(join(pause(0.3), down(bursts(OTHER), db))),
  'a whole alert under the voice': (db) =>
    over(message(), down(join(bursts(OTHER), tone('nws', 4), bursts('NNNN')), db), 15),
  '1050 Hz under the voice': (db) => over(message(), down(tone('nws', 14), db), 15),
};
test.for(
  Object.keys(FAINT).flatMap((what) => [
    [what, 28],
    [what, 50],
  ]),
)('%s, %i dB down, changes nothing', ([what, db], context) => expectRelayed(context, FAINT[what](db)));

test('a weak source that is alone is no crosstalk', (context) => expectRelayed(context, down(message(), 50)));

test('a source that fades by 15 dB keeps its words and its EOM', (context) =>
  expectRelayed(context, join(bursts(TOR), tone(), pause(), words(0, 12), down(join(words(12), EOM), 15))));

test('a header that is valid only when it comes again keeps the words that came before', (context) =>
  expectRelayed(
    context,
    join(bursts(TOR, 1), tone(), pause(), words(0, 12), pause(0.3), bursts(TOR), words(12), EOM),
    70,
  ));

test('lower-case codes relay, in capitals', (context) =>
  expectRelayed(context, message(words(), TOR.replace('WXR-TOR', 'wxr-Tor'))));

const flutter = (samples, hz) =>
  samples.map((sample, i) => sample * (1 - 0.8 * Math.sin((Math.PI * hz * i) / RATE) ** 2));
const clipped = (samples) => samples.map((sample) => Math.max(-0.25, Math.min(0.25, sample)));
const offPitch = (samples) => resample(samples, RATE, 0.98 * RATE);
const INTRUDERS = {
  'its own header again': bursts(TOR),
  "another sender's header and tone": join(bursts(TOR.replace('KYYY/AM ', 'KZZZ/NWS')), tone('nws'), pause(2)),
  'a fluttering tone': flutter(tone('nws', 4), 3),
  'a clipped tone': clipped(tone('two-tone', 4)),
  'a tone that is 2% sharp': offPitch(tone('nws', 4)),
  'a tone that drops out': join(
    tone('two-tone', 2),
    pause(0.6),
    tone('two-tone', 2),
    pause(0.2),
    tone('two-tone', 0.5),
  ),
  'one tone after another': join(tone('two-tone', 2), tone('nws', 2)),
};
test.for(Object.keys(INTRUDERS))(
  '%s is cut out before the voice and within it, and the message goes on',
  async (what, context) => {
    const intruder = INTRUDERS[what];
    const scene = await expectRelayed(
      context,
      message(join(intruder, pause(), words(0, 12), pause(0.3), intruder, pause(0.3), words(12))),
    );
    expect(scene.all({ phase: 'end' })[0].voiceSeconds).toBeLessThan(words().length / RATE + 2);
  },
);

test.for([6, 18])('a tone %i dB down is taken from under the voice, which stays', (db, context) =>
  expectRelayed(context, over(message(), down(tone('nws', 10), db), 17)),
);

test('crosstalk after a header with no message brings no attention signal', async () => {
  const scene = await rehearse(30, { plays: [['lp1', join(bursts(TOR), down(words(0, 10), 38), EOM)]] });
  expect(scene.all({ phase: 'end' })).toMatchObject([{ voice: false, ending: 'no-message' }]);
});

test("a faint alert under a loud one airs without the loud one's words, and raises an alarm", async () => {
  const faint = down(join(pause(0.3), bursts(header('FFW', { locations: ['016027'], sender: 'KZZZ/NWS' }))), 35);
  const scene = await rehearse(200, { plays: [['lp1', inside(faint)]] });
  expect(scene.aired()).toEqual(['TOR', 'EOM', 'FFW', 'EOM']);
  expect(wordsOf(listen(scene.air), 1)).toHaveLength(WORDS);
  expect(scene.all({ phase: 'end' }).map(({ outcome }) => outcome)).toEqual(['complete', 'interrupted']);
});

test('real speech, alone or over music, loses none of its length', async (context) => {
  await needsOrStandsIn(context, SPEECH, MUSIC, 'sox');
  const dice = new Dice('speech over music');
  const excerpt = (folder) => {
    const from = dice.below(program(folder).length - 60 * SIMULATOR_RATE);
    return resample(program(folder).subarray(from, from + 60 * SIMULATOR_RATE), SIMULATOR_RATE, RATE);
  };
  for (const musicGain of [0, 0.7, 0.7]) {
    const speech = mix(excerpt(SPEECH), excerpt(MUSIC), musicGain).map((sample) => 4 * sample);
    const scene = await rehearse(95, { plays: [['lp1', message(join(words(0, 1), speech, words(1, 2)))]] });
    const heard = listen(scene.air).filter(({ announcer }) => announcer === 1);
    expect(heard.at(-1).at - heard[0].at).toBeCloseTo(60 + words(0, 1).length / RATE, 0.6);
  }
});
