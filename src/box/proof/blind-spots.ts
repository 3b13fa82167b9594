// When an air monitor could not have heard a relay, so that the station is not blamed for a fault of ours.
import type { Entry } from '../../station/entries.js';

const FAULTS: Record<string, string | undefined> = { 'input-down': 'down', silence: 'silent' };

interface MonitorFault {
  input: string;
  word: string;
  /** Infinity while it stands. */
  until: number;
}

export class BlindSpots {
  /** The last of each kind on each input. */
  private faults: MonitorFault[] = [];

  constructor(private startedAt: number) {}

  take(entry: Entry): void {
    const word = entry.type === 'alarm' && FAULTS[entry.kind];
    if (!word || !entry.subject) return;
    const { subject: input, state, time } = entry;
    const others = this.faults.filter((fault) => fault.input !== input || fault.word !== word);
    this.faults = [...others, { input, word, until: state === 'raised' ? Infinity : Date.parse(time) }];
  }

  clockStepped(stepMs: number): void {
    this.startedAt += stepMs;
    for (const fault of this.faults) fault.until += stepMs;
  }

  /** Why a monitor may have missed something since then. */
  since(time: number, input: string): string | undefined {
    if (this.startedAt > time) return 'the box was off for part of the wait';
    const faults = this.faults.filter((fault) => fault.input === input && fault.until > time);
    if (faults.length === 0) return undefined;
    return `${input} was ${faults.map(({ word }) => word).join(' or ')} for part of the wait`;
  }
}
