// An engineer's explanation (§11.35(a)). The journal cannot be corrected, so it is checked before it goes in.
import { spellingOf } from '../../config/fields.js';
import type { Journal } from '../../journal/journal.js';
import { noteSubject } from '../../journal/wording.js';
import { UsageError } from '../../same/errors.js';
import type { NoteEntry } from '../../station/entries.js';
import { lastPeriod, parsePeriod, periodAt } from '../../station/periods.js';
import type { RecordsConfig } from '../../config/records-config.js';
import { atOnce } from '../../work/queue.js';
import { stationIn } from '../records/report.js';
import type { NoteOrder, Receipt } from './messages.js';

const MAX_CHARACTERS = 2000;
const NOTES_RECALLED = 200;

export function noteReceipt(note: NoteEntry): Receipt {
  const subject = noteSubject(note);
  return { message: subject ? `The note is in the log, under: ${subject}.` : 'The note is in the log.' };
}

/** A note on a source is about the last whole week, unless it names another. */
export function noteEntry(
  { text, alert, input, week, month, station: name, requestId }: NoteOrder,
  who: string,
  config: RecordsConfig,
  journal: Journal,
  now: number,
): NoteEntry {
  const { timezone } = config.station;
  const sources = [...config.inputs, ...config.feeds].map(({ name }) => name);
  const source = input ? spellingOf(input, sources) : undefined;
  if (text.trim() === '' || text.length > MAX_CHARACTERS) {
    throw new UsageError(
      `a note takes 1 to ${MAX_CHARACTERS} characters, and this has ${text.trim() ? text.length : 0}`,
    );
  }
  if (input && !source) throw new UsageError(`no input or feed is named "${input}". There are: ${sources.join(', ')}`);
  if (alert && journal.query({ alert, limit: 1 }).length === 0) throw new UsageError(`the log has no alert "${alert}"`);
  if (month && (week ?? input)) throw new UsageError('a note on a month is about our own test. Name no week or input');
  const impliedWeek = source ? lastPeriod('week', now, timezone) : undefined;
  const period = week ? parsePeriod('week', week, now, timezone) : impliedWeek;
  const ofMonth = month ? parsePeriod('month', month, now, timezone) : undefined;
  // A source is every station's, and a test is one station's own.
  const isOnOwnTest = !source && !alert && Boolean(period ?? ofMonth);
  const span = period ?? ofMonth ?? periodAt('week', now, timezone);
  const whose = name !== undefined || isOnOwnTest ? atOnce(stationIn(journal, config, span, name)) : undefined;
  const station = whose?.other ?? (name === undefined ? undefined : whose?.id);
  const subject = { alert, input: source, week: period?.name, month: ofMonth?.name, station };
  return { type: 'note', who, text: text.trim(), ...subject, requestId };
}

/** Whether the log has this very note already. Throws if its `requestId` was used for another. */
export function isRetry(note: NoteEntry, journal: Journal): boolean {
  const { requestId } = note;
  const latest = requestId ? journal.query({ types: ['note'], newestFirst: true, limit: NOTES_RECALLED }) : [];
  const earlier = latest.filter((entry) => entry.type === 'note').find((entry) => entry.requestId === requestId);
  if (!earlier) return false;
  if (earlier.text === note.text && noteSubject(earlier) === noteSubject(note)) return true;
  throw new UsageError(`requestId "${requestId}" was used for a different note. Give this one an id of its own`);
}
