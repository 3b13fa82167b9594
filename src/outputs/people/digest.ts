// Keeps a storm or a flapping alarm from becoming a hundred messages.
//  1. The first few notifications in a window go at once.
//  2. The rest are gathered, and go together after a wait that doubles for as long as they keep coming.
//  3. Nothing is dropped, and nothing overtakes what is being gathered.
import { localTime } from '../../same/local-time.js';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../same/time.js';
import { type Notification, partsOf } from './notification.js';

const FIRST_WAIT_MS = 30 * SECOND_MS;
const MOST_LINES = 200;
const NATIONAL = ['EAN', 'NPT'];

interface DigestLimits {
  atOnce: number;
  windowMs: number;
  longestWaitMs: number;
}

export const STORM: DigestLimits = { atOnce: 6, windowMs: 10 * MINUTE_MS, longestWaitMs: 5 * MINUTE_MS };
/** For one alarm. It may be raised and cleared twice. */
export const FLAPPING: DigestLimits = { atOnce: 4, windowMs: HOUR_MS, longestWaitMs: HOUR_MS };

type DigestWords = Pick<Notification, 'title' | 'body' | 'isUrgent'>;

export function mayBeGathered({ kind, code = '' }: Notification): boolean {
  return kind !== 'report' && !NATIONAL.includes(code);
}

function byTopic(notifications: Notification[]): Notification[][] {
  const topics = new Map(notifications.map(({ topic }): [string, Notification[]] => [topic, []]));
  for (const notification of notifications) topics.get(notification.topic)?.push(notification);
  return [...topics.values()];
}

function counted({ length }: Notification[], one: string, many = `${one}s`): string {
  return `${length} ${length === 1 ? one : many}`;
}

function listOf<Item>(items: Item[], lineOf: (item: Item) => string): string[] {
  const rest = items.length > MOST_LINES ? [`The log has ${items.length - MOST_LINES} more.`] : [];
  return [...items.slice(0, MOST_LINES).map(lineOf), ...rest];
}

function timeline(notifications: Notification[], timezone: string): string {
  return listOf(notifications, ({ time, title }) => `${localTime(time, timezone)}  ${title}`).join('\n');
}

function crashDigest(crashes: Notification[], timezone: string): DigestWords {
  return { title: counted(crashes, 'crash', 'crashes'), body: timeline(crashes, timezone), isUrgent: true };
}

function alertDigest(alerts: Notification[], timezone: string): DigestWords {
  const events = byTopic(alerts).map((same) => `${same[0].topic}${same.length > 1 ? ` (${same.length})` : ''}`);
  // A service may cut the list short.
  const listed = alerts.toSorted((a, b) => Number(b.isUrgent) - Number(a.isUrgent));
  const title = `${counted(alerts, 'alert')}: ${events.join(', ')}`;
  return { title, body: timeline(listed, timezone), isUrgent: listed[0].isUrgent };
}

/** Each alarm is told as it now stands, those that are raised first. */
function alarmDigest(changes: Notification[]): DigestWords {
  const all = byTopic(changes).map((same) => ({ last: same[same.length - 1], count: same.length }));
  const raised = all.filter(({ last }) => last.isUrgent);
  const cleared = all.filter(({ last }) => !last.isUrgent);
  const lines = listOf([...raised, ...cleared], ({ last, count }) =>
    count > 1 ? `${last.topic} changed ${count} times. The last change:\n${last.body}` : last.body,
  );
  const groups = Object.entries({ ALARM: raised, cleared }).filter(([, group]) => group.length > 0);
  const states = groups.map(([state, group]) => `${state} ${group.map(({ last }) => last.topic).join(', ')}`);
  const title = `${counted(changes, 'alarm change')}: ${states.join('; ')}`;
  return { title, body: lines.join('\n\n'), isUrgent: raised.length > 0 };
}

const SECTIONS = { crash: crashDigest, alert: alertDigest, alarm: alarmDigest };

export function digestOf(notifications: Notification[], timezone: string): Notification {
  const last = notifications[notifications.length - 1];
  if (notifications.length === 1) return last;
  const parts = notifications.flatMap(partsOf);
  const sections = Object.entries(SECTIONS).flatMap(([kind, wordsOf]) => {
    const some = parts.filter((part) => part.kind === kind);
    return some.length > 0 ? wordsOf(some, timezone) : [];
  });
  return {
    ...last,
    title: `Digest of ${sections.map(({ title }) => title).join('; ')}`,
    body: sections.map(({ body }) => body).join('\n\n'),
    isUrgent: sections.some(({ isUrgent }) => isUrgent),
    parts,
  };
}

export class Digester {
  private arrivalsMs: number[] = [];
  private gathered: Notification[] = [];
  private waitMs = FIRST_WAIT_MS;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly limits: DigestLimits,
    private readonly station: { timezone: string },
    private readonly send: (notification: Notification) => void,
  ) {}

  get isIdle(): boolean {
    return this.timer === undefined && this.recentCount() === 0;
  }

  add(notification: Notification): void {
    const { atOnce } = this.limits;
    const isCalm = this.timer === undefined && this.recentCount() < atOnce;
    this.arrivalsMs = [...this.arrivalsMs, performance.now()].slice(-atOnce);
    if (isCalm) {
      this.waitMs = FIRST_WAIT_MS;
      return this.send(notification);
    }
    this.gathered.push(notification);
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
