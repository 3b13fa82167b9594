// Keeps a storm or a flapping alarm from becoming a hundred messages.
//  1. The first few bulletins in a window go at once.
//  2. The rest are gathered, and go together after a wait that doubles for as long as they keep coming.
//  3. Nothing is dropped, and nothing overtakes what is being gathered.
import { localTime } from '../../same/local-time.js';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../same/time.js';
import type { Bulletin } from './bulletin.js';

const FIRST_WAIT_MS = 30 * SECOND_MS;
const MOST_LINES = 200;

export interface DigestLimits {
  atOnce: number;
  windowMs: number;
  longestWaitMs: number;
}

export const STORM: DigestLimits = { atOnce: 6, windowMs: 10 * MINUTE_MS, longestWaitMs: 5 * MINUTE_MS };
/** For one alarm. It may be raised and cleared twice. */
export const FLAPPING: DigestLimits = { atOnce: 4, windowMs: HOUR_MS, longestWaitMs: HOUR_MS };

type DigestWords = Pick<Bulletin, 'title' | 'body' | 'isUrgent'>;

function countOf(bulletins: Bulletin[]): number {
  return bulletins.reduce((sum, { count = 1 }) => sum + count, 0);
}

function byTopic(bulletins: Bulletin[]): Bulletin[][] {
  const topics = [...new Set(bulletins.map(({ topic }) => topic))];
  return topics.map((topic) => bulletins.filter((bulletin) => bulletin.topic === topic));
}

function alertDigest(alerts: Bulletin[], timezone: string): DigestWords {
  const events = byTopic(alerts).map((same) => `${same[0].topic}${same.length > 1 ? ` (${same.length})` : ''}`);
  // A service may cut the list short.
  const listed = alerts.toSorted((a, b) => Number(b.isUrgent) - Number(a.isUrgent)).slice(0, MOST_LINES);
  const lines = listed.map(({ time, title }) => `${localTime(time, timezone)}  ${title}`);
  const rest = alerts.length > listed.length ? [`The log has ${alerts.length - listed.length} more.`] : [];
  const title = `Digest of ${alerts.length} alerts: ${events.join(', ')}`;
  return { title, body: [...lines, ...rest].join('\n'), isUrgent: alerts.some(({ isUrgent }) => isUrgent) };
}

/** Each alarm is told as it now stands, those that are raised first. */
function alarmDigest(changes: Bulletin[]): DigestWords {
  const all = byTopic(changes).map((same) => ({ last: same[same.length - 1], count: countOf(same) }));
  const raised = all.filter(({ last }) => last.isUrgent);
  const cleared = all.filter(({ last }) => !last.isUrgent);
  const alarms = [...raised, ...cleared];
  const lines = alarms.map(({ last, count }) => {
    const latest = last.body.split('\n').at(-1);
    return count > 1 ? `${last.topic} changed ${count} times. The last change:\n${latest}` : latest;
  });
  const groups = Object.entries({ ALARM: raised, cleared }).filter(([, group]) => group.length > 0);
  const states = groups.map(([state, group]) => `${state} ${group.map(({ last }) => last.topic).join(', ')}`);
  const title = `Digest of ${countOf(changes)} alarm changes: ${states.join('; ')}`;
  return { title, body: lines.join('\n\n'), isUrgent: raised.length > 0 };
}

function digestOf(bulletins: Bulletin[], timezone: string): Bulletin {
  const last = bulletins[bulletins.length - 1];
  if (bulletins.length === 1) return last;
  const words = last.kind === 'alert' ? alertDigest(bulletins, timezone) : alarmDigest(bulletins);
  return { ...last, ...words, count: countOf(bulletins) };
}

export class Digester {
  private arrivalsMs: number[] = [];
  private gathered: Bulletin[] = [];
  private waitMs = FIRST_WAIT_MS;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly limits: DigestLimits,
    private readonly station: { timezone: string },
    private readonly send: (bulletin: Bulletin) => void,
  ) {}

  get isIdle(): boolean {
    return this.timer === undefined && this.recentCount() === 0;
  }

  add(bulletin: Bulletin): void {
    const { atOnce } = this.limits;
    const isCalm = this.timer === undefined && this.recentCount() < atOnce;
    this.arrivalsMs = [...this.arrivalsMs, performance.now()].slice(-atOnce);
    if (isCalm) {
      this.waitMs = FIRST_WAIT_MS;
      return this.send(bulletin);
    }
    this.gathered.push(bulletin);
    this.timer ??= setTimeout(() => this.flush(), this.waitMs).unref();
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.gathered.length === 0) return;
    this.waitMs = Math.min(2 * this.waitMs, this.limits.longestWaitMs);
    this.send(digestOf(this.gathered.splice(0), this.station.timezone));
  }

  private recentCount(): number {
    return this.arrivalsMs.filter((ms) => ms > performance.now() - this.limits.windowMs).length;
  }
}
