// What to do with an alert, and when. Events and the time go in; `advance` gives back the actions that follow.
import { UsageError } from '../same/errors.js';
import type { Action } from './actions.js';
import { isNotice, type Alarm, type Alarms } from './alarms.js';
import { capAlert, heardAlert, isTimely, nameOf, newAlert, type Alert } from './alert.js';
import { sameAlert } from './duplicates.js';
import type { CapEntry, Entry, EntryBody, HeaderEntry, OperatorEntry } from './entries.js';
import { admit } from './intake.js';
import { Lineup, type Plant } from './state.js';
import { restore } from './restore.js';
import type { StationSettings } from './settings.js';
import { advanceTurn, closeTurn, cutTurn, freeTurn, loseOutput, openTurn } from './on-air.js';
import { advanceWaiting } from './waiting.js';
import { withdraw } from './withdrawal.js';

export interface OwnAlert {
  id: string;
  header: string;
  voiceMs: number;
  reason: string;
  /** Absent for a scheduled test. */
  order?: Pick<OperatorEntry, 'who' | 'agency' | 'requestId'>;
}

export class Station {
  private readonly lineup: Lineup;

  constructor(settings: StationSettings, plant: Plant) {
    this.lineup = new Lineup(settings, plant);
  }

  get alarms(): Alarms {
    return this.lineup.alarms;
  }

  /** Held, queued and on air. */
  get alerts(): readonly Alert[] {
    return this.lineup.alerts;
  }

  get view(): Readonly<Pick<Lineup, 'turn' | 'unattended' | 'outputUp' | 'queue' | 'find'>> {
    return this.lineup;
  }

  /** Call after every event, and as time passes. */
  advance(now: number): Action[] {
    this.lineup.alarms.lapse(now);
    advanceWaiting(this.lineup, now);
    advanceTurn(this.lineup, now);
    return this.lineup.actions.splice(0);
  }

  restore(entries: Entry[], alarms: Alarm[], now: number): void {
    restore(this.lineup, entries, alarms, now);
    this.configure(this.lineup.settings, this.lineup.plant, now);
  }

  /** Alerts that have been judged keep their verdicts. */
  configure(settings: StationSettings, plant: Plant, now: number): void {
    Object.assign(this.lineup, { settings, plant });
    if (this.lineup.override === settings.unattended) this.setUnattended(settings.unattended, 'the configuration', now);
  }

  log(entry: EntryBody, now: number): void {
    this.lineup.log(entry, now);
  }

  heard(entry: HeaderEntry, now: number): void {
    this.log(entry, now);
    admit(this.lineup, heardAlert(this.lineup.settings, entry, now), now);
  }

  cap(entry: CapEntry, now: number): void {
    this.log(entry, now);
    withdraw(this.lineup, entry, now);
    const alert = capAlert(this.lineup.settings, entry, now);
    if (alert) admit(this.lineup, alert, now);
  }

  polled(id: string): void {
    const alert = this.lineup.find(id);
    if (alert) alert.poll = undefined;
  }

  fetched(id: string, whole: boolean): void {
    const alert = this.lineup.find(id);
    if (alert) alert.audio = whole ? 'ready' : 'lacking';
  }

  measured(id: string, voiceMs: number): void {
    const alert = this.lineup.find(id);
    if (alert) alert.voiceMs = voiceMs;
  }

  output(up: boolean): void {
    if (up) this.lineup.outputUp = true;
    else loseOutput(this.lineup);
  }

  opened(now: number): boolean {
    return openTurn(this.lineup, now);
  }

  closed(result: { voice: boolean; whole: boolean }, now: number): void {
    closeTurn(this.lineup, result, now);
  }

  freed(): void {
    freeTurn(this.lineup);
  }

  stop(): void {
    this.lineup.stopping = true;
    cutTurn(this.lineup, { outcome: 'interrupted', reason: 'the box was stopped', then: 'offer' });
  }

  /** Countdowns keep their length. A header's validity can shrink with the step, and never grows. */
  clockStepped(stepMs: number, now: number): void {
    // Alerts restored under a clock that was behind already carry true times.
    for (const alert of this.lineup.alerts.filter(({ received }) => received <= now - stepMs)) {
      alert.received += stepMs;
      alert.signOn += stepMs;
      alert.opens = Math.min(alert.opens, now);
      alert.expires += Math.min(0, stepMs);
      if (alert.airsAt !== undefined) alert.airsAt += stepMs;
      if (alert.poll) alert.poll.at += stepMs;
    }
    if (this.lineup.turn) this.lineup.turn.since += stepMs;
  }

