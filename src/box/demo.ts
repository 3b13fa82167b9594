// A station with no hardware: three simulated receivers that carry practice messages in noise.
import { join } from 'node:path';
import { peakOf } from '../audio/pcm.js';
import { speak } from '../speech/speak.js';
import { encodeAlert } from '../modem/encoder.js';
import { buildHeader } from '../same/originate.js';
import { SECOND_MS } from '../same/time.js';
import { SimulatedAir } from './air/simulated.js';
import type { Config } from '../config/config.js';
import { parseConfig } from '../config/load.js';
import type { OpenChain } from './live-box.js';

const RATE = 16_000;
const STEP_MS = 50;
const ROUND_SECONDS = 120;
const NOISE_AMPLITUDE = 0.04;
const SCRIPT = 'This is a demonstration of the Emergency Alert System. No action is required.';

const STATION = `
version: 1
station: { id: KXXX/FM, timezone: America/Boise, area: ["Ada, ID", "Canyon, ID"] }
inputs:
  - { name: lp1, device: simulated-1 }
  - { name: nwr, device: simulated-2 }
  - { name: state, device: simulated-3 }
output: { device: simulated-air }
rules:
  - { events: [DMO], inputs: [state], action: timed, hold: 1m }
  - { events: [DMO], action: auto }
`;

/** One for each input. `at` is in seconds into each round. */
const BROADCASTS = [
  { at: 3, event: 'DMO', originator: 'EAS', locations: ['Ada, ID'], sender: 'KYYY/AM' },
  { at: 0.5, event: 'RWT', originator: 'WXR', locations: ['Ada, ID', 'Canyon, ID'], sender: 'KZZZ/NWS' },
  { at: 35, event: 'DMO', originator: 'CIV', locations: ['Canyon, ID'], sender: 'STATEEOC' },
];

export function demoConfig(folder: string): Config {
  return parseConfig(STATION, join(folder, 'station.yaml'));
}

const withNoise = (sample: number): number => sample + NOISE_AMPLITUDE * (Math.random() - Math.random());

export async function demoChain(): Promise<OpenChain> {
  // Should the built-in voice fail, the DMOs go without a message.
  const voice = await speak(SCRIPT, { rate: RATE }).catch(() => undefined);
  return ({ settings, inputs, output }) => {
    const air = new SimulatedAir(settings.rate);
    const receivers = inputs.map(({ listener }, index) => ({
      listener,
      signal: new SimulatedAir(RATE),
      ...BROADCASTS[index],
    }));
    const startMs = performance.now();
    let playedMs = 0;

    function step(): void {
      for (const { listener, signal, at, ...fields } of receivers) {
        if (playedMs === 0) listener.up();
        if (playedMs % (ROUND_SECONDS * SECOND_MS) === at * SECOND_MS) {
          const header = buildHeader({ ...fields, duration: '15m', issued: Date.now() });
          const message = fields.event === 'DMO' ? voice : undefined;
          signal.play(encodeAlert(header, { rate: RATE, levelDbfs: -12, message }));
        }
        const clean = signal.pull((RATE * STEP_MS) / SECOND_MS);
        listener.samples(clean.map(withNoise), RATE);
      }
      if (playedMs === 0) output?.listener.up();
      const outputPeak = peakOf(air.pull((settings.rate * STEP_MS) / SECOND_MS));
      output?.listener.reading?.({ outputPeak, programPeak: 0, seconds: STEP_MS / SECOND_MS, dryProgramSeconds: 0 });
      playedMs += STEP_MS;
    }

    const timer = setInterval(() => {
      // After the machine has slept, catch up a little at a time.
      for (let steps = 0; steps < 20 && playedMs < performance.now() - startMs; steps++) step();
    }, STEP_MS);
    return { air, close: async () => clearInterval(timer) };
  };
}
