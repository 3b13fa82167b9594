// Rebuilds the station's state from the journal after a restart. It repeats no decision; it only reads what was
// decided.
import { DAY_MS } from '../same/time.js';
import { isNotice, type Alarm } from './alarms.js';
import { heardAlert, isTimely, newAlert, type StationAlert } from './alert.js';
import { noteDocument } from './cap-intake.js';
import { abortBy } from './cut-short.js';
import type { DecisionEntry, Entry, TransmitEntry } from './entries.js';
import { noteEnd } from './on-air.js';
import { isAirHeader } from './proof/alert-records.js';
import { dropUselessSpares } from './spares.js';
import type { Cut, StationState } from './state.js';
import { withdrawalOf } from './withdrawal.js';

/** Longer than the longest valid period, 99 h 30 min. */
export const RESTORE_SPAN_MS = 5 * DAY_MS;

function replayDecision(
  station: StationState,
  alert: StationAlert,
  { action, reason, airsAt, who }: DecisionEntry,
  time: number,
): void {
  if (action === 'log') {
    station.keepAsSpare(alert);
    if (who) station.duplicates.note(alert, 'refused', time);
  } else {
    station.keep(alert, {
      state: action === 'relay' ? 'queued' : 'held',
      reason,
      who,
      airsAt: airsAt ? Date.parse(airsAt) : undefined,
    });
  }
}

function replayTransmit(station: StationState, alert: StationAlert, entry: TransmitEntry, time: number): void {
  const { phase, header } = entry;
  if (phase === 'end') {
    noteEnd(station, alert, entry, time);
    station.onAir = undefined;
    return;
  }
  station.keep(alert, { state: 'air' });
  station.duplicates.note(alert, 'sent', time);
  const cut: Cut = { cause: 'fault', reason: 'the box stopped without warning' };
  station.onAir = { alert, phase: 'open', since: time, header, cut, stranded: true };
}

/** `entries` are oldest first. */
export function restoreStation(station: StationState, entries: Entry[], alarms: Alarm[], now: number): void {
  const { settings, duplicates } = station;
  const known = new Map<string, StationAlert>();
  for (const entry of entries) {
    if (isAirHeader(entry)) continue;
    const time = Date.parse(entry.time);
    if (entry.type === 'header' || entry.type === 'cap') {
      const alert = entry.type === 'header' ? heardAlert(settings, entry, time) : noteDocument(station, entry, time);
      if (!alert) continue;
      known.set(alert.id, alert);
      if (isTimely(alert, time) && !withdrawalOf(station, alert)) duplicates.note(alert, alert.verdict.action, time);
    } else if (entry.type === 'decision' || entry.type === 'transmit') {
      const { alert: id, input, header } = entry;
      const alert = known.get(id) ?? newAlert(settings, { id, input, header, source: input ? 'same' : 'own' }, time);
      known.set(id, alert);
      if (entry.type === 'decision') replayDecision(station, alert, entry, time);
      else replayTransmit(station, alert, entry, time);
    } else if (entry.type === 'operator' && entry.action === 'abort') {
      if (station.onAir) station.onAir.cut = abortBy(entry.who);
    } else if (entry.type === 'operator' && entry.mode) {
      station.override = entry.mode === 'configured' ? undefined : entry.mode === 'unattended';
    }
  }
  dropUselessSpares(station, now);
  station.alarms.standing = alarms;
  for (const { kind, subject } of alarms) {
    if (!isNotice(kind) && kind !== 'missed-test') {
      station.alarms.clear(kind, subject, 'the box has restarted, and will raise it again if the fault remains', now);
    }
  }
}
