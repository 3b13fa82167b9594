// All that the station knows, and `apply`, which alone changes it. It takes only entries and consults no rule, so the
// running box, a restart, the Log and the report come to the same state from the same journal.
import { alertKey, parseHeader } from '../same/header.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../same/time.js';
import { alarmKey, type StandingAlarms } from './alarms.js';
import {
  type AirHeader,
  type Alert,
  type AlertCopy,
  type Awaited,
  isInHand,
  type Transmission,
  waitingCopy,
} from './alert.js';
import type {
  AlarmEntry,
  CapEntry,
  ConfirmationEntry,
  DecisionEntry,
  Entry,
  Expectation,
  OperatorEntry,
  SystemEntry,
  TransmitEntry,
} from './entries.js';
import { alertOf, type Arrival, copyIdOf, mayBringCopy, newCopy, sourceOf } from './matching.js';

/** How long an alert is remembered. The longest valid period is 99 h 30 min. */
export const MEMORY_MS = 5 * DAY_MS;
/** A smaller step is the ordinary correction of a clock. */
const JUMP_MS = MINUTE_MS;
/** After a jump nothing is given up as expired, and no test is sent, for this long. It may jump back. */
export const CLOCK_DOUBT_MS = 10 * MINUTE_MS;
/** The network sets the clock this soon after a start. One that boots in a US zone's time is out by over three hours. */
const BOOT = { setWithinMs: 1.5 * MINUTE_MS, wrongZoneMs: 3 * HOUR_MS };
const STAGES = { relay: 'queued', hold: 'held', log: 'set-aside' } as const;

export class StationState {
  /** Oldest first. */
  readonly alerts = new Set<Alert>();
  readonly byKey = new Map<string, Alert[]>();
  readonly copies = new Map<string, AlertCopy>();
  readonly airHeaders = new Map<string, AirHeader>();
  /** Every copy that is held or queued. */
  readonly waiting = new Set<AlertCopy>();
  /** CAP Updates and Cancels, by the reference or weather event that they name. A feed may list them ahead of it. */
  readonly withdrawals = new Map<string, { entries: CapEntry[]; bornMs: number }>();
  readonly alarms: StandingAlarms = new Map();
  /** When each input or unit last ceased to be down, silent or unrecorded, by that alarm's key. */
  readonly mendedAt = new Map<string, number>();
  onAir?: Transmission;
  /** The attended switch, while it differs from the configuration. True is unattended. */
  override?: boolean;
  /** Automation has asked that timed alerts wait. */
  holdOff?: { since: number; until: number; who: string };
  boot = { at: -Infinity, offMs: 0, followedCrash: false };
  /** In good order, since it last started. */
  hasStopped = false;
  lastLogged?: number;
  /** The last entry that a running box must have logged. A backup says nothing of how its box came to stop. */
  lastRunning?: number;
  /** When the clock last jumped, or the box last started hours from its last entry. */
  jumpedAt?: number;
  /** The entries since the start, and how far the clock has been stepped in that time. */
  sinceStart = new WeakSet<Entry>();
  steppedMs = 0;
  /** See `runningBetween`. */
  runningMs = 0;
}

/** The time between two entries, as far as it can be trusted. Memory goes by this, so no wrong clock can wipe it. */
export function runningBetween(earlier: number | undefined, later: Entry): number {
  const isStep = later.type === 'system' && later.what === 'clock-step';
  if (earlier === undefined || isStep) return 0;
  return Math.min(DAY_MS, Math.max(0, Date.parse(later.time) - earlier));
}

export function hasClockJumped({ jumpedAt = -Infinity }: StationState, withinMs: number, now: number): boolean {
  return Math.abs(now - jumpedAt) < withinMs;
}

function forget(state: StationState, alert: Alert): void {
  const key = alertKey(alert.header);
  const others = state.byKey.get(key)?.filter((other) => other !== alert) ?? [];
  if (others.length > 0) state.byKey.set(key, others);
  else state.byKey.delete(key);
  state.alerts.delete(alert);
  for (const { id } of alert.copies) state.copies.delete(id);
  for (const { entry } of alert.airHeaders) state.airHeaders.delete(entry.alert);
}

function forgetOld(state: StationState): void {
  const before = state.runningMs - MEMORY_MS;
  for (const alert of state.alerts) {
    if (alert.bornMs >= before) break;
    if (!alert.copies.some(isInHand)) forget(state, alert);
  }
  for (const [reference, { bornMs }] of state.withdrawals) {
    if (bornMs >= before) break;
    state.withdrawals.delete(reference);
  }
}

