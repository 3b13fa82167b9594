// How well the receiver reads.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { concat } from '../../src/audio/pcm.js';
import { ROOT } from '../support/needs.js';
import { CHANNELS, PATHS, record } from '../support/simulator/channels.js';
import { Dice } from '../support/simulator/dice.js';
import { noAlert } from '../support/simulator/logger.js';
import { latencies, receive, score } from '../support/simulator/score.js';
import { chart } from './chart.js';
import { peerScores } from './peers.js';

const DECODERS = ['`valid`', '`valid` or `recovered`', 'multimon-ng', 'Dire Wolf'];
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const head = (...cells) => console.log(`| ${cells.join(' | ')} |\n|${'---|'.repeat(cells.length)}`);

/** Prints a row for each case, and returns the share that each decoder read of each. */
function compare(title, cases, count, seed) {
  head(`${title}: read of ${count} (wrong)`, ...DECODERS, 'Read, but no EOM');
  return cases.map(([name, channel]) => {
    const recording = record(channel, count, `${seed} ${name}`),
      ours = score(recording);
    const scores = [
      { right: ours.valid, wrong: ours.wrongValid },
      { right: ours.read, wrong: ours.wrongValid + ours.wrongRecovered },
      ...peerScores(recording),
    ];
    row(name, ...scores.map(({ right, wrong }) => (wrong > 0 ? `${right} (${wrong})` : right)), ours.noEom);
    return scores.map(({ right }) => right / count);
  });
}

/** With the default seed, also redraws the plot in docs/. */
export function noise(seed) {
  const levels = [3, 4, 5, 6, 7, 7.5, 8, 9, 10, 10.5, 11, 12, 13, 14, 15, 16];
  const shares = compare(
    'Eb/N0',
    levels.map((ebN0) => [`${ebN0} dB`, { ebN0 }]),
    200,
    seed,
  );
  const lines = DECODERS.map((name, column) => ({
    name: name.replaceAll('`', ''),
    shares: shares.map((all) => all[column]),
  }));
  if (seed === '1') writeFileSync(join(ROOT, 'docs/sensitivity.svg'), chart(levels, lines));
}

export function channels(seed) {
  compare(
    'Damage',
    Object.entries(CHANNELS).map(([name, channel]) => [`${name} (${channel.ebN0} dB)`, channel]),
    40,
    seed,
  );
}

export function paths(seed) {
  const shares = compare('Path', Object.entries(PATHS), 40, seed);
  const overall = (column) => (100 * shares.reduce((sum, all) => sum + all[column], 0)) / shares.length;
  row('All', ...DECODERS.map((_, column) => `${overall(column).toFixed(0)}%`), '');
}

const DOUBTFUL_PATHS = Object.keys(PATHS).filter((name) => /carrier 1 dB|1% fast|stream|GSM/.test(name));

export function confidence(seed) {
  const recovered = (channel, batches) =>
    Array.from(
      { length: batches },
      (_, batch) => score(record(channel, 200, `${seed} ${channel.ebN0} ${batch}`)).recovered,
    ).flat();
  const sets = {
    'White noise, 5.5 to 7.5 dB': [5.5, 6, 6.5, 7, 7.5].flatMap((ebN0) => recovered({ ebN0 }, 3)),
    'MP3 at 16 kbit/s (18 dB)': recovered(CHANNELS['MP3 at 16 kbit/s'], 5),
  };
  for (const name of DOUBTFUL_PATHS) sets[name] = recovered(PATHS[name], 2);
  head('Audio', '`recovered`', 'Wrong, as `confidence` predicts', 'Wrong');
  for (const [name, headers] of Object.entries(sets)) {
    const predicted = headers.reduce((sum, { confidence }) => sum + 1 - confidence, 0);
    row(name, headers.length, predicted.toFixed(1), headers.filter(({ right }) => !right).length);
  }
}

export function silence(seed) {
  const dice = new Dice(seed),
    events = [];
  for (let hour = 0; hour < 10; hour++)
    events.push(...receive(concat(Array.from({ length: 30 }, () => noAlert(dice)))));
  const count = (type) => events.filter((event) => event.type === type && event.edge !== 'end').length;
  head('In 10 hours without an alert', 'Headers', 'EOMs', 'Attention signals', 'Stretches that a relay would cut');
  row('Reported', ...['header', 'eom', 'attention', 'span'].map(count));
}

export function latency(seed) {
  head('Eb/N0', 'Median wait for `valid`', 'Longest');
  for (const ebN0 of [11, 16, 30]) {
    const waits = latencies(record({ ebN0 }, 200, seed).samples).sort((a, b) => a - b);
    row(`${ebN0} dB`, ...[waits[waits.length >> 1], waits.at(-1)].map((seconds) => `${seconds.toFixed(2)} s`));
  }
}
