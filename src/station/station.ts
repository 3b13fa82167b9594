// What to do with an alert, and when. Events and the time go in; `advance` gives back the actions that follow.
import { UsageError } from '../same/errors.js';
import { formatDuration } from '../same/time.js';
import type { Action, AirResult } from './actions.js';
import { isNotice, type Alarm, type Alarms } from './alarms.js';
import { heardAlert, isTimely, theAlert, newAlert, sameAlert, type StationAlert } from './alert.js';
import { admitDocument, takeOffWithdrawn } from './cap-intake.js';
import { abortBy } from './cut-short.js';
import type { CapEntry, Entry, EntryBody, HeaderEntry, OperatorEntry } from './entries.js';
import { admit } from './intake.js';
import { StationState, type Installation } from './state.js';
import { excuseFor } from './proof/expectation.js';
import { restoreStation } from './restore.js';
import type { StationSettings } from './settings.js';
import { advanceSpares, copiesOf } from './spares.js';
import { takeAir, endTransmission, cutOnAir, releaseAir, startHeader, strand, whyGiveWay } from './on-air.js';
import { CHAIN_FAULT } from './transmissions.js';
import { advanceWaiting } from './waiting.js';
import { reasonOf } from './withdrawal.js';

export interface OwnAlert {
  id: string;
  header: string;
  voiceMs: number;
  reason: string;
  /** Absent for a scheduled test. */
  order?: Pick<OperatorEntry, 'who' | 'agency' | 'requestId'>;
}

export class Station {
  private readonly state: StationState;

  constructor(settings: StationSettings, installation: Installation) {
    this.state = new StationState(settings, installation);
  }

  get alarms(): Alarms {
    return this.state.alarms;
  }

  /** Held, queued and on air. */
  get alerts(): readonly StationAlert[] {
    return this.state.alerts;
  }

  get view(): Readonly<Pick<StationState, 'onAir' | 'unattended' | 'outputUp' | 'queue' | 'find' | 'spares'>> {
    return this.state;
  }

  /** An alert that is held, queued or on air, or a spare copy of one. */
  findCopy(id: string): StationAlert | undefined {
    return this.state.find(id) ?? this.state.spares.find((spare) => spare.id === id);
  }

  /** The copies whose audio may air for an alert that is held, queued or on air. Its own is first. */
  copiesOf(id: string): StationAlert[] {
    const alert = this.state.find(id);
    return alert ? copiesOf(this.state, alert) : [];
  }

  /** Why an alert that another unit was to air need not, if CAP has withdrawn it. */
  whyWithdrawn(id: string): string | undefined {
    const alert = this.findCopy(id);
    const withdrawal = alert && excuseFor(this.state, alert);
    return withdrawal && reasonOf(withdrawal);
  }

  /** Call after every event, and as time passes. */
  advance(now: number): Action[] {
    this.state.alarms.lapse(now);
    takeOffWithdrawn(this.state, now);
    advanceSpares(this.state, now);
    advanceWaiting(this.state, now);
    takeAir(this.state, now);
    return this.state.actions.splice(0);
  }

  restore(entries: Entry[], alarms: Alarm[], now: number): void {
    restoreStation(this.state, entries, alarms, now);
    this.configure(this.state.settings, this.state.installation, now);
  }

  /** Alerts that have been judged keep their verdicts. */
  configure(settings: StationSettings, installation: Installation, now: number): void {
    Object.assign(this.state, { settings, installation });
    if (this.state.override === settings.unattended) this.setUnattended(settings.unattended, 'the configuration', now);
  }

  log(entry: EntryBody, now: number): void {
    this.state.log(entry, now);
  }

  heard(entry: HeaderEntry, now: number): void {
    this.log(entry, now);
    if (entry.airMonitor) return;
    admit(this.state, heardAlert(this.state.settings, entry, now), now);
  }

  cap(entry: CapEntry, now: number): void {
    this.log(entry, now);
    admitDocument(this.state, entry, now);
  }

  polled(id: string): void {
    const alert = this.state.find(id);
    if (alert) alert.poll = undefined;
  }

  fetched(id: string, whole: boolean): void {
    const alert = this.findCopy(id);
    if (alert) alert.audio = whole ? 'ready' : 'lacking';
  }

  measured(id: string, measures: Pick<StationAlert, 'voiceMs' | 'hasFailed' | 'holdsTheRest'>): void {
    const alert = this.findCopy(id);
    if (alert) Object.assign(alert, measures);
  }

  outputUp(): void {
    this.state.outputUp = true;
  }

  /** `heard` is what had gone out of a message. */
  outputDown(heard: AirResult | undefined, now: number): void {
    this.state.outputUp = false;
    strand(this.state, 'the output failed', heard, now);
  }

  stalled(stallMs: number, heard: AirResult | undefined, now: number): void {
    strand(this.state, `the box stalled for ${formatDuration(stallMs)}`, heard, now);
  }

  /** A command that switches the air chain has failed for this alert. */
  chainFailed(alert: string, reason: string, keepsItOffAir: boolean, now: number): void {
    const { onAir } = this.state;
    if (keepsItOffAir && onAir?.alert.id === alert) onAir.chainFault ??= reason;
    this.log({ type: 'system', what: keepsItOffAir ? CHAIN_FAULT : 'equipment-failure', alert, reason }, now);
    if (!keepsItOffAir) return;
    this.alarms.raise('interrupted', alert, `alert ${alert} may not have reached the transmitter: ${reason}`, now);
  }

  opened(now: number): boolean {
    return startHeader(this.state, now);
  }

  /** The message and the first EOM are out, so no fault from now on can cut it short. */
  eomSent(result: AirResult): void {
    if (this.state.onAir) this.state.onAir.heard ??= result;
  }

