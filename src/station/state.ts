// The station's state, and the three decisions that change it: relay, hold and log.
import type { Action, AirResult } from './actions.js';
import { Alarms } from './alarms.js';
import { isTimely, nameOf, type StationAlert } from './alert.js';
import { CapHistory } from './cap-history.js';
import { Duplicates } from './duplicates.js';
import type { DecisionEntry, EntryBody, Expectation } from './entries.js';
import type { StationSettings } from './settings.js';

/** Why an alert was cut short. cut-short.ts says what follows from each cause. */
export interface Cut {
  cause: 'fault' | 'ean' | 'replaced' | 'abort';
  reason: string;
}

/** An alert's time on air: `lead` before its header, `open` until its EOM is out, `closed` after. */
export interface OnAir {
  alert: StationAlert;
  phase: 'lead' | 'open' | 'closed';
  since: number;
  /** The header as we sent it. */
  header: string;
  cut?: Cut;
  /** Left open with nothing playing. Its EOM goes first when the output is up. */
  stranded?: boolean;
  /** What had gone out by its first EOM, or by the fault that stranded it. */
  heard?: AirResult;
  /** A command that connects us to the transmitter has failed. */
  chainFault?: string;
}

export class StationState {
  /** Held, queued and on air, in order of arrival. */
  alerts: StationAlert[] = [];
  /** Valid copies that were set aside, oldest first. See spares.ts. */
  spares: StationAlert[] = [];
  onAir?: OnAir;
  outputUp = false;
  stopping = false;
  /** The operator's switch, while it differs from the configuration. */
  override?: boolean;
  readonly duplicates = new Duplicates();
  readonly capHistory = new CapHistory();
  readonly alarms = new Alarms((entry, now) => this.log(entry, now));
  actions: Action[] = [];

  constructor(
    public settings: StationSettings,
    public installation: Installation,
  ) {}

  get unattended(): boolean {
    return this.override ?? this.settings.unattended;
  }

  find(id: string): StationAlert | undefined {
    return this.alerts.find((alert) => alert.id === id);
  }

  /** By priority, then by arrival (the sort is stable). */
  queue(): StationAlert[] {
    return this.alerts
      .filter(({ state }) => state === 'queued')
      .sort((a, b) => b.verdict.priority - a.verdict.priority);
  }

  log(entry: EntryBody, now: number): void {
    this.actions.push({ type: 'log', entry: { ...entry, time: new Date(now).toISOString() } });
  }

  relay(alert: StationAlert, reason: string, now: number, who?: string): void {
    this.keep(alert, { state: 'queued', reason, airsAt: undefined, who: who ?? alert.who, poll: undefined });
    this.decide(alert, { action: 'relay', reason, who: alert.who }, now);
  }

  countDown(alert: StationAlert, airsAt: number, reason: string, now: number): void {
    this.keep(alert, { state: 'held', reason, airsAt });
    this.decide(alert, { action: 'hold', reason, airsAt: new Date(airsAt).toISOString() }, now);
  }

  /** Waits for a person, if there is one. */
  offer(alert: StationAlert, reason: string, now: number): void {
    if (this.unattended) return this.miss(alert, `${reason}; it needs an operator, and the station is unattended`, now);
    this.keep(alert, { state: 'held', reason, airsAt: undefined, who: undefined, poll: undefined });
    this.decide(alert, { action: 'hold', reason }, now);
  }

  setAside(alert: StationAlert, reason: string, now: number, who?: string): void {
    this.keepAsSpare(alert);
    this.decide(alert, { action: 'log', reason, who }, now);
  }

  /** At a box with no output: sets aside an alert that another unit should air. */
  awaitOnAir(alert: StationAlert, expected: Expectation, now: number): void {
    const reason = `${alert.verdict.reason}; it should be heard on ${expected.on.join(' and ')}`;
    this.keepAsSpare(alert);
    this.decide(alert, { action: 'log', reason, expected }, now);
  }

  /** Sets aside an alert that somebody may have wanted on air. */
  miss(alert: StationAlert, reason: string, now: number, who?: string): void {
    this.setAside(alert, reason, now, who);
    const isOthersToAir = !this.installation.hasOutput && this.installation.airMonitors !== undefined;
    if (isOthersToAir) return;
    this.alarms.raise('not-aired', alert.id, `${nameOf(alert)} did not air: ${reason}`, now);
  }

  keep(alert: StationAlert, change: Partial<StationAlert>): void {
    Object.assign(alert, change);
    this.spares = this.spares.filter((other) => other !== alert);
    if (!this.alerts.includes(alert)) this.alerts = [...this.alerts, alert].sort((a, b) => a.received - b.received);
  }

  keepAsSpare(alert: StationAlert): void {
    this.remove(alert);
    const isFit =
      !alert.doubt && (alert.source === 'cap' || alert.isOthersBroadcast) && isTimely(alert, alert.received);
    if (isFit && !this.spares.includes(alert)) this.spares = [...this.spares, alert];
  }

  remove(alert: StationAlert): void {
    this.alerts = this.alerts.filter((other) => other !== alert);
  }

  private decide(
    { id, input, header }: StationAlert,
    decision: Pick<DecisionEntry, 'action' | 'reason' | 'airsAt' | 'who' | 'expected'>,
    now: number,
  ): void {
    this.log({ type: 'decision', alert: id, input, header, ...decision }, now);
  }
}

/** What the decisions need to know of the box around them. */
export interface Installation {
  hasOutput: boolean;
  hasFeeds: boolean;
  /** Their names, if there are any. */
  airMonitors?: string[];
  /** From taking the air to the first preamble: the hooks' lead time and the announcement. */
  leadMs: number;
  attentionMs: number;
  /** A header or EOM of this many characters, with its repeats and pauses. */
  threeBurstsMs: (characters: number) => number;
  /** The announcement after the EOM. */
  tailMs: number;
}
