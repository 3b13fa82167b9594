// Which CAP messages have been updated or cancelled, and by what. A feed may list them in any order.
import { DAY_MS } from '../same/time.js';
import { type StationAlert, sameAlert } from './alert.js';
import type { CapEntry } from './entries.js';

/** Longer than the longest valid period. */
const KEEP_MS = 5 * DAY_MS;

export interface Withdrawal {
  by: 'Cancel' | 'Update';
  input: string;
  vouched: boolean;
  /** The withdrawing message's own, which a later one may name in turn. */
  reference?: string;
  /** What an Update would air, if it is fit to. */
  correction?: StationAlert;
  time: number;
}

function add<T>(lists: Map<string, T[]>, key: string, item: T): void {
  lists.set(key, [...(lists.get(key) ?? []), item]);
}

export class CapHistory {
  private readonly byReference = new Map<string, Withdrawal[]>();
  /** Vouched alerts alone, or a forgery that borrowed a reference could lead a real Cancel to any header. */
  private readonly originals = new Map<string, StationAlert[]>();

  /** Gives the vouched alerts that the document names. */
  record(entry: CapEntry, alert: StationAlert | undefined, time: number): StationAlert[] {
    this.prune(time - KEEP_MS);
    const { input, vouched = false, reference } = entry;
    const references = entry.cancels ?? entry.updates ?? [];
    const by = entry.cancels ? 'Cancel' : 'Update';
    for (const named of references) {
      add(this.byReference, named, { by, input, vouched, reference, correction: alert, time });
    }
    if (!vouched) return [];
    if (alert) add(this.originals, alert.twinKey, alert);
    return [...this.originals.values()].flat().filter((original) => references.includes(original.reference ?? ''));
  }

  /** Those that name this very message. Anybody can write an unsigned one, so that has power only over its own kind. */
  naming(alert: StationAlert): Withdrawal[] {
    const hasPower = ({ vouched, input }: Withdrawal): boolean => vouched || (!!alert.doubt && alert.input === input);
    return (this.byReference.get(alert.reference ?? '') ?? []).filter(hasPower);
  }

  /** The vouched ones that name any CAP copy of the alert, or an Update of it, however far on. */
  following(alert: StationAlert): Withdrawal[] {
    const twins = (this.originals.get(alert.twinKey) ?? []).filter((original) => sameAlert(original, alert));
    const references = new Set(twins.map(({ reference }) => reference));
    const found: Withdrawal[] = [];
    for (const reference of references) {
      const withdrawals = (this.byReference.get(reference ?? '') ?? []).filter(({ vouched }) => vouched);
      found.push(...withdrawals);
      for (const withdrawal of withdrawals) references.add(withdrawal.reference);
    }
    return found;
  }

  private prune(before: number): void {
    for (const [key, list] of this.byReference) {
      if (list.every(({ time }) => time < before)) this.byReference.delete(key);
    }
    for (const [key, list] of this.originals) {
      if (list.every(({ received }) => received < before)) this.originals.delete(key);
    }
  }
}
