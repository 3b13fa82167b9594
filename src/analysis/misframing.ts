// Tries a burst that does not read in the framings that home-made encoders get wrong.
import type { Samples } from '../audio/pcm.js';
import { BAUD, HEADER_START, MARK_HZ, SPACE_HZ } from '../modem/signal.js';

/** No clock is recovered. One of these speeds and timings is good for the few characters that are looked for. */
const SPEEDS = [0.96, 0.97, 0.98, 0.99, 1, 1.01, 1.02, 1.03, 1.04];
const TIMINGS = [0, 0.2, 0.4, 0.6, 0.8];

/** `pattern` matches one character, given its seven bits with the lowest first. */
export const MISFRAMINGS = {
  'reversed-bits': {
    name: 'the bits of each character in the other order',
    pattern: (bits: string[]): string => `.${bits.toReversed().join('')}`,
  },
  'start-stop-bits': {
    name: 'start and stop bits, as from a serial port',
    pattern: (bits: string[]): string => `0${bits.join('')}.?1{1,2}`,
  },
};

export type Misframing = keyof typeof MISFRAMINGS;

/** For each sample, the power at `hz` over the bit that ends there. */
function powersAt(samples: Samples, rate: number, hz: number): Float64Array {
  const bitSamples = Math.round(rate / BAUD);
  const turn = (2 * Math.PI * hz) / rate;
  let x = 0;
  let y = 0;
  return Float64Array.from(samples, (sample, i) => {
    const old = i - bitSamples;
    const leaving = old < 0 ? 0 : samples[old];
    x += sample * Math.cos(turn * i) - leaving * Math.cos(turn * old);
    y += sample * Math.sin(turn * i) - leaving * Math.sin(turn * old);
    return x * x + y * y;
  });
}

/** The bits as ones and zeros, at each speed and timing. */
function readings(samples: Samples, rate: number): string[] {
  const mark = powersAt(samples, rate, MARK_HZ);
  const space = powersAt(samples, rate, SPACE_HZ);
  const read = (step: number, timing: number): string => {
    let bits = '';
    for (let at = timing * step; at < samples.length; at += step) {
      bits += mark[Math.floor(at)] > space[Math.floor(at)] ? '1' : '0';
    }
    return bits;
  };
  return SPEEDS.flatMap((speed) => TIMINGS.map((timing) => read(rate / BAUD / speed, timing)));
}

/** The framing in which `samples` hold the start of a header. */
export function misframingIn(samples: Samples, rate: number): Misframing | undefined {
  const heard = readings(samples, rate).join(' ');
  const characters = [...HEADER_START].map((each) => [...each.charCodeAt(0).toString(2).padStart(7, '0')].reverse());
  const names = Object.keys(MISFRAMINGS) as Misframing[];
  return names.find((name) => new RegExp(characters.map(MISFRAMINGS[name].pattern).join('')).test(heard));
}
