// Entries that the database has refused, in order, where queries can find them.
import type { Entry } from '../station/entries.js';
import type { Loss } from './losses.js';
import { numbered, type StoredEntry } from './search.js';
import { EntryStore } from './store.js';

const MAX_CHARACTERS = 16e6;

export class Backlog {
  readonly store = EntryStore.memory();
  /** Those that are nowhere but in memory. The rest are in the safety copy. */
  unsaved: Entry[] = [];
  private characters = 0;
  /** Those that came after memory's share was used up. */
  private dropped?: { count: number; first: string; last: string };

  /** `saved` are what the safety copy already holds. */
  constructor(saved: StoredEntry[]) {
    this.store.insert(saved);
  }

  get isSaved(): boolean {
    return this.unsaved.length === 0 && !this.dropped;
  }

  get loss(): Loss | undefined {
    if (!this.dropped) return undefined;
    const { count, first, last } = this.dropped;
    const cause = 'the disk refused them and too many were waiting';
    return { reason: `${count} entries from ${first} to ${last} were lost: ${cause}`, hasGap: true };
  }

  add(entries: Entry[], afterId: number): void {
    this.characters += JSON.stringify(entries).length;
    if (this.characters > MAX_CHARACTERS) {
      const { count = 0, first = entries[0].time } = this.dropped ?? {};
      this.dropped = { count: count + entries.length, first, last: entries[entries.length - 1].time };
      return;
    }
    this.store.insert(numbered(entries, Math.max(afterId, this.store.lastId())));
    for (const entry of entries) this.unsaved.push(entry);
  }
}
