// What follows from something that happened. `decide` only reads, and gives the entries to log.
// Most of it is `review`, which asks what an alert needs next and does not care how it came to stand so. That is why a
// restart, even between two entries, needs no code of its own.
import { isSenderOf } from '../same/call-sign.js';
import { parseHeader } from '../same/header.js';
import { DAY_MS, MINUTE_MS } from '../same/time.js';
import { type AlarmKind, alarmKey, cleared, isNotice, MISSED_TESTS, raised } from './alarms.js';
import { type Alert, type Cut, isEan, isInHand, waitingCopy } from './alert.js';
import { advanceProofs, expectationOfUnit, stillAwaited } from './awaiting.js';
import { standbysOf, standbyToRecall } from './copies.js';
import type { EntryBody, HeaderEntry, Heard, TransmitEntry } from './entries.js';
import { lapseOfHoldOff } from './hold-off.js';
import { admit, checkDateOnAir, judge } from './intake.js';
import { afterCut, cutEntries, cutInEntries, endEntry, overridingEan, startEntries } from './on-air.js';
import { carryOut, originate, type OwnAlert, setMode, type StationOrder, takeOrder } from './orders.js';
import { applyRules } from './rules.js';
import type { Situation } from './situation.js';
import { alarmsOf, verdictOf } from './verdict.js';
import { advanceWaiting, giveWay } from './waiting.js';

export type StationEvent =
  | { type: 'start'; lastAlive?: number }
  | { type: 'time' }
  /** `hasChanged` if anything has been logged about it since its last review. */
  | { type: 'review'; alert: Alert; hasChanged: boolean }
  /** Something to log. A header, a CAP message or a unit's report is first put through the rules. */
  | { type: 'news'; entry: EntryBody }
  /** With no `fault` it is over. */
  | { type: 'alarm'; kind: AlarmKind; subject?: string; fault?: string; mended: string }
  | { type: 'order'; order: StationOrder; who: string }
  | { type: 'originate'; alert: OwnAlert }
  /** These three come from the output's side. */
  | { type: 'header-due'; entry: TransmitEntry }
  | { type: 'cut'; cut: Cut; heard?: Heard }
  | { type: 'ended'; heard?: Heard };

const CRASH_LOOP_MS = 5 * MINUTE_MS;
const MENDED_BY_AIRING = ['not-aired', 'unconfirmed'];

function start({ state, plant, now }: Situation, lastAlive = -Infinity): EntryBody[] {
  const { hasStopped, lastRunning } = state;
  const hasCrashed = !hasStopped && lastRunning !== undefined;
  const crashedAgain = (state.boot.followedCrash && now < state.boot.at + CRASH_LOOP_MS) || undefined;
  const crash = hasCrashed && { downSince: new Date(Math.max(lastRunning, lastAlive)).toISOString(), crashedAgain };
  const warning = hasCrashed ? ', after stopping without warning' : '';
  const faults = [...state.alarms.values()].filter(
    ({ entry }) => !isNotice(entry.kind) && !MISSED_TESTS.some((kind) => kind === entry.kind),
  );
  const why = 'the box has restarted, and will raise it again if the fault remains';
  return [
    { type: 'system', what: 'start', ...crash, reason: `${plant.settings.id} has started${warning}` },
    ...faults.flatMap(({ entry }) => cleared(state.alarms, entry.kind, entry.subject, why)),
  ];
}

function passTime(at: Situation): EntryBody[] {
  const { state, plant, now } = at;
  const entries = [...cutInEntries(at), ...lapseOfHoldOff(at)];
  for (const { entry, since } of state.alarms.values()) {
    const hasLapsed = now >= since + DAY_MS && isNotice(entry.kind);
    if (hasLapsed) entries.push(...cleared(state.alarms, entry.kind, entry.subject, 'a day has passed'));
  }
  if (state.override === plant.settings.unattended) entries.push(setMode(at, state.override, 'the configuration'));
  return entries;
}

function followVerdict({ state }: Situation, alert: Alert): EntryBody[] {
  const verdict = verdictOf(alert);
  const due = alarmsOf(alert, verdict);
  const hasAired = verdict.outcome === 'aired' || verdict.outcome === 'heard';
  const isOutdated = (kind: string): boolean => hasAired && !due.some((alarm) => alarm.kind === kind);
  const clear = (kind: string): EntryBody[] =>
    alert.copies.flatMap(({ id }) => cleared(state.alarms, kind, id, 'it has aired since'));
  return [...due.filter(({ kind }) => !alert.alarmed.has(kind)), ...MENDED_BY_AIRING.filter(isOutdated).flatMap(clear)];
}

