// Logs the proof of what the air monitors hear, and raises the alarm for what they do not.
// station/proof says what proves an alert, and message/ how much of its voice was there.
import { Copy, type CopyOrigin } from '../../message/copy.js';
import { isFarBelow } from '../../modem/level.js';
import { parseHeader } from '../../same/header.js';
import { formatDuration, HOUR_MS } from '../../same/time.js';
import type { Entry } from '../../station/entries.js';
import { AirWatch, type Awaited } from '../../station/proof/air-watch.js';
import { type AirHeader, type AlertRecord, isAirHeader } from '../../station/proof/alert-records.js';
import { confirmationOf } from '../../station/proof/confirmation.js';
import { BLIND_SPOT, NOT_EXPECTED, receiptsOf } from '../../station/proof/proofs.js';
import { verdictFor } from '../../station/rules.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { Dispatcher } from '../dispatcher.js';
import { BlindSpots } from './blind-spots.js';
import { Hearing } from './hearing.js';
import { SourceVoices } from './source-voices.js';

/** How long a header that proves nothing is kept, in case its alert reaches us after it has aired. */
const UNCLAIMED_MS = HOUR_MS;

function nameOf(record: AlertRecord): string {
  const { event } = parseHeader(record.header);
  const input = receiptsOf(record).at(0)?.input;
  return input ? `${event} from ${input}` : `our own ${event}`;
}

export class AirMonitors {
  private readonly watch = new AirWatch();
  private readonly sources = new SourceVoices();
  private hearings: Hearing[] = [];
  private latest?: AirHeader;
  /** Something was logged since the hearings were last matched to alerts. */
  private hasNews = true;
  private readonly blindSpots: BlindSpots;

  constructor(
    private readonly dispatcher: Dispatcher,
    voices: VoiceStore,
    recent: Entry[],
  ) {
    this.blindSpots = new BlindSpots(dispatcher.now());
    for (const header of this.watch.restore(recent)) {
      const hadEom = recent.some((entry) => entry.type === 'eom' && entry.alert === header.alert);
      this.hearings.push(new Hearing(header, undefined, hadEom ? 'eom' : undefined));
    }
    voices.onCopy = (copy) => this.sources.add(copy);
    dispatcher.listeners.add((entry) => this.saw(entry));
    dispatcher.clockListeners.add((stepMs) => this.clockStepped(stepMs));
  }

  get awaited(): readonly Awaited[] {
    return this.watch.awaited;
  }

  /** The copies from CAP of the alerts that are awaited. */
  get awaitedCapCopies(): string[] {
    const receipts = byAlert(this.watch.awaited).flatMap(({ record }) => receiptsOf(record));
    return receipts.filter(({ type }) => type === 'cap').map(({ alert }) => alert);
  }

  /** Whether a comparison is under way. */
  get isBusy(): boolean {
    return this.hearings.some(({ record }) => record);
  }

  /** Call once the station has been told of the header. The copy takes the message that follows, and never airs. */
  open(origin: CopyOrigin): Copy {
    this.dispatcher.settle();
    const copy = new Copy(origin, this.dispatcher.rate);
    copy.keepsSamples = false;
    if (this.latest?.alert !== origin.id) return copy;
    copy.endless = parseHeader(this.latest.header).event === 'EAN';
    this.hearings.push(new Hearing(this.latest, copy));
    return copy;
  }

  tick(): void {
    if (this.hasNews) this.matchHearings();
    this.hearings = this.hearings.filter((hearing) => !this.conclude(hearing));
    this.excuseWithdrawn();
    this.raiseOverdue();
    this.sources.tidy(this.dispatcher.steadyMs(), (id) => this.isWanted(id));
  }

  private saw(entry: Entry): void {
    if (isAirHeader(entry)) this.latest = entry;
    this.watch.take(entry);
    this.blindSpots.take(entry);
    this.hasNews = true;
  }

  private clockStepped(stepMs: number): void {
    this.watch.clockStepped(stepMs);
    this.blindSpots.clockStepped(stepMs);
    for (const hearing of this.hearings) {
      hearing.header = { ...hearing.header, time: new Date(Date.parse(hearing.header.time) + stepMs).toISOString() };
    }
  }

