// Turns entries into bulletins: one for each alert in our area, however many copies come, and one for each change of an
// alarm. An alert's is written at its first decision, so it tells what is to happen and never claims that it aired.
import { eventClass, eventName } from '../../same/codes.js';
import { describeHeader } from '../../same/describe.js';
import { alertKey, type ParsedHeader, parseHeader } from '../../same/header.js';
import { localTime } from '../../same/local-time.js';
import { overlaps, placeName } from '../../same/places.js';
import { printable } from '../../same/text.js';
import { headerWindow } from '../../same/time.js';
import type { AlarmEntry, CapEntry, DecisionEntry, Entry, HeaderEntry } from '../../station/entries.js';
import type { EquipmentContext } from '../settings.js';
import { type Bulletin, fitted } from './bulletin.js';

const TITLE_REASON_CHARACTERS = 70;
/** No station is received this faintly. It is a source that leaks into the air monitor, and is about to be told of. */
const CROSSTALK_DBFS = -50;

type Arrival = (HeaderEntry | CapEntry) & Entry;
type Sighting = (HeaderEntry | DecisionEntry) & Entry;

interface ToldAlert {
  key: string;
  /** What is left of it when a relay has altered its places. */
  eventAndTime: string;
  expires: number;
}

export class BulletinWriter {
  private told: ToldAlert[] = [];
  /** A decision follows the copy that it is about. */
  private arrival?: Arrival;

  constructor(private readonly context: Pick<EquipmentContext, 'timezone' | 'partNames' | 'area'>) {}

  write(entry: Entry): Bulletin | undefined {
    if (entry.type === 'alarm') return this.aboutAlarm(entry);
    if (entry.type === 'header' || entry.type === 'cap') this.arrival = entry;
    const isOnAirMonitor = entry.type === 'header' && entry.airMonitor && entry.levelDbfs > CROSSTALK_DBFS;
    const isSighting = entry.type === 'decision' || isOnAirMonitor;
    return isSighting && this.isNews(entry) ? this.aboutAlert(entry) : undefined;
  }

  private arrivalOf({ alert }: Sighting): Arrival | undefined {
    return this.arrival?.alert === alert ? this.arrival : undefined;
  }

  private ourPlaces({ locations }: ParsedHeader): string[] {
    return locations.filter((code) => this.context.area.some((place) => overlaps(place, code)));
  }

  private isNews(entry: Sighting): boolean {
    const now = Date.parse(entry.time);
    const fields = parseHeader(entry.header);
    const arrival = this.arrivalOf(entry);
    const isLoneBurst = arrival?.type === 'header' && arrival.validation === 'unverified';
    const isOurs = fields.event === 'EAN' || entry.input === undefined || this.ourPlaces(fields).length > 0;
    const expires = headerWindow(fields, now)?.expires ?? now;
    // A stale header has an alarm of its own.
    if (isLoneBurst || !isOurs || expires < now) return false;
    const alert = { key: alertKey(entry.header), eventAndTime: fields.event + fields.issued, expires };
    const isSame = (other: ToldAlert): boolean =>
      other.key === alert.key || (entry.type === 'header' && other.eventAndTime === alert.eventAndTime);
    if (this.told.some(isSame)) return false;
    this.told = [...this.told.filter((other) => other.expires >= now), alert];
    return true;
  }

  private plan(entry: Sighting): string {
    if (entry.type === 'header') return 'No source has brought it so far.';
    const { action, reason, airsAt, expected } = entry;
    const at = (time: string): string => localTime(time, this.context.timezone);
    if (action === 'relay') return `It is queued to air: ${reason}.`;
    if (action === 'hold') return `It is held ${airsAt ? `until ${at(airsAt)}` : 'for an operator'}: ${reason}.`;
    return expected ? `It is due on air by ${at(expected.by)}: ${reason}.` : `It is only logged: ${reason}.`;
  }

  private aboutAlert(entry: Sighting): Bulletin {
    const { timezone, partNames } = this.context;
    const { time, header, input, alert } = entry;
    const fields = parseHeader(header);
    const topic = eventName(fields.event);
    const [place = ''] = [...this.ourPlaces(fields), ...fields.locations];
    const others = fields.locations.length > 1 ? ` and ${fields.locations.length - 1} more` : '';
    const role = entry.type === 'header' ? 'the air monitor ' : '';
    const how = input === undefined ? 'Originated here' : `Received on ${role}${input}`;
    const arrival = this.arrivalOf(entry);
    const paragraphs = [
      describeHeader(header, { now: Date.parse(time), timezone, partNames }),
      `${how} at ${localTime(time, timezone)}, as alert ${alert}. ${this.plan(entry)}`,
      header,
      ...(arrival?.type === 'cap' && arrival.text ? [arrival.text] : []),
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

  private aboutAlarm({ kind, state, subject, reason: whole, time }: AlarmEntry & Entry): Bulletin {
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
