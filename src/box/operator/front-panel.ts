// The box as its operators see it.
import type { Config } from '../../config/config.js';
import type { EntryFilter } from '../../journal/journal.js';
import { UsageError } from '../../same/errors.js';
import { parseHeader, relayHeader } from '../../same/header.js';
import { SECOND_MS } from '../../same/time.js';
import { type AlertCopy, isFromItsSource } from '../../station/alert.js';
import { TEST_EVENTS } from '../../station/compliance.js';
import { airTime, transmissionMs } from '../../station/countdown.js';
import type { Entry } from '../../station/entries.js';
import { holdOffAt } from '../../station/hold-off.js';
import { byTurn, textOf } from '../../station/on-air.js';
import { copyOnAir } from '../../station/orders.js';
import type { StationSettings } from '../../station/settings.js';
import { isUnattended } from '../../station/situation.js';
import { secondsOf } from '../air/after-eom.js';
import type { OutputWatch } from '../air/output-watch.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { CapFetcher } from '../cap/fetcher.js';
import type { Dispatcher, EntryListener } from '../dispatcher.js';
import type { MonitoredInput } from '../inputs/monitored-input.js';
import { type RecentAlert, recentAlerts } from '../records/alert-rows.js';
import type { RecordKeeper } from '../records/record-keeper.js';
import type { UnitFeed } from '../units/unit-feed.js';
import { alarmWords } from './alarm-words.js';
import type { Orders } from './orders.js';
import type { AlertStatus, Draft, MessagePreview, Order, Preview, Receipt, Script, Status } from './messages.js';

const TESTS_LOOKED_AT = 50;

const iso = (time: number): string => new Date(time).toISOString();

function isTest(entry: Entry): entry is Entry & { input: string } {
  return isFromItsSource(entry) && TEST_EVENTS.includes(parseHeader(entry.header).event);
}

function alertStatus(copy: AlertCopy, settings: StationSettings): AlertStatus {
  const { id, header, input, arrival, decision, received, expires } = copy;
  return {
    alert: id,
    header,
    event: copy.fields.event,
    text: textOf(copy, settings),
    textCut: arrival.type === 'cap' ? arrival.textCut : undefined,
    input,
    validation: arrival.type === 'header' ? arrival.validation : 'valid',
    reason: decision?.reason ?? '',
    since: iso(received),
    expires: iso(expires),
  };
}