function newAlert(state: StationState, { alert: id, header }: Arrival): Alert {
  const story = { entries: [], copies: [], waiting: [], transmissions: [], airHeaders: [], awaited: [] };
  const alert: Alert = {
    id,
    header,
    fields: parseHeader(header),
    ...story,
    alarmed: new Set(),
    bornMs: state.runningMs,
  };
  state.alerts.add(alert);
  state.byKey.set(alertKey(header), [...(state.byKey.get(alertKey(header)) ?? []), alert]);
  return alert;
}

function addToAlert(state: StationState, entry: Arrival): void {
  const source = sourceOf(entry);
  const alert = (): Alert => (source !== 'own' && alertOf(state.byKey, entry.header, source)) || newAlert(state, entry);
  if (source === 'air-monitor' && entry.type === 'header') {
    const heard = { alert: alert(), entry, fields: parseHeader(entry.header), heardAt: Date.parse(entry.time) };
    heard.alert.airHeaders.push(heard);
    state.airHeaders.set(entry.alert, heard);
  } else if (source !== 'air-monitor' && entry.ruling) {
    const copy = newCopy(alert(), entry, source, entry.ruling);
    copy.alert.copies.push(copy);
    state.copies.set(copy.id, copy);
  }
}

function setStage(state: StationState, copy: AlertCopy, stage: AlertCopy['stage']): void {
  const { alert } = copy;
  copy.stage = stage;
  alert.waiting = alert.waiting.filter((other) => other !== copy);
  state.waiting.delete(copy);
  if (stage !== 'held' && stage !== 'queued') return;
  alert.waiting.push(copy);
  state.waiting.add(copy);
  alert.chosen = copy;
  alert.isMissed = false;
  alert.alarmed.delete('not-aired');
}

/** Each transmission of ours is awaited anew. Otherwise the first limit stands, unless only a unit's word set it. */
function expect(copy: AlertCopy, basis: Awaited['basis'], expected?: Expectation): void {
  if (!expected) return;
  const { on, by, stations, units = [] } = expected;
  const { awaited } = copy.alert;
  const checkpoints = [
    ...on.map((input) => ({ input, isUnit: false, station: stations?.[input] })),
    ...units.map(({ unit, station }) => ({ input: unit, isUnit: true, station })),
  ];
  for (const checkpoint of checkpoints) {
    const wait = { ...checkpoint, basis, copy, by, dueAt: Date.parse(by) };
    const earlier = awaited.find(({ input, station }) => input === checkpoint.input && station === checkpoint.station);
    if (!earlier) awaited.push(wait);
    else if (basis === 'ours') Object.assign(earlier, wait, { isOverdue: false, isExcused: false });
    else if (basis === 'rules' && earlier.basis === 'unit') Object.assign(earlier, wait);
  }
}

function applyDecision(state: StationState, copy: AlertCopy, entry: DecisionEntry): void {
  // A copy that takes another's place never puts off its countdown.
  const countdown = waitingCopy(copy.alert)?.airsAt ?? Infinity;
  copy.airsAt = entry.airsAt === undefined ? undefined : Math.min(countdown, Date.parse(entry.airsAt));
  copy.decision = entry;
  copy.order = undefined;
  copy.chainFault = undefined;
  setStage(state, copy, STAGES[entry.action]);
  if (entry.missed) Object.assign(copy.alert, { chosen: copy, isMissed: true });
  expect(copy, 'rules', entry.expected);
}

function applyStart(state: StationState, copy: AlertCopy, start: TransmitEntry & Entry): void {
  const { alert, chainFault } = copy;
  const wasSentByHand = copy.decision?.who !== undefined;
  state.onAir = { copy, start, startedAt: Date.parse(start.time), wasSentByHand, doubt: chainFault };
  alert.transmissions.push(state.onAir);
  if (copy.source === 'own') copy.received = alert.transmissions[0].startedAt;
  setStage(state, copy, 'on-air');
  expect(copy, 'ours', start.expected);
}

function applyEnd(state: StationState, copy: AlertCopy, end: TransmitEntry & Entry): void {
  const transmission = copy.alert.transmissions.at(-1);
  if (transmission) Object.assign(transmission, { end, endedAt: Date.parse(end.time) });
  state.onAir = undefined;
  copy.alert.alarmed.delete('interrupted');
  setStage(state, copy, end.cause === 'fault' || end.cause === 'ean' ? 'cut' : 'aired');
}

/** A header that was altered on its way to air began an alert of its own, and now joins the one that it proves. */
function applyConfirmation(state: StationState, alert: Alert, entry: ConfirmationEntry): void {
  const heard = state.airHeaders.get(entry.copy);
  if (!heard) return;
  heard.confirmation = entry;
  if (entry.late) alert.alarmed.delete('late');
  if (entry.flaws?.length) alert.alarmed.delete('unconfirmed');
  const stray = heard.alert;
  if (stray === alert) return;
  heard.alert = alert;
  alert.airHeaders.push(heard);
  alert.entries.push(...stray.entries.filter((other) => copyIdOf(other) === entry.copy));
  stray.entries = stray.entries.filter((other) => copyIdOf(other) !== entry.copy);
  stray.airHeaders = stray.airHeaders.filter((other) => other !== heard);
  if (stray.entries.length === 0) forget(state, stray);
}

