import { Receiver } from '../../../src/modem/receiver.js';
import { RATE } from './sender.js';

/** Every event of a whole recording. */
export function receive(samples, rate = RATE) {
  const receiver = new Receiver(rate);
  return [...receiver.push(samples), ...receiver.flush()];
}

/**
 * What became of the alerts that `record` sent. `read` is `valid` or `recovered`, and `noEom` counts those of them that
 * were left open.
 */
export function score({ sent, samples }) {
  const events = receive(samples);
  const tally = { valid: 0, read: 0, wrongValid: 0, wrongRecovered: 0, noEom: 0, recovered: [] };
  sent.forEach(({ header, from }, index) => {
    const own = events.filter(({ at }) => at >= from && at < (sent[index + 1]?.from ?? Infinity));
    const given = own.filter((event) => event.type === 'header' && event.validation !== 'unverified');
    const right = given.filter((event) => event.header === header);
    if (right.some(({ validation }) => validation === 'valid')) tally.valid++;
    if (right.length > 0) tally.read++;
    if (right.length > 0 && !own.some(({ type }) => type === 'eom')) tally.noEom++;
    for (const event of given) {
      if (event.header !== header) tally[event.validation === 'valid' ? 'wrongValid' : 'wrongRecovered']++;
      if (event.validation === 'recovered')
        tally.recovered.push({ confidence: event.confidence, right: event.header === header });
    }
  });
  return tally;
}

/** For each `valid` event, the seconds of audio that had gone in since the end of the last burst. */
export function latencies(samples) {
  const receiver = new Receiver(RATE),
    waits = [];
  for (let at = 0, burstEnd; at < samples.length; at += 100) {
    for (const event of receiver.push(samples.subarray(at, at + 100))) {
      if (event.type === 'burst') burstEnd = event.at + event.seconds;
      if (event.type === 'header' && event.validation === 'valid') waits.push((at + 100) / RATE - burstEnd);
    }
  }
  return waits;
}
