// Likely reasons why a recording did not read as it should: it is empty, silent, or labelled with the wrong rate.
import type { AudioStream } from '../audio/source.js';
import { type Samples, toFloat } from '../audio/pcm.js';
import type { BurstEvent } from '../modem/events.js';
import { Receiver } from '../modem/receiver.js';
import { BAUD } from '../modem/signal.js';

/** Shared among the channels. Bounded so that the look costs little beside decoding a long file. */
const KEPT_SAMPLES = 4_000_000;
const USUAL_RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000];
const RATE_TOLERANCE = 0.015;
const SILENCE = 1e-4;

function rateHint({ format, rate }: AudioStream, trueRate: number): string {
  const claim = format === 'raw' ? `It was read at ${rate} Hz` : `Its label says ${rate} Hz`;
  return `${claim}, but it holds SAME bursts that are right at ${trueRate} Hz. Try --rate ${trueRate}.`;
}

function canRelabel({ format }: AudioStream): boolean {
  return format === 'wav' || format === 'raw';
}

/** A hint if `burst`, though it was read, runs as it would with the wrong one of the usual rates. */
export function hintFromBurst(audio: AudioStream, burst: BurstEvent, readAtRate = audio.rate): string | undefined {
  const trueRate = USUAL_RATES.find((rate) => Math.abs((rate * burst.baud) / (readAtRate * BAUD) - 1) < RATE_TOLERANCE);
  const isOff = trueRate !== undefined && Math.abs(trueRate / audio.rate - 1) > 3 * RATE_TOLERANCE;
  return isOff && canRelabel(audio) ? rateHint(audio, trueRate) : undefined;
}

function isSilent(samples: Samples): boolean {
  return toFloat(samples).every((sample) => Math.abs(sample) < SILENCE);
}

/** Keeps the opening of a recording, to look at it again if the whole gives no burst. */
export class NoBurstDiagnosis {
  private readonly blocks: Samples[][] = [];
  private room = KEPT_SAMPLES;
  private whole = true;

  constructor(private readonly audio: AudioStream) {}

  keep(block: Samples[]): void {
    const length = Math.floor(this.room / block.length);
    if (length < block[0].length) this.whole = false;
    if (length === 0) return;
    this.blocks.push(block.map((samples) => samples.slice(0, length)));
    this.room -= Math.min(length, block[0].length) * block.length;
  }

  hint(): string | undefined {
    if (this.blocks.length === 0) return 'It holds no samples.';
    if (this.whole && this.blocks.flat().every(isSilent)) return 'It is silent.';
    if (!canRelabel(this.audio)) return undefined;
    for (const rate of USUAL_RATES.filter((usual) => usual !== this.audio.rate)) {
      for (let channel = 0; channel < this.blocks[0].length; channel++) {
        const receiver = new Receiver(rate);
        const events = [...this.blocks.flatMap((block) => receiver.push(block[channel])), ...receiver.flush()];
        const burst = events.find((event) => event.type === 'burst');
        const hint = burst && hintFromBurst(this.audio, burst, rate);
        if (hint) return hint;
      }
    }
    return undefined;
  }
}
