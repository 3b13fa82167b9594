// A start clears every fault, and raises again those that remain. That is no all-clear, so it is told only once the
// fault has stayed away.
import { MINUTE_MS, SECOND_MS } from '../../same/time.js';
import type { Entry } from '../../station/entries.js';
import type { Bulletin } from './bulletin.js';

/** The start's own entries are all logged within this time of it. */
const STARTING_MS = 10 * SECOND_MS;
/** A silent input takes two minutes to show itself again, unless that is set otherwise. */
const HOLD_MS = 3 * MINUTE_MS;

export class RestartClears {
  private startedAt = -Infinity;
  private readonly raisedWhileStarting = new Set<string>();
  private readonly held = new Map<string, Bulletin>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly tell: (bulletin: Bulletin) => void,
    private readonly withdraw: (bulletin: Bulletin) => void,
  ) {}

  /** Takes every entry, with its bulletin if it has one. */
  pass(entry: Entry, bulletin?: Bulletin): void {
    const time = Date.parse(entry.time);
    if (entry.type === 'system' && entry.what === 'start') this.startedAt = time;
    if (!bulletin) return;
    if (entry.type !== 'alarm') return this.tell(bulletin);
    const { topic } = bulletin;
    const isStarting = Math.abs(time - this.startedAt) < STARTING_MS;
    if (isStarting && entry.state === 'raised') this.raisedWhileStarting.add(topic);
    const outdated = this.held.get(topic);
    if (outdated) this.withdraw(outdated);
    this.held.delete(topic);
    if (!isStarting || this.raisedWhileStarting.has(topic)) return this.tell(bulletin);
    this.held.set(topic, bulletin);
    this.timer ??= setTimeout(() => this.flush(), HOLD_MS).unref();
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const bulletin of this.held.values()) this.tell(bulletin);
    this.held.clear();
  }
}
