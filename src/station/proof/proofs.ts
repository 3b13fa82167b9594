// What the log proves of one alert on each air monitor.
import type { ConfirmationEntry, Entry, Expectation } from '../entries.js';
import { type AlertRecord, isAirHeader } from './alert-records.js';

/** The `what` of a system entry which says that an alert need no longer be heard. */
export const NOT_EXPECTED = 'not-expected';

export interface Proof extends Partial<Pick<ConfirmationEntry, 'heardAt' | 'sender' | 'delaySeconds' | 'voiceShare'>> {
  input: string;
  status: 'heard' | 'late' | 'not-heard' | 'pending' | 'withdrawn';
  /** Absent if nothing required it to be heard. */
  dueBy?: string;
  problems: string[];
}

export type Receipt = Entry & { alert: string; header: string; input?: string };

/** A lone burst or a rejected document shows nothing about a source. */
export function isReception(entry: Entry): entry is Entry & { alert: string; input: string; header: string } {
  if (entry.type === 'header') return entry.validation !== 'unverified';
  return entry.type === 'cap' && entry.result !== 'rejected' && entry.header !== undefined;
}

/** The copies that came from sources, or for an alert of our own, its start. */
export function receiptsOf({ entries }: AlertRecord): Receipt[] {
  const own = entries.filter((entry) => entry.type === 'transmit').find(({ input }) => input === undefined);
  return own ? [own] : entries.filter(isReception).filter((entry) => !isAirHeader(entry));
}

/** The first stands: a later copy or a second airing does not move the limit. */
export function expectationIn({ entries }: AlertRecord): (Expectation & { alert: string }) | undefined {
  for (const entry of entries) {
    const mayExpect = entry.type === 'decision' || entry.type === 'transmit';
    if (mayExpect && entry.expected) return { ...entry.expected, alert: entry.alert };
  }
  return undefined;
}

export function confirmationsIn({ entries }: AlertRecord): ConfirmationEntry[] {
  return entries.filter((entry) => entry.type === 'confirmation');
}

function whyUnheard({ entries }: AlertRecord): Proof['status'] {
  if (entries.some((entry) => entry.type === 'alarm' && entry.kind === 'not-heard')) return 'not-heard';
  return entries.some((entry) => entry.type === 'system' && entry.what === NOT_EXPECTED) ? 'withdrawn' : 'pending';
}

export function proofsOf(record: AlertRecord): Proof[] {
  const expected = expectationIn(record);
  const confirmations = confirmationsIn(record);
  const inputs = new Set([...(expected?.on ?? []), ...confirmations.map(({ input }) => input)]);
  return [...inputs].map((input): Proof => {
    const heard = confirmations.filter((confirmation) => confirmation.input === input);
    // An alert that was cut short may have aired again, whole.
    const best = heard.find(({ problems }) => problems.length === 0) ?? heard.at(0);
    if (!best) return { input, status: whyUnheard(record), dueBy: expected?.by, problems: [] };
    const { heardAt, sender, delaySeconds, voiceShare, problems } = best;
    const status = best.late ? 'late' : 'heard';
    return { input, status, dueBy: expected?.by, heardAt, sender, delaySeconds, voiceShare, problems };
  });
}

/** What left our output and was heard nowhere may not have reached the transmitter. */
export function doubtOf(proofs: Proof[]): string | undefined {
  const isUnheard = proofs.length > 0 && proofs.every(({ status }) => status === 'not-heard');
  return isUnheard ? `it was not heard on ${proofs.map(({ input }) => input).join(' or ')}` : undefined;
}
