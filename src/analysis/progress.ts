import { timecode } from '../same/time.js';

const FIRST_DELAY_MS = 500;
const INTERVAL_MS = 200;
const ERASE_LINE = '\r\x1b[K';

/** One line on standard error that is written over, shown only on a terminal and only for work that takes a while. */
export class ProgressLine {
  private due = Date.now() + FIRST_DELAY_MS;
  private shown = false;

  show(name: string, seconds: number, fraction?: number): void {
    if (!process.stderr.isTTY || Date.now() < this.due) return;
    const percent = fraction === undefined ? '' : `${Math.floor(100 * fraction)}%  `;
    const line = `${percent}${timecode(seconds, 0)}  ${name}`;
    process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.due = Date.now() + INTERVAL_MS;
    this.shown = true;
  }

  clear(): void {
    if (this.shown) process.stderr.write(ERASE_LINE);
    this.shown = false;
  }
}