  private isWanted(id: string): boolean {
    const record = this.watch.recordOf(id);
    const isYetToAir = this.dispatcher.station.alerts.some((alert) => this.watch.recordOf(alert.id) === record);
    return isYetToAir || [...this.watch.awaited, ...this.hearings].some((user) => user.record === record);
  }

  private matchHearings(): void {
    const { watch } = this;
    this.hasNews = false;
    watch.forgetOld(this.dispatcher.now());
    for (const hearing of this.hearings) {
      const { header } = hearing;
      const isCrosstalk = watch.levelsElsewhere(header).some((dbfs) => isFarBelow(header.levelDbfs, dbfs));
      hearing.record = isCrosstalk ? undefined : watch.alertProvedBy(header, hearing.ruledOut);
    }
  }

  /** Answers whether the hearing is done with. */
  private conclude(hearing: Hearing): boolean {
    const { dispatcher } = this;
    const { record, header } = hearing;
    const isCompared = hearing.compare(record ? this.sources.of(record) : [], dispatcher.steadyMs());
    if (!record) return hearing.isOver && dispatcher.now() > Date.parse(header.time) + UNCLAIMED_MS;
    if (!isCompared) return false;
    const { input = '' } = receiptsOf(record)[0];
    const { voice: isVoiceDue } = verdictFor(dispatcher.config.station, parseHeader(record.header), input);
    const { ending, voiceShare, hasVoice } = hearing;
    const message = { ending, voiceShare, hasVoice, isVoiceDue };
    const confirmation = confirmationOf(record, header, message, dispatcher.config.station.id);
    if (!confirmation) {
      hearing.ruledOut.add(record);
      this.hasNews = true;
      return false;
    }
    dispatcher.log(confirmation);
    this.watch.settle(record, [header.input]);
    if (confirmation.late) {
      const [lateness] = confirmation.problems;
      dispatcher.setAlarm('late', confirmation.alert, `${nameOf(record)} was late on ${header.input}: ${lateness}`);
    }
    return true;
  }

  private excuseWithdrawn(): void {
    const { dispatcher } = this;
    for (const { record, alert, inputs } of byAlert(this.watch.awaited)) {
      const hasAired = record.entries.some(({ type }) => type === 'transmit');
      const why = hasAired ? undefined : dispatcher.station.whyWithdrawn(alert);
      if (!why) continue;
      this.watch.settle(record, inputs);
      const reason = `${nameOf(record)} need not be heard on air: it was ${why}`;
      dispatcher.log({ type: 'system', what: NOT_EXPECTED, alert, reason });
    }
  }

  private raiseOverdue(): void {
    const isBeingHeard = ({ record, input, dueAt }: Awaited): boolean =>
      this.hearings
        .filter((hearing) => hearing.record === record)
        .some(({ header }) => header.input === input && Date.parse(header.time) <= dueAt);
    const overdue = this.watch.awaited.filter((one) => this.dispatcher.now() > one.dueAt && !isBeingHeard(one));
    for (const { record, alert, inputs, dueAt } of byAlert(overdue)) {
      const since = Date.parse(receiptsOf(record).at(0)?.time ?? record.entries[0].time);
      const fault = `${nameOf(record)} was not heard on ${inputs.join(' or ')} within ${formatDuration(dueAt - since)}`;
      const doubts = new Set(inputs.flatMap((input) => this.logBlindSpot(alert, input, since) ?? []));
      this.watch.settle(record, inputs);
      this.dispatcher.setAlarm('not-heard', alert, [fault, ...doubts].join('; '));
    }
  }

  private logBlindSpot(alert: string, input: string, since: number): string | undefined {
    const reason = this.blindSpots.since(since, input);
    if (reason) this.dispatcher.log({ type: 'system', what: BLIND_SPOT, alert, input, reason });
    return reason;
  }
}

function byAlert(awaited: readonly Awaited[]): (Awaited & { inputs: string[] })[] {
  const firsts = awaited.filter((one) => one === awaited.find(({ record }) => record === one.record));
  return firsts.map((first) => ({
    ...first,
    inputs: awaited.filter(({ record }) => record === first.record).map(({ input }) => input),
  }));
}