export class FrontPanel {
  readonly feedsUp = new Set<string>();
  private readonly lastTests = new Map<string, string>();

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'log' | 'setAlarm' | 'settle' | 'listeners'>,
    records: Pick<RecordKeeper, 'read'>,
    private readonly config: () => Config,
    private readonly inputs: MonitoredInput[],
    private readonly units: UnitFeed[],
    private readonly capFetcher: Pick<CapFetcher, 'laterLanguages' | 'speakNow'>,
    private readonly voices: Pick<VoiceStore, 'preview'>,
    private readonly orders: Orders,
    private readonly outputWatch: Pick<OutputWatch, 'levels'>,
  ) {
    const note = (entry: Entry): void => {
      if (isTest(entry) && entry.time > (this.lastTests.get(entry.input) ?? '')) {
        this.lastTests.set(entry.input, entry.time);
      }
    };
    const limit = TESTS_LOOKED_AT * inputs.length + 1;
    for (const event of TEST_EVENTS) {
      const filter: EntryFilter = { event, types: ['header', 'cap'], newestFirst: true, limit };
      records.read((journal) => journal.query(filter), []).forEach(note);
    }
    dispatcher.listeners.add(note);
  }

  status(): Status {
    const at = this.dispatcher.situation;
    const { state, plant, now } = at;
    const { settings, outputUp } = plant;
    const onAir = copyOnAir(at);
    const since = iso(plant.turn()?.since ?? state.onAir?.startedAt ?? now);
    const waiting = [...state.waiting].filter((copy) => copy !== onAir).sort((a, b) => a.received - b.received);
    const held = waiting.filter(({ stage }) => stage === 'held');
    const queued = waiting.filter(({ stage }) => stage === 'queued').sort(byTurn);
    const holdOff = holdOffAt(at);
    return {
      station: settings.id,
      timezone: settings.timezone,
      time: iso(now),
      unattended: isUnattended(at),
      holdOff: holdOff && { until: iso(holdOff.until), who: holdOff.who },
      outputUp,
      ...this.outputWatch.levels,
      onAir: onAir && {
        ...alertStatus(onAir, settings),
        since,
        header: state.onAir?.start.header ?? relayHeader(onAir.header, settings.id),
      },
      queued: queued.map((copy) => this.waitingStatus(copy)),
      held: held.map((copy) => this.waitingStatus(copy)),
      inputs: this.inputs.map(({ status }) => ({ ...status, lastTest: this.lastTests.get(status.name) })),
      feeds: this.config().feeds.map(({ name }) => ({
        name,
        up: this.feedsUp.has(name),
        lastTest: this.lastTests.get(name),
      })),
      units: this.units.length > 0 ? this.units.map(({ name, isUp }) => ({ name, up: isUp })) : undefined,
      alarms: [...state.alarms.values()].map(({ entry, seenBy }) => ({ ...entry, ...alarmWords(entry), seenBy })),
    };
  }

  /** What has become of the alerts that were lately held, queued or aired. */
  recentAlerts(): RecentAlert[] {
    return recentAlerts(this.dispatcher.situation);
  }

  /** Logs the order under `who` and carries it out. Rejects with a UsageError that says why not. */
  order(order: Order, who: string): Promise<Receipt> {
    return this.orders.carryOut(order, who);
  }

  /** Throws a UsageError that names the field. */
  preview(draft: Draft): Preview {
    return this.orders.own.preview(draft);
  }

  hear(script: Script): Promise<MessagePreview> {
    return this.orders.own.hear(script);
  }

  /** Logs something that a person did outside the box, such as signing in. */
  logAction(who: string, action: string, reason: string): void {
    this.dispatcher.log({ type: 'operator', who, action, reason });
    this.dispatcher.settle();
  }

  /** Raises the alarm that something of the kind is not in the log, or with no `fault` clears it. */
  setLogFault(what: string, fault?: string): void {
    this.dispatcher.setAlarm('journal', what, fault, 'it is in the log now');
  }

  /** A WAV of the voice that a held or queued alert would air, in pieces. */
  async heldAudio(alert: string): Promise<Uint8Array[] | undefined> {
    await this.capFetcher.speakNow(alert);
    return this.voices.preview(alert);
  }

  /** This and `onAudio` return the function that ends them. Listeners run on the box's loop and must not block. */
  onEntry(listener: EntryListener): () => void {
    this.dispatcher.listeners.add(listener);
    return () => this.dispatcher.listeners.delete(listener);
  }

  onAudio(name: string, listener: (samples: Float32Array, rate: number) => void): () => void {
    const input = this.inputs.find((candidate) => candidate.name === name);
    if (!input) throw new UsageError(`no input is named "${name}"`);
    input.taps.add(listener);
    return () => input.taps.delete(listener);
  }

  private waitingStatus(copy: AlertCopy): AlertStatus {
    const at = this.dispatcher.situation;
    const airsAt = airTime(at, copy);
    const lengthMs = transmissionMs(at, copy);
    const afterEom = copy.ruling.voice ? secondsOf(this.capFetcher.laterLanguages(copy)) : 0;
    const isKnown = lengthMs !== undefined && afterEom !== undefined;
    return {
      ...alertStatus(copy, at.plant.settings),
      airsAt: airsAt === undefined ? undefined : iso(airsAt),
      seconds: isKnown ? Math.ceil(lengthMs / SECOND_MS + afterEom) : undefined,
    };
  }
}