function applyOrder(copy: AlertCopy, entry: OperatorEntry): void {
  const transmission = copy.alert.transmissions.at(-1);
  const isAbort = entry.action === 'abort';
  if (!isAbort || copy.stage === 'queued') copy.order = entry;
  else if (transmission && transmission.cut?.cause !== 'abort') {
    transmission.cut = { cause: 'abort', reason: `aborted by ${entry.who}` };
  }
}

function applyNews(copy: AlertCopy, { what, input, link, source, cause, heard, expected, reason }: SystemEntry): void {
  const { transmissions, awaited } = copy.alert;
  const transmission = transmissions.at(-1);
  if (what === 'cap-audio' && source) copy.audio = source;
  if (what === 'not-expected') for (const wait of awaited) wait.isExcused = true;
  for (const wait of awaited.filter((one) => one.input === input)) {
    wait.wasBlind ||= what === 'blind-spot';
    wait.hasFailedLink ||= link !== undefined;
  }
  expect(copy, 'rules', expected);
  // A command may fail before the header, or time out after the EOM.
  if (what === 'air-chain' && copy.stage === 'queued') copy.chainFault ??= reason;
  if (!transmission || copy.stage === 'queued') return;
  if (what === 'air-chain') transmission.doubt ??= reason;
  if (what === 'message-sent') transmission.isMessageSent = true;
  if (what === 'cut' && cause) transmission.cut ??= { cause, reason };
  if (heard) transmission.heard ??= heard;
}

function applyAlarmAbout(copy: AlertCopy, { kind, on, units = [], reason, time }: AlarmEntry & Entry): void {
  const { alert } = copy;
  const transmission = alert.transmissions.at(-1);
  alert.alarmed.add(kind);
  if (kind === 'not-aired') Object.assign(alert, { chosen: copy, isMissed: true });
  for (const wait of alert.awaited) {
    const isUnheard = kind === 'not-heard' && (on?.includes(wait.input) ?? true);
    if (!isUnheard && !units.includes(wait.input)) continue;
    wait.isOverdue = true;
    // A unit's word brings the limit forward.
    if (Date.parse(time) < wait.dueAt) wait.by = time;
  }
  const seemsWhole = transmission && (transmission.end?.outcome ?? 'complete') === 'complete';
  if (kind === 'interrupted' && seemsWhole) transmission.doubt ??= reason;
}

function applyToCopy(state: StationState, copy: AlertCopy, entry: Entry): void {
  if (entry.type === 'decision') applyDecision(state, copy, entry);
  if (entry.type === 'transmit') (entry.phase === 'start' ? applyStart : applyEnd)(state, copy, entry);
  if (entry.type === 'confirmation') applyConfirmation(state, copy.alert, entry);
  if (entry.type === 'unit') expect(copy, 'unit', entry.expected);
  if (entry.type === 'operator') applyOrder(copy, entry);
  if (entry.type === 'system') applyNews(copy, entry);
  if (entry.type === 'alarm' && entry.state === 'raised') applyAlarmAbout(copy, entry);
}

function applyWithdrawals(state: StationState, entry: CapEntry): void {
  function add(named: string, withdrawal: CapEntry): void {
    const earlier = state.withdrawals.get(named)?.entries ?? [];
    state.withdrawals.delete(named);
    state.withdrawals.set(named, { entries: [...earlier, withdrawal], bornMs: state.runningMs });
  }
  for (const reference of entry.cancels ?? entry.updates ?? []) add(reference, entry);
  // To an event that it ends it is a Cancel, whatever else it says.
  for (const id of entry.ends ?? []) add(id, { ...entry, cancels: [id] });
}

function applyAlarm(state: StationState, entry: AlarmEntry & Entry, time: number): void {
  const key = alarmKey(entry.kind, entry.subject);
  state.alarms.delete(key);
  if (entry.state === 'raised') state.alarms.set(key, { entry, since: time });
  else if (['input-down', 'silence', 'unit-down'].includes(entry.kind)) state.mendedAt.set(key, time);
}

/** A header's validity moves only while the clock is behind where it was, so it never grows. */
function stepCopy(copy: AlertCopy, stepMs: number): void {
  const steppedMs = copy.received - Date.parse(copy.arrival.time);
  const validityMs = Math.min(0, steppedMs + stepMs) - Math.min(0, steppedMs);
  copy.opens += validityMs;
  copy.expires += validityMs;
  copy.received += stepMs;
  if (copy.airsAt !== undefined) copy.airsAt += stepMs;
}

