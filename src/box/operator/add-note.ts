import type { RecordsConfig } from '../../config/records-config.js';
import { attempt } from '../../journal/faults.js';
import { Journal } from '../../journal/journal.js';
import { gapEntries } from '../../journal/losses.js';
import type { EntryBody } from '../../station/entries.js';
import { giveOrder, NotRunning } from './control-socket.js';
import type { NoteOrder, Receipt } from './messages.js';
import { noteEntry, noteReceipt } from './notes.js';

/** Returns whether they are on the disk. */
function save(journal: Journal, entries: EntryBody[]): boolean {
  const time = new Date().toISOString();
  attempt(() => journal.append(entries.map((entry) => ({ ...entry, time }))));
  return journal.isSaved;
}

/** Opening the journal may have found a loss, which the box then takes up as an alarm that stands. */
function lossEntries(journal: Journal): EntryBody[] {
  return journal
    .takeLosses()
    .flatMap((loss): EntryBody[] => [
      ...gapEntries(loss),
      { type: 'alarm', kind: 'entries-lost', state: 'raised', reason: loss.reason },
    ]);
}

/** Through the box, or straight to the journal while the box is out of service. */
export async function addNote(note: NoteOrder, who: string, config: RecordsConfig): Promise<Receipt> {
  try {
    return await giveOrder(config.data, note, who);
  } catch (error) {
    if (!(error instanceof NotRunning)) throw error;
  }
  const journal = Journal.open(config.data);
  try {
    const entry = noteEntry(note, who, config, journal, Date.now());
    if (save(journal, [entry])) return noteReceipt(entry);
    journal.withdrawUnsaved();
    throw new Error(`the note is not in the log: ${journal.fault}`);
  } finally {
    if (!journal.fault) save(journal, lossEntries(journal));
    journal.close();
  }
}
