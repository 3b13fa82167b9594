// What the log proves of one alert on each air monitor.
import { DAY_MS } from '../../same/time.js';
import type { ConfirmationEntry, Entry, Expectation } from '../entries.js';
import { type AlertRecord, isAirHeader } from './alert-records.js';

/** The `what` of a system entry which says that an alert need no longer be heard. */
export const NOT_EXPECTED = 'not-expected';
/** The `what` of one which says that the monitor may be at fault, and not the station. */
export const BLIND_SPOT = 'blind-spot';
/** How that problem of a proof begins. */
export const NO_EOM = 'no EOM was heard';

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

function unheardProof(record: AlertRecord, input: string, now: number): Proof {
  const dueBy = expectationIn(record)?.by;
  const notes = record.entries.filter((entry) => entry.type === 'system');
  if (record.entries.some((entry) => entry.type === 'alarm' && entry.kind === 'not-heard')) {
    const blindSpots = notes.filter((note) => note.what === BLIND_SPOT && note.input === input);
    return { input, status: 'not-heard', dueBy, problems: blindSpots.map(({ reason }) => reason) };
  }
  if (notes.some(({ what }) => what === NOT_EXPECTED)) return { input, status: 'withdrawn', dueBy, problems: [] };
  const isLongPast = dueBy !== undefined && now > Date.parse(dueBy) + DAY_MS;
  if (isLongPast) return { input, status: 'not-heard', dueBy, problems: ['the box was off at its limit'] };
  return { input, status: 'pending', dueBy, problems: [] };
}

/** A reader gives `now`, since a box that was off at a limit may raise the alarm days later, or never. */
export function proofsOf(record: AlertRecord, now = -Infinity): Proof[] {
  const expected = expectationIn(record);
  const confirmations = confirmationsIn(record);
  const inputs = new Set([...(expected?.on ?? []), ...confirmations.map(({ input }) => input)]);
  return [...inputs].map((input): Proof => {
    const heard = confirmations.filter((confirmation) => confirmation.input === input);
    // An alert that was cut short may have aired again, whole.
    const best = heard.find(({ problems }) => problems.length === 0) ?? heard.at(0);
    if (!best) return unheardProof(record, input, now);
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
