// One channel's peak meter, and what to do about its reading.
import { CLIP_AMPLITUDE } from '../../audio/pcm.js';
import { extremesOf } from '../../modem/extremes.js';
import { SILENCE_DBFS } from '../inputs/level-meter.js';

const FLOOR_DBFS = -60;
const BAR_CELLS = 30;
/** Long enough to span the pauses in speech. */
const HOLD_MS = 3000;
/** For the held peak, loudest first. native-notes/wiring.md asks for peaks near -12 dBFS. */
const VERDICTS = [
  { fromDbfs: -6, text: 'high' },
  { fromDbfs: -20, text: 'good' },
  { fromDbfs: SILENCE_DBFS, text: 'low' },
];

const cellsOf = (dbfs: number): number => Math.round(BAR_CELLS * Math.min(1, Math.max(0, 1 - dbfs / FLOOR_DBFS)));

export class ChannelMeter {
  private blocks: { atMs: number; dbfs: number; clips: boolean }[] = [];
  private readAtMs = -Infinity;

  push(samples: Float32Array, nowMs: number): void {
    const { low, high } = extremesOf(samples);
    // Half the swing, since a dead line may sit at any voltage.
    const dbfs = 20 * Math.log10(Math.max(0, high - low) / 2);
    const held = this.blocks.filter(({ atMs }) => nowMs - atMs < HOLD_MS);
    this.blocks = [...held, { atMs: nowMs, dbfs, clips: Math.max(high, -low) > CLIP_AMPLITUDE }];
  }

  /** A bar of the peak since the last reading, with the held peak as a mark, a figure and a verdict. */
  read(nowMs: number): string {
    const fresh = this.blocks.filter(({ atMs }, index) => atMs > this.readAtMs || index === this.blocks.length - 1);
    this.readAtMs = nowMs;
    const levelDbfs = Math.max(...fresh.map(({ dbfs }) => dbfs));
    const heldDbfs = Math.max(...this.blocks.map(({ dbfs }) => dbfs));
    const filled = '#'.repeat(cellsOf(levelDbfs));
    const bar = cellsOf(heldDbfs) > filled.length ? `${filled.padEnd(cellsOf(heldDbfs) - 1)}|` : filled;
    const figure = Number.isFinite(heldDbfs) ? heldDbfs.toFixed(1) : '-inf';
    const level = VERDICTS.find(({ fromDbfs }) => heldDbfs >= fromDbfs)?.text ?? 'silent';
    const verdict = this.blocks.some(({ clips }) => clips) ? 'CLIPS' : level;
    return `[${bar.padEnd(BAR_CELLS)}] ${figure.padStart(5)} dBFS  ${verdict}`;
  }
}
