// Turns entries into notifications: one for each alert in our area, however many copies come, and one for each change
// of an alarm. An alert's is written at its first decision, so it tells what is to happen and never that it aired.
// One that was not to air gets a second if a later copy is held or queued.
import { eventClass, eventName } from '../../same/codes.js';
import { describeReceived } from '../../same/describe.js';
import { type ParsedHeader, parseHeader } from '../../same/header.js';
import { localTime } from '../../same/local-time.js';
import { overlaps, placeName } from '../../same/places.js';
import { printable } from '../../same/text.js';
import { formatDuration, headerWindow } from '../../same/time.js';
import type { AlarmEntry, DecisionEntry, Entry, HeaderEntry, SystemEntry } from '../../station/entries.js';
import type { Logged } from '../../station/station.js';
import type { EquipmentContext } from '../settings.js';
import { type Notification, fitted } from './notification.js';

const TITLE_REASON_CHARACTERS = 70;
/** No station is received this faintly. It is a source that leaks into the air monitor, and is about to be told of. */
const CROSSTALK_DBFS = -50;

type About = NonNullable<Logged['about']>;
type Sighting = (HeaderEntry | DecisionEntry) & Entry;

interface ToldAlert {
  /** What is left of it when a relay has altered its places. */
  eventAndTime: string;
  expires: number;
  wasToAir: boolean;
}

export class NotificationWriter {
  /** By the alert's id, oldest first. */
  private readonly told = new Map<string, ToldAlert>();

  constructor(private readonly context: Pick<EquipmentContext, 'timezone' | 'partNames' | 'area'>) {}

  write(entry: Entry, about?: About): Notification | undefined {
    if (entry.type === 'alarm') return this.aboutAlarm(entry);
    if (entry.type === 'system') return this.aboutBox(entry);
    const isOnAirMonitor = entry.type === 'header' && entry.airMonitor && entry.levelDbfs > CROSSTALK_DBFS;
    const isSighting = entry.type === 'decision' || isOnAirMonitor;
    return about && isSighting && this.isNews(entry, about) ? this.aboutAlert(entry, about) : undefined;
  }

  private ourPlaces({ locations }: ParsedHeader): string[] {
    return locations.filter((code) => this.context.area.some((place) => overlaps(place, code)));
  }

  private isNews(entry: Sighting, { alert, arrival, verdict }: About): boolean {
    const now = Date.parse(entry.time);
    const fields = parseHeader(entry.header);
    const isLoneBurst = arrival.type === 'header' && arrival.validation === 'unverified';
    const isOurs = fields.event === 'EAN' || entry.input === undefined || this.ourPlaces(fields).length > 0;
    const expires = headerWindow(fields, now)?.expires ?? now;
    // A stale header has an alarm of its own.
    if (isLoneBurst || !isOurs || expires < now) return false;
    const eventAndTime = fields.event + fields.issued;
    const isToAir = verdict.outcome === 'held' || verdict.outcome === 'queued';
    const earlier = this.told.get(alert);
    if (earlier && (earlier.wasToAir || !isToAir)) return false;
    if (entry.type === 'header' && [...this.told.values()].some((other) => other.eventAndTime === eventAndTime)) {
      return false;
    }
    for (const [id, other] of this.told) {
      if (other.expires >= now) break;
      this.told.delete(id);
    }
    this.told.set(alert, { eventAndTime, expires, wasToAir: isToAir });
    return true;
  }

  private plan(entry: Sighting, { outcome, detail }: About['verdict']): string {
    if (entry.type === 'header') return 'It has not been received from any source so far.';
    const { reason, airsAt, expected } = entry;
    const at = (time: string): string => localTime(time, this.context.timezone);
    if (outcome === 'queued') return `It is queued to air: ${detail}.`;
    if (outcome === 'held') return `It is held ${airsAt ? `until ${at(airsAt)}` : 'for an operator'}: ${detail}.`;
    if (outcome === 'not-aired') return `It did not air: ${detail}.`;
    return expected ? `It is due on air by ${at(expected.by)}: ${reason}.` : `It is only logged: ${reason}.`;
  }

  private aboutAlert(entry: Sighting, { arrival, verdict }: About): Notification {
    const { timezone, partNames } = this.context;
    const { time, header, input, alert } = entry;
    const fields = parseHeader(header);
    const topic = eventName(fields.event);
    const [place = ''] = [...this.ourPlaces(fields), ...fields.locations];
    const others = fields.locations.length > 1 ? ` and ${fields.locations.length - 1} more` : '';
    const role = entry.type === 'header' ? 'the air monitor ' : '';
    const how = input === undefined ? 'Originated here' : `Received on ${role}${input}`;
    const paragraphs = [
      describeReceived(header, arrival, { now: Date.parse(time), timezone, partNames }),
      `${how} at ${localTime(time, timezone)}, as alert ${alert}. ${this.plan(entry, verdict)}`,
      header,
      ...(arrival.type === 'cap' && arrival.text ? [arrival.text] : []),
    ];
    return {
      kind: 'alert',
      code: fields.event,
      topic,
      title: `${topic} for ${placeName(place, partNames)}${others}`,
      body: paragraphs.map(printable).join('\n\n'),
      time,
      isUrgent: ['warning', 'emergency'].includes(eventClass(fields.event)),
    };
  }

  private aboutBox({ report, downSince, crashedAgain, time }: SystemEntry & Entry): Notification | undefined {
    if (report) return { ...report, kind: 'report', topic: 'report', time };
    if (!downSince) return undefined;
    const [from, until] = [downSince, time].map((moment) => localTime(moment, this.context.timezone));
    const downMs = Date.parse(time) - Date.parse(downSince);
    const span = downMs > 0 ? formatDuration(downMs) : 'an unknown time, since its clock is behind';
    const paragraphs = [
      `The box stopped without warning, as in a crash or a power failure. It was last known to be running at ${from}, and started again at ${until}.`,
      'It received and aired nothing in between. Check with your sources whether an alert or a test was missed.',
    ];
    const title = `The box was down for ${span}`;
    return {
      kind: 'crash',
      topic: 'crash',
      title,
      body: paragraphs.join('\n\n'),
      time,
      isUrgent: true,
      isOfCrashLoop: crashedAgain,
    };
  }

  private aboutAlarm({ kind, state, subject, reason: whole, time }: AlarmEntry & Entry): Notification {
    // The reason of an equipment alarm begins with its subject.
    const reason = whole.startsWith(`${subject}: `) ? whole.slice(`${subject}: `.length) : whole;
    const topic = subject ? `${kind} (${subject})` : kind;
    const isRaised = state === 'raised';
    return {
      kind: 'alarm',
      code: kind,
      topic,
      title: `${isRaised ? 'ALARM' : 'Cleared'} ${topic}: ${fitted(reason, TITLE_REASON_CHARACTERS)}`,
      body: printable(`The alarm ${topic} was ${state} at ${localTime(time, this.context.timezone)}: ${reason}`),
      time,
      isUrgent: isRaised,
    };
  }
}
