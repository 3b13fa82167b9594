// Remembers, through a crash, that an alert had aired as far as its first EOM. Its end is journalled only after the
// last.
// Losing the mark is safe: the alert then counts as cut short.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AirResult } from '../../station/actions.js';
import type { TransmitEntry } from '../../station/entries.js';

const FILE = 'eom-sent.json';

interface Mark {
  alert: string;
  header: string;
  result: AirResult;
}

export class EomMark {
  private mark?: Mark;

  /** Without a folder, as in a rehearsal, it is kept in memory alone. */
  constructor(private readonly folder?: string) {
    this.onDisk((path) => (this.mark = JSON.parse(readFileSync(path, 'utf8')) as Mark));
  }

  resultOf({ alert, header }: TransmitEntry): AirResult | undefined {
    return this.mark?.alert === alert && this.mark.header === header ? this.mark.result : undefined;
  }

  set({ alert, header }: TransmitEntry, result: AirResult): void {
    this.mark = { alert, header, result };
    this.onDisk((path) => writeFileSync(path, JSON.stringify(this.mark)));
  }

  clear(): void {
    this.mark = undefined;
    this.onDisk((path) => rmSync(path, { force: true }));
  }

  private onDisk(work: (path: string) => void): void {
    try {
      if (this.folder) work(join(this.folder, FILE));
    } catch {
      // There is none, or the disk has failed and has its own alarm.
    }
  }
}
