// Long recordings, as a station's logger would keep them.
import { concat } from '../../../src/audio/pcm.js';
import { filtered, hiss, mix, MUSIC, program, SPEECH } from './damage.js';
import { Dice } from './dice.js';
import { anyHeader, RATE, silence, thrice, tones } from './sender.js';

export function excerpt(folder, seconds, dice: Dice) {
  const all = program(folder),
    length = Math.round(seconds * RATE),
    from = dice.below(all.length - length);
  return all.subarray(from, from + length);
}

/** MUSIC or SPEECH from its start, and over again if it is too short. */
export function stretchOf(folder, seconds) {
  const all = program(folder);
  return concat([all, all]).slice(0, seconds * RATE);
}

/** A whole alert, with its attention signal and `voiceSeconds` of speech. */
function spokenAlert(voiceSeconds, dice: Dice) {
  return concat([
    silence(1),
    thrice(anyHeader(dice), dice),
    tones([853, 960], 8),
    silence(1),
    excerpt(SPEECH, voiceSeconds, dice),
    silence(1),
    thrice('NNNN', dice),
  ]);
}

/** An hour of music and speech with four alerts. */
export function programHour(seed) {
  const dice = new Dice(seed);
  const quarters = [0, 1, 2, 3].map(() =>
    concat([excerpt(MUSIC, 450, dice), spokenAlert(30, dice), excerpt(SPEECH, 450, dice)]).subarray(0, 900 * RATE),
  );
  return hiss(concat(quarters), 35, dice);
}

/** Two minutes of music, speech, both or hiss, at a pitch and level of their own, with no alert. */
export function noAlert(dice: Dice) {
  const speed = 2 ** dice.between(-0.6, 1),
    seconds = 120 * speed;
  const [music, speech] = [excerpt(MUSIC, seconds, dice), excerpt(SPEECH, seconds, dice)];
  const source = dice.oneOf([music, music, music, speech, speech, mix(music, speech), silence(seconds)]);
  const gain = 10 ** dice.between(-2, 0.8);
  return hiss(filtered(source, `speed ${speed}`), dice.between(5, 50), dice).map((sample) =>
    Math.max(-1, Math.min(1, gain * sample)),
  );
}
