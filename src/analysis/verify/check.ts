// One line of the table: a requirement, and what the recording shows of it.
import type { BurstEvent } from '../../modem/events.js';
import { isClear, type Judgment, type Result } from '../../modem/limits.js';

export interface Outcome {
  result: Result;
  measured: string;
  /** The measurement as a number, and the range in which the encoder's own figure lies. An open end is left out. */
  value?: number;
  low?: number;
  high?: number;
  unit?: string;
  note?: string;
}

export interface Check extends Outcome {
  /** For programs. */
  id: string;
  name: string;
  limit: string;
  paragraph: string;
}

const WORST_FIRST: Result[] = ['fail', 'unknown', 'pass'];

export const NOISY = 'The recording is too noisy or distorted.';
const NEAR_LIMIT = 'That is too near the limit to call.';

/** Why a reading from these bursts may lie across its limit. */
export function doubtOf(bursts: BurstEvent[]): string {
  return isClear(bursts) ? NEAR_LIMIT : NOISY;
}

export function unknown(measured: string, note?: string): Outcome {
  return { result: 'unknown', measured, note };
}

/** `doubt` says what keeps a reading from settling the question, should it not. */
export function outcomeOf(judgment: Judgment, unit: string, decimals: number, doubt: string): Outcome {
  const rounded = (figure: number): number | undefined =>
    Number.isFinite(figure) ? Number(figure.toFixed(decimals + 1)) : undefined;
  const shown = (figure: number): string => figure.toFixed(decimals).replace(/^-(?=[0.]+$)/, '');
  const { result, value, low, high } = judgment;
  const withUnit = (text: string): string => (unit === '%' ? `${text}%` : `${text} ${unit}`);
  const range = Number.isFinite(high - low) ? `It may be from ${shown(low)} to ${withUnit(shown(high))}.` : undefined;
  const note = result === 'unknown' ? [range, doubt].filter(Boolean).join(' ') : '';
  return {
    result,
    measured: withUnit(shown(value)),
    value: rounded(value),
    low: rounded(low),
    high: rounded(high),
    unit,
    note: note || undefined,
  };
}

export function worstOf(outcomes: Outcome[]): Outcome {
  return outcomes.toSorted((a, b) => WORST_FIRST.indexOf(a.result) - WORST_FIRST.indexOf(b.result))[0];
}