/** A step that only corrects the clock that the box booted with moves nothing that was logged before. */
function applyStep(state: StationState, stepMs: number, time: number): void {
  const hasJustBooted = time - stepMs < state.boot.at + BOOT.setWithinMs;
  const isUnset = hasJustBooted || state.alarms.has(alarmKey('clock', 'synchronisation'));
  const corrects = isUnset && stepMs >= Math.min(0, -state.boot.offMs);
  const stepOf = (entry: Entry): number => (corrects && !state.sinceStart.has(entry) ? 0 : stepMs);
  for (const { copies, transmissions, airHeaders, awaited } of state.alerts) {
    for (const wait of awaited) wait.dueAt += stepOf(wait.copy.arrival);
    for (const copy of copies) stepCopy(copy, stepOf(copy.arrival));
    for (const heard of airHeaders) heard.heardAt += stepOf(heard.entry);
    for (const transmission of transmissions) {
      transmission.startedAt += stepOf(transmission.start);
      transmission.endedAt &&= transmission.endedAt + stepOf(transmission.start);
    }
  }
  for (const alarm of state.alarms.values()) alarm.since += stepOf(alarm.entry);
  for (const [key, then] of state.mendedAt) state.mendedAt.set(key, then + stepMs);
  state.holdOff &&= { ...state.holdOff, since: state.holdOff.since + stepMs, until: state.holdOff.until + stepMs };
  state.boot.at += stepMs;
  state.steppedMs += stepMs;
  if (Math.abs(stepMs) >= JUMP_MS) state.jumpedAt = time;
}

function applySwitches(state: StationState, { action, mode, seen, until, who }: OperatorEntry, time: number): void {
  if (mode) {
    state.override = mode === 'configured' ? undefined : mode === 'unattended';
    for (const copy of [...state.waiting]) setStage(state, copy, copy.stage);
  }
  const alarm = seen && state.alarms.get(alarmKey(seen.kind, seen.subject));
  if (alarm) alarm.seenBy = who;
  if (action !== 'hold-off') return;
  state.holdOff = until ? { since: state.holdOff?.since ?? time, until: Date.parse(until), who } : undefined;
}

function applySystem(state: StationState, { what, stepMs, downSince, input, until }: SystemEntry, time: number): void {
  if (what === 'hold-off') state.holdOff = undefined;
  if (what === 'unrecorded') state.mendedAt.set(alarmKey(what, input), until ? Date.parse(until) : Infinity);
  if (what === 'clock-step' && stepMs) applyStep(state, stepMs, time);
  if (what === 'stop') state.hasStopped = true;
  if (what !== 'start') return;
  const offMs = time - (state.lastLogged ?? time);
  const hasLostItsSteps = Math.abs(offMs + state.steppedMs) < Math.min(DAY_MS, Math.abs(state.steppedMs) / 2);
  if (hasLostItsSteps) applyStep(state, -state.steppedMs, time);
  else Object.assign(state, { sinceStart: new WeakSet(), steppedMs: 0 });
  state.boot = { at: time, offMs, followedCrash: downSince !== undefined };
  state.hasStopped = false;
  if (Math.abs(offMs) > BOOT.wrongZoneMs) state.jumpedAt = time;
  if (state.onAir) state.onAir.cut ??= { cause: 'fault', reason: 'the box stopped without warning' };
}

/** Gives the alert that the entry is about, if there is one. */
export function apply(state: StationState, entry: Entry): Alert | undefined {
  const time = Date.parse(entry.time);
  const id = copyIdOf(entry) ?? '';
  const known = (): AlertCopy | AirHeader | undefined => state.copies.get(id) ?? state.airHeaders.get(id);
  state.runningMs += runningBetween(state.lastLogged, entry);
  forgetOld(state);
  if (!known() && mayBringCopy(entry)) addToAlert(state, entry);
  if (entry.type === 'cap') applyWithdrawals(state, entry);
  if (entry.type === 'alarm') applyAlarm(state, entry, time);
  if (entry.type === 'system') applySystem(state, entry, time);
  if (entry.type === 'operator') applySwitches(state, entry, time);
  const copy = state.copies.get(id);
  if (copy) applyToCopy(state, copy, entry);
  state.lastLogged = time;
  if (entry.type !== 'note') state.lastRunning = time;
  if (entry.type === 'system' && entry.what === 'restore') state.lastRunning = undefined;
  state.sinceStart.add(entry);
  const alert = known()?.alert;
  alert?.entries.push(entry);
  return alert;
}
