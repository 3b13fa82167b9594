// The decoders that ours is measured beside. They work on files in the current folder.
import { writeFileSync } from 'node:fs';
import { wavBytes } from '../../src/audio/write.js';
import { RATE } from '../support/simulator/sender.js';
import { usage } from './usage.js';

export const MULTIMON = ['multimon-ng', '-q', '-a', 'EAS', '-t', 'raw', 'audio.raw'];
export const DIREWOLF = ['atest', '-B', 'EAS', 'audio.wav'];

export function save(samples) {
  const wav = wavBytes(samples, RATE);
  writeFileSync('audio.wav', wav);
  writeFileSync('audio.raw', wav.subarray(44));
}

const headersFrom = (command) =>
  usage(command).stdout.match(/ZCZC(-[A-Z]{3}){2}(-\d{6})+\+\d{4}-\d{7}-[ -~]{8}-/g) ?? [];

/**
 * How many headers multimon-ng and Dire Wolf read rightly and wrongly. Dire Wolf prints every burst, so two must match.
 */
export function peerScores({ sent, samples }) {
  save(samples);
  const bursts = headersFrom(DIREWOLF);
  return [headersFrom(MULTIMON), bursts.filter((text, at) => bursts.indexOf(text) < at)].map((headers) => {
    const given = new Set(headers),
      right = sent.filter(({ header }) => given.has(header)).length;
    return { right, wrong: given.size - right };
  });
}
