// Sorts entries by the alert that they are about. The journal gives each copy of an alert an id of its own.
import { alertKey } from '../../same/header.js';
import type { Entry, HeaderEntry } from '../entries.js';

/** All that was logged of one alert and its copies, oldest first. */
export interface AlertRecord<E extends Entry = Entry> {
  /** The first that was logged. */
  header: string;
  entries: E[];
}

export type AirHeader = HeaderEntry & Entry;

export function isAirHeader(entry: Entry): entry is AirHeader & { airMonitor: true } {
  return entry.type === 'header' && entry.airMonitor === true;
}

/** The id of the copy that an entry may be about. An alarm's subject may also be an input. */
export function copyOf(entry: Entry): string | undefined {
  if (entry.type === 'alarm') return entry.subject;
  return 'alert' in entry ? entry.alert : undefined;
}

export class AlertRecords<E extends Entry = Entry> {
  private readonly byKey = new Map<string, AlertRecord<E>>();
  private readonly byCopy = new Map<string, AlertRecord<E>>();
  /** An order to originate is logged just before the header that it leads to. */
  private order?: E;

  constructor(entries: Iterable<E> = []) {
    for (const entry of entries) this.take(entry);
  }

  get all(): AlertRecord<E>[] {
    return [...this.byKey.values()];
  }

  find(copy: string): AlertRecord<E> | undefined {
    return this.byCopy.get(copy);
  }

  /** Gives the entry's record, if it is about an alert. */
  take(entry: E): AlertRecord<E> | undefined {
    const copy = copyOf(entry);
    if (copy === undefined) return undefined;
    const record = this.byCopy.get(copy) ?? this.recordFor(entry, copy);
    if (!record && entry.type === 'operator') this.order = entry;
    if (record && entry.type === 'confirmation') this.adopt(record, entry.copy);
    record?.entries.push(entry);
    return record;
  }

  forget(record: AlertRecord<E>): void {
    this.byKey.delete(alertKey(record.header));
    for (const entry of record.entries) this.byCopy.delete(copyOf(entry) ?? '');
  }

  private recordFor(entry: Entry, copy: string): AlertRecord<E> | undefined {
    const header = 'header' in entry ? entry.header : undefined;
    if (header === undefined) return undefined;
    const record = this.byKey.get(alertKey(header)) ?? { header, entries: [] };
    this.byKey.set(alertKey(header), record);
    this.byCopy.set(copy, record);
    if (this.order && copyOf(this.order) === copy) record.entries.push(this.order);
    return record;
  }

  /** A header that was altered on its way to air began a record of its own. */
  private adopt(record: AlertRecord<E>, copy: string): void {
    const stray = this.byCopy.get(copy);
    if (!stray || stray === record) return;
    record.entries.push(...stray.entries.filter((entry) => copyOf(entry) === copy));
    record.entries.sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
    stray.entries = stray.entries.filter((entry) => copyOf(entry) !== copy);
    if (stray.entries.length === 0) this.forget(stray);
    this.byCopy.set(copy, record);
  }
}