  // An operator's orders. Each throws a UsageError, and changes nothing, if it cannot be carried out.

  originate({ id, header, voiceMs, reason, order }: OwnAlert, now: number): void {
    const { lineup } = this;
    if (lineup.settings.decoderOnly) throw new UsageError('a decoder-only station sends no alerts of its own');
    if (!lineup.plant.hasOutput) throw new UsageError('no output is configured');
    const alert = { ...newAlert(lineup.settings, { id, source: 'own', header }, now), voiceMs };
    if (lineup.duplicates.find(alert)?.standing === 'sent' || lineup.alerts.some((other) => sameAlert(other, alert))) {
      throw new UsageError(
        `this ${alert.fields.event} has already been sent this minute. A repeat must wait for the next (§11.44)`,
      );
    }
    if (order) this.log({ type: 'operator', action: 'originate', alert: id, reason, ...order }, now);
    lineup.relay(alert, reason, now, order?.who);
  }

  send(id: string, who: string, now: number): Alert {
    const alert = this.waiting(id);
    if (!isTimely(alert, now)) throw new UsageError(`the ${nameOf(alert)} is outside its valid period`);
    if (alert.state === 'queued') return alert;
    this.log({ type: 'operator', who, action: 'send', alert: id, reason: `sent the ${nameOf(alert)}` }, now);
    this.lineup.relay(alert, `sent by ${who}`, now, who);
    return alert;
  }

  drop(id: string, who: string, now: number): Alert {
    const alert = this.waiting(id);
    this.log({ type: 'operator', who, action: 'drop', alert: id, reason: `dropped the ${nameOf(alert)}` }, now);
    this.refuse(alert, `dropped by ${who}`, who, now);
    return alert;
  }

  abort(who: string, now: number): Alert {
    const { turn } = this.lineup;
    if (!turn) throw new UsageError('nothing is on air');
    const reason = `aborted by ${who}`;
    this.log(
      { type: 'operator', who, action: 'abort', alert: turn.alert.id, reason: `aborted the ${nameOf(turn.alert)}` },
      now,
    );
    cutTurn(this.lineup, { outcome: 'aborted', reason, then: 'nothing' });
    if (turn.phase === 'lead' && this.lineup.find(turn.alert.id))
      this.refuse(turn.alert, `${reason} before its header`, who, now);
    return turn.alert;
  }

  setUnattended(unattended: boolean, who: string, now: number): void {
    const word = unattended ? 'unattended' : 'attended';
    const configured = unattended === this.lineup.settings.unattended;
    this.lineup.override = configured ? undefined : unattended;
    this.log(
      {
        type: 'operator',
        who,
        action: 'mode',
        mode: configured ? 'configured' : word,
        reason: `the station is now ${word}`,
      },
      now,
    );
  }

  acknowledge(kind: string, subject: string | undefined, who: string, now: number): void {
    const alarms = this.alarms.standing.filter(
      (alarm) => alarm.kind === kind && (subject === undefined || alarm.subject === subject),
    );
    if (alarms.length === 0) throw new UsageError(`no ${kind} alarm is raised${subject ? ` for ${subject}` : ''}`);
    if (kind === 'missed-test')
      throw new UsageError('a missed-test alarm clears when a note on that source explains it');
    if (!isNotice(kind)) throw new UsageError(`the ${kind} alarm clears by itself when the fault is mended`);
    this.log({ type: 'operator', who, action: 'acknowledge', reason: `acknowledged the ${kind} alarm` }, now);
    for (const alarm of alarms) this.alarms.clear(kind, alarm.subject, `acknowledged by ${who}`, now);
  }

  private waiting(id: string): Alert {
    const alert = this.lineup.find(id);
    if (!alert) throw new UsageError(`no alert "${id}" is held or queued. It may have aired or expired`);
    if (alert.state === 'air') throw new UsageError(`the ${nameOf(alert)} is already on air`);
    return alert;
  }

  /** A person's no covers every copy, or a twin would air in its place. */
  private refuse(alert: Alert, reason: string, who: string, now: number): void {
    for (const copy of this.lineup.alerts.filter(
      (other) => other === alert || (other.state !== 'air' && sameAlert(other, alert)),
    )) {
      this.lineup.duplicates.note(copy, 'refused', now);
      if (copy.verdict.mandatory) this.lineup.miss(copy, reason, now, who);
      else this.lineup.setAside(copy, reason, now, who);
    }
  }
}
