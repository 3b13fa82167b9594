// An engineer's explanation (§11.35(a)). The journal cannot be corrected, so it is checked before it goes in.
import type { Journal } from '../../journal/journal.js';
import { UsageError } from '../../same/errors.js';
import type { NoteEntry } from '../../station/entries.js';
import { lastPeriod, parsePeriod } from '../../station/periods.js';
import type { RecordsConfig } from '../../config/records-config.js';
import type { Order, Receipt } from './messages.js';

const MAX_CHARACTERS = 2000;
export const NOTED: Receipt = { message: 'The note is in the log.' };

export type NoteOrder = Extract<Order, { action: 'note' }>;

/** A note on a source is about the last whole week, unless it names another. */
export function noteEntry(
  { text, alert, input, week }: NoteOrder,
  who: string,
  config: RecordsConfig,
  journal: Journal,
  now: number,
): NoteEntry {
  const { timezone } = config.station;
  const sources = [...config.inputs, ...config.feeds].map(({ name }) => name);
  const source = sources.find((name) => name.toLowerCase() === input?.trim().toLowerCase());
  if (text.trim() === '' || text.length > MAX_CHARACTERS) {
    throw new UsageError(`a note takes 1 to ${MAX_CHARACTERS} characters`);
  }
  if (input && !source) throw new UsageError(`no input or feed is named "${input}". There are: ${sources.join(', ')}`);
  if (alert && journal.query({ alert, limit: 1 }).length === 0) throw new UsageError(`the log has no alert "${alert}"`);
  const impliedWeek = source ? lastPeriod('week', now, timezone) : undefined;
  const period = week ? parsePeriod('week', week, now, timezone) : impliedWeek;
  return { type: 'note', who, text: text.trim(), alert, input: source, week: period?.name };
}
