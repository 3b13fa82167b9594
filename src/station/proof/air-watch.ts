// Follows each alert until the air monitors have heard it. It knows only what was logged, so a restart loses nothing.
//  1. A header proves an alert if it has the alert's own fields, or failing that if it is an altered form of them.
//  2. A lone burst proves nothing.
//  3. One proof is enough for a monitor, unless it had problems: the alert may air again.
//  4. An alert is overdue at its limit, unless a header that may prove it is still being heard out.
import { DAY_MS } from '../../same/time.js';
import type { Entry } from '../entries.js';
import { type AirHeader, type AlertRecord, AlertRecords, isAirHeader } from './alert-records.js';
import { likenessOf } from './confirmation.js';
import { confirmationsIn, expectationIn, isReception, proofsOf, receiptsOf } from './proofs.js';

/** Two receivers that carry one signal report its header within this time of each other. */
const SIMULTANEOUS_MS = 3000;

/** An alert that one air monitor has yet to hear. */
export interface Awaited {
  record: AlertRecord;
  alert: string;
  input: string;
  dueAt: number;
}

function shifted(entry: Entry, stepMs: number): Entry {
  const shift = (time: string): string => new Date(Date.parse(time) + stepMs).toISOString();
  const expected = 'expected' in entry && entry.expected && { ...entry.expected, by: shift(entry.expected.by) };
  return { ...entry, time: shift(entry.time), ...(expected && { expected }) };
}

export class AirWatch {
  awaited: Awaited[] = [];
  private readonly records = new AlertRecords();

  take(entry: Entry): void {
    const record = this.records.take(entry);
    if (!record) return;
    const expected = expectationIn(record);
    const isFirstExpectation = 'expected' in entry && expected !== undefined && entry.expected?.by === expected.by;
    const isAwaited = this.awaited.some((awaited) => awaited.record === record);
    if (isFirstExpectation && !isAwaited) {
      const { alert, by } = expected;
      const pending = proofsOf(record).filter(({ status }) => status === 'pending');
      this.awaited.push(...pending.map(({ input }) => ({ record, alert, input, dueAt: Date.parse(by) })));
    }
    if (entry.type === 'confirmation') this.settle(record, [entry.input]);
  }

  /** After a restart. Gives the headers that were still being heard out when the box stopped. */
  restore(entries: Entry[]): AirHeader[] {
    for (const entry of entries) this.take(entry);
    const isPending = ({ record, input }: Awaited): boolean =>
      proofsOf(record).some((proof) => proof.input === input && proof.status === 'pending');
    this.awaited = this.awaited.filter(isPending);
    const isUnjudged = (heard: AirHeader): boolean =>
      this.awaited.some(({ record, input }) => input === heard.input && record === this.alertProvedBy(heard));
    return entries.filter(isAirHeader).filter(isUnjudged);
  }

  recordOf(copy: string): AlertRecord | undefined {
    return this.records.find(copy);
  }

  /** The alert that a header on an air monitor may prove. */
  alertProvedBy(heard: AirHeader, ruledOut?: Set<AlertRecord>): AlertRecord | undefined {
    if (!isReception(heard)) return undefined;
    const known = this.records.all.filter((record) => receiptsOf(record).length > 0 && !ruledOut?.has(record));
    const heardBefore = (record: AlertRecord): string[][] =>
      confirmationsIn(record).flatMap(({ input, problems }) => (input === heard.input ? [problems] : []));
    const same = known.find((record) => likenessOf(record, heard) === 'same');
    if (same) return heardBefore(same).some((problems) => problems.length === 0) ? undefined : same;
    const unheard = known.filter((record) => heardBefore(record).length === 0);
    const altered = unheard.findLast((record) => likenessOf(record, heard) === 'altered');
    const expected = unheard.filter((record) => expectationIn(record));
    return altered ?? expected.findLast((record) => likenessOf(record, heard) === 'doubtful');
  }

  /** The levels at which other inputs carried the very same header at the same moment. */
  levelsElsewhere(heard: AirHeader): number[] {
    const isTwin = (other: AirHeader): boolean =>
      other.input !== heard.input &&
      other.header === heard.header &&
      Math.abs(Date.parse(other.time) - Date.parse(heard.time)) <= SIMULTANEOUS_MS;
    const headers = this.recordOf(heard.alert)?.entries.filter((entry) => entry.type === 'header') ?? [];
    return headers.filter(isTwin).map(({ levelDbfs }) => levelDbfs);
  }

  /** These monitors are no longer awaited for the alert. */
  settle(record: AlertRecord, inputs: string[]): void {
    this.awaited = this.awaited.filter((awaited) => awaited.record !== record || !inputs.includes(awaited.input));
  }

  /** Limits and delays keep their length. */
  clockStepped(stepMs: number): void {
    for (const record of this.records.all) record.entries = record.entries.map((entry) => shifted(entry, stepMs));
    for (const awaited of this.awaited) awaited.dueAt += stepMs;
  }

  forgetOld(now: number): void {
    for (const record of this.records.all) {
      const isOld = record.entries.every(({ time }) => Date.parse(time) < now - DAY_MS);
      if (isOld && !this.awaited.some((awaited) => awaited.record === record)) this.records.forget(record);
    }
  }
}