  closed(result: AirResult, now: number): void {
    endTransmission(this.state, result, now);
  }

  whyGiveWay(now: number): string | undefined {
    return whyGiveWay(this.state, now);
  }

  freed(now: number): void {
    releaseAir(this.state, now);
  }

  stop(): void {
    this.state.stopping = true;
    this.cutShort('the box was stopped');
  }

  /** A fault has spoilt what is on air, which can still be given its EOM. */
  cutShort(reason: string): void {
    cutOnAir(this.state, { cause: 'fault', reason });
  }

  /** Countdowns keep their length. A header's validity can shrink with the step, and never grows. */
  clockStepped(stepMs: number, now: number): void {
    // Alerts restored under a clock that was behind already carry true times.
    for (const alert of this.state.alerts.filter(({ received }) => received <= now - stepMs)) {
      alert.received += stepMs;
      alert.signOn += stepMs;
      alert.opens = Math.min(alert.opens, now);
      alert.expires += Math.min(0, stepMs);
      if (alert.airsAt !== undefined) alert.airsAt += stepMs;
      if (alert.poll) alert.poll.at += stepMs;
    }
    if (this.state.onAir) this.state.onAir.since += stepMs;
  }

  // An operator's orders. Each throws a UsageError, and changes nothing, if it cannot be carried out.

  originate({ id, header, voiceMs, reason, order }: OwnAlert, now: number): void {
    const { state } = this;
    if (state.settings.decoderOnly) throw new UsageError('a decoder-only station sends no alerts of its own');
    if (!state.installation.hasOutput) throw new UsageError('no output is configured');
    const alert = { ...newAlert(state.settings, { id, source: 'own', header }, now), voiceMs };
    if (state.duplicates.find(alert)?.rank === 'sent' || state.alerts.some((other) => sameAlert(other, alert))) {
      throw new UsageError(
        `this ${alert.fields.event} has already been sent this minute. A repeat must wait for the next (§11.44)`,
      );
    }
    if (order) this.log({ type: 'operator', action: 'originate', alert: id, reason, ...order }, now);
    state.relay(alert, reason, now, order?.who);
  }

  send(id: string, who: string, now: number): StationAlert {
    const alert = this.waiting(id);
    if (!isTimely(alert, now)) throw new UsageError(`${theAlert(alert)} is outside its valid period`);
    if (alert.state === 'queued') return alert;
    this.log({ type: 'operator', who, action: 'send', alert: id, reason: `sent ${theAlert(alert)}` }, now);
    this.state.relay(alert, `sent by ${who}`, now, who);
    return alert;
  }

  drop(id: string, who: string, now: number): StationAlert {
    const alert = this.waiting(id);
    this.log({ type: 'operator', who, action: 'drop', alert: id, reason: `dropped ${theAlert(alert)}` }, now);
    this.refuse(alert, `dropped by ${who}`, who, now);
    return alert;
  }

  abort(who: string, now: number): StationAlert {
    const { onAir } = this.state;
    if (!onAir) throw new UsageError('nothing is on air');
    const cut = abortBy(who);
    this.log(
      { type: 'operator', who, action: 'abort', alert: onAir.alert.id, reason: `aborted ${theAlert(onAir.alert)}` },
      now,
    );
    cutOnAir(this.state, cut);
    const isYetToAir = onAir.phase !== 'open' && this.state.find(onAir.alert.id) !== undefined;
    if (isYetToAir) this.refuse(onAir.alert, `${cut.reason} before its header`, who, now);
    return onAir.alert;
  }

  setUnattended(unattended: boolean, who: string, now: number): void {
    const word = unattended ? 'unattended' : 'attended';
    const configured = unattended === this.state.settings.unattended;
    this.state.override = configured ? undefined : unattended;
    const mode = configured ? 'configured' : word;
    this.log({ type: 'operator', who, action: 'mode', mode, reason: `the station is now ${word}` }, now);
  }

  acknowledge(kind: string, subject: string | undefined, who: string, now: number): void {
    const alarms = this.alarms.standing.filter(
      (alarm) => alarm.kind === kind && (subject === undefined || alarm.subject === subject),
    );
    if (alarms.length === 0) throw new UsageError(`no ${kind} alarm is raised${subject ? ` for ${subject}` : ''}`);
    if (kind === 'missed-test') {
      throw new UsageError('a missed-test alarm clears when a note on that source explains it');
    }
    if (!isNotice(kind)) throw new UsageError(`the ${kind} alarm clears by itself when the fault is mended`);
    this.log({ type: 'operator', who, action: 'acknowledge', reason: `acknowledged the ${kind} alarm` }, now);
    for (const alarm of alarms) this.alarms.clear(kind, alarm.subject, `acknowledged by ${who}`, now);
  }

  private waiting(id: string): StationAlert {
    const alert = this.state.find(id);
    if (!alert) throw new UsageError(`no alert "${id}" is held or queued. It may have aired or expired`);
    if (alert.state === 'air') throw new UsageError(`${theAlert(alert)} is already on air`);
    return alert;
  }

  /** A person's no covers every copy, or a twin would air in its place. */
  private refuse(alert: StationAlert, reason: string, who: string, now: number): void {
    const isWaitingCopy = (other: StationAlert): boolean => other.state !== 'air' && sameAlert(other, alert);
    for (const copy of this.state.alerts.filter((other) => other === alert || isWaitingCopy(other))) {
      this.state.duplicates.note(copy, 'refused', now);
      if (copy.verdict.mandatory) this.state.miss(copy, reason, now, who);
      else this.state.setAside(copy, reason, now, who);
    }
  }
}
