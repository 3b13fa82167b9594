// The box as its operators see it.
import { concat } from '../../audio/pcm.js';
import { wavBytes } from '../../audio/write.js';
import type { EntryFilter } from '../../journal/journal.js';
import { UsageError } from '../../same/errors.js';
import { parseHeader } from '../../same/header.js';
import type { StationAlert } from '../../station/alert.js';
import { TEST_EVENTS } from '../../station/compliance.js';
import { isReception } from '../../station/proof/proofs.js';
import type { Entry } from '../../station/entries.js';
import type { OutputWatch } from '../air/output-watch.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { Dispatcher } from '../dispatcher.js';
import type { MonitoredInput } from '../inputs/monitored-input.js';
import type { Orders } from './orders.js';
import type { AlertStatus, Draft, Order, Preview, Receipt, Status } from './messages.js';

const PREVIEW_SECONDS = 180;
const TESTS_LOOKED_AT = 50;

const iso = (time: number): string => new Date(time).toISOString();

function isTest(entry: Entry): entry is Entry & { input: string } {
  return isReception(entry) && TEST_EVENTS.includes(parseHeader(entry.header).event);
}

function alertStatus(
  { id, header, text, input, validation, reason, received, airsAt, expires }: StationAlert,
  since = received,
): AlertStatus {
  return {
    alert: id,
    header,
    text,
    input,
    validation,
    reason,
    since: iso(since),
    airsAt: airsAt === undefined ? undefined : iso(airsAt),
    expires: iso(expires),
  };
}

export class FrontPanel {
  readonly feedsUp = new Set<string>();
  private readonly lastTests = new Map<string, string>();

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly inputs: MonitoredInput[],
    private readonly voices: VoiceStore,
    private readonly orders: Orders,
    private readonly outputWatch: OutputWatch,
  ) {
    const note = (entry: Entry): void => {
      if (isTest(entry) && entry.time > (this.lastTests.get(entry.input) ?? '')) {
        this.lastTests.set(entry.input, entry.time);
      }
    };
    const limit = TESTS_LOOKED_AT * inputs.length + 1;
    for (const event of TEST_EVENTS) {
      const filter: EntryFilter = { event, types: ['header', 'cap'], newestFirst: true, limit };
      dispatcher.records.read((journal) => journal.query(filter), []).forEach(note);
    }
    dispatcher.listeners.add(note);
  }

  status(): Status {
    const { station, config } = this.dispatcher;
    const { onAir, unattended, outputUp } = station.view;
    return {
      station: config.station.id,
      timezone: config.station.timezone,
      time: iso(this.dispatcher.now()),
      unattended,
      outputUp,
      ...this.outputWatch.levels,
      onAir: onAir && { ...alertStatus(onAir.alert, onAir.since), header: onAir.header },
      queued: station.view.queue().map((alert) => alertStatus(alert)),
      held: station.alerts.filter(({ state }) => state === 'held').map((alert) => alertStatus(alert)),
      inputs: this.inputs.map(({ status }) => ({ ...status, lastTest: this.lastTests.get(status.name) })),
      feeds: config.feeds.map(({ name }) => ({ name, up: this.feedsUp.has(name), lastTest: this.lastTests.get(name) })),
      alarms: station.alarms.standing,
    };
  }

  /** Journals the order under `who` and carries it out. Rejects with a UsageError that says why not. */
  order(order: Order, who: string): Promise<Receipt> {
    return this.orders.carryOut(order, who);
  }

  /** Throws a UsageError that names the field. */
  preview(draft: Draft): Preview {
    return this.orders.preview(draft);
  }

  /** Journals something that a person did outside the box, such as signing in. */
  witness(who: string, action: string, reason: string): void {
    this.dispatcher.log({ type: 'operator', who, action, reason });
    this.dispatcher.settle();
  }

  /** A WAV of the voice that a held or queued alert would air. */
  heldAudio(alert: string): Buffer | undefined {
    const samples = concat(this.voices.preview(alert, PREVIEW_SECONDS));
    return samples.length > 0 ? wavBytes(samples, this.dispatcher.rate) : undefined;
  }

  /** This and `onAudio` return the function that ends them. Listeners run on the box's loop and must not block. */
  onEntry(listener: (entry: Entry) => void): () => void {
    this.dispatcher.listeners.add(listener);
    return () => this.dispatcher.listeners.delete(listener);
  }

  onAudio(name: string, listener: (samples: Float32Array, rate: number) => void): () => void {
    const input = this.inputs.find((candidate) => candidate.name === name);
    if (!input) throw new UsageError(`no input is named "${name}"`);
    input.taps.add(listener);
    return () => input.taps.delete(listener);
  }
}
