import type { Config } from '../../config/config.js';
import { Journal } from '../../journal/journal.js';
import { giveOrder, NotRunning } from './control-socket.js';
import type { Receipt } from './messages.js';
import { NOTED, noteEntry, type NoteOrder } from './notes.js';

/** Through the box, or straight to the journal while the box is out of service. */
export async function addNote(note: NoteOrder, who: string, config: Config): Promise<Receipt> {
  try {
    return await giveOrder(config.data, note, who);
  } catch (error) {
    if (!(error instanceof NotRunning)) throw error;
  }
  const journal = Journal.open(config.data);
  try {
    journal.append([{ ...noteEntry(note, who, config, journal, Date.now()), time: new Date().toISOString() }]);
    return NOTED;
  } finally {
    journal.close();
  }
}