function advanceCopies(at: Situation, alert: Alert): EntryBody[] {
  const ordered = alert.copies.find(({ order }) => order);
  if (ordered?.order) return [carryOut(at, ordered, ordered.order)];
  const cut = alert.copies.find(({ stage }) => stage === 'cut');
  if (cut) return afterCut(at, cut);
  const waiting = waitingCopy(alert);
  const chosen = at.state.onAir?.copy.alert === alert ? at.state.onAir.copy : waiting;
  if (chosen && waiting && alert.waiting[0] !== chosen) return [giveWay(alert.waiting[0], chosen)];
  const newerEan = waiting?.stage === 'queued' && isEan(alert) ? overridingEan(at, waiting) : undefined;
  const entries = waiting ? advanceWaiting(at, waiting, newerEan) : [];
  if (entries.length > 0) return entries;
  const arrived = alert.copies.find(({ stage }) => stage === 'new');
  if (arrived) return admit(at, arrived);
  const standby = chosen ? undefined : standbyToRecall(at, alert);
  return standby ? [judge(at, standby)] : [];
}

/** One step. Whatever it logs brings the alert up for review again. */
function review(at: Situation, alert: Alert, hasChanged: boolean): EntryBody[] {
  if (!at.state.alerts.has(alert)) return [];
  const alarms = hasChanged ? followVerdict(at, alert) : [];
  if (alarms.length > 0) return alarms;
  const entries = advanceCopies(at, alert);
  return entries.length > 0 ? entries : advanceProofs(at, alert);
}

/** Whether time alone, or news of another alert, could yet give it something to do. */
export function isOpen(at: Situation, alert: Alert): boolean {
  const hasBusiness = alert.copies.some(isInHand) || standbysOf(at, alert).length > 0 || stillAwaited(alert).length > 0;
  return hasBusiness && at.state.alerts.has(alert);
}

function attributed({ plant: { installation } }: Situation, entry: HeaderEntry): HeaderEntry {
  const { sender } = parseHeader(entry.header);
  const assigned = installation.senders.get(entry.input)?.some((id) => isSenderOf(id, sender));
  const station = installation.checkpoints.find(({ name }) => name === entry.input)?.station;
  return assigned === undefined ? entry : { ...entry, assigned, station };
}

function withRuleResult(at: Situation, news: EntryBody): EntryBody {
  const { plant, now } = at;
  const entry = news.type === 'header' ? attributed(at, news) : news;
  const isCopy = entry.type === 'cap' || entry.type === 'unit' || (entry.type === 'header' && !entry.airMonitor);
  if (!isCopy || entry.header === undefined) return entry;
  const ruling = applyRules(plant.settings, entry.header, entry.input, now);
  if (entry.type !== 'unit') return { ...entry, ruling };
  return { ...entry, ruling, expected: expectationOfUnit(at, entry, ruling) };
}

export function decide(at: Situation, event: StationEvent): EntryBody[] {
  const { alarms, onAir } = at.state;
  switch (event.type) {
    case 'start':
      return start(at, event.lastAlive);
    case 'time':
      return passTime(at);
    case 'review':
      return review(at, event.alert, event.hasChanged);
    case 'news': {
      const entry = withRuleResult(at, event.entry);
      return entry.type === 'header' && entry.airMonitor ? [entry, ...checkDateOnAir(at, entry)] : [entry];
    }
    case 'alarm': {
      const { kind, subject, fault, mended } = event;
      if (fault === undefined) return cleared(alarms, kind, subject, mended);
      // A new occurrence of a notice is news, even while the last one stands.
      return alarms.has(alarmKey(kind, subject)) && !isNotice(kind) ? [] : [raised(kind, subject, fault)];
    }
    case 'order':
      return takeOrder(at, event.order, event.who);
    case 'originate':
      return originate(at, event.alert);
    case 'header-due':
      return startEntries(at, event.entry);
    case 'cut':
      return cutEntries(at, event.cut, event.heard);
    case 'ended':
      return onAir ? [endEntry(onAir, event.heard)] : [];
  }
}
