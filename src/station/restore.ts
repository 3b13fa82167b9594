// Rebuilds the station's state from the journal after a restart. It repeats no decision; it only reads what was decided.
import { DAY_MS } from '../same/time.js';
import { isNotice, type Alarm } from './alarms.js';
import { capAlert, heardAlert, isTimely, newAlert, type Alert } from './alert.js';
import type { DecisionEntry, Entry, TransmitEntry } from './entries.js';
import type { StationState } from './state.js';

/** Longer than the longest valid period, 99 h 30 min. */
export const RESTORE_SPAN_MS = 5 * DAY_MS;

function replayDecision(
  station: StationState,
  alert: Alert,
  { action, reason, airsAt, who }: DecisionEntry,
  time: number,
): void {
  if (action === 'log') {
    station.remove(alert);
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

function replayTransmit(station: StationState, alert: Alert, { phase, header }: TransmitEntry, time: number): void {
  if (phase === 'end') {
    station.remove(alert);
    station.onAir = undefined;
    return;
  }
  station.keep(alert, { state: 'air' });
  station.duplicates.note(alert, 'sent', time);
  const cut = { outcome: 'interrupted', reason: 'the box stopped without warning', then: 'offer' } as const;
  station.onAir = { alert, phase: 'open', since: time, header, cut, stranded: true };
}

/** `entries` are oldest first. */
export function restore(station: StationState, entries: Entry[], alarms: Alarm[], now: number): void {
  const { settings, duplicates } = station;
  const known = new Map<string, Alert>();
  for (const entry of entries) {
    const time = Date.parse(entry.time);
    if (entry.type === 'header' || entry.type === 'cap') {
      const references = entry.type === 'cap' && entry.vouched ? (entry.cancels ?? entry.updates) : undefined;
      if (references) duplicates.withdraw(references, 'cancels' in entry && entry.cancels ? 'Cancel' : 'Update', time);
      const alert = entry.type === 'header' ? heardAlert(settings, entry, time) : capAlert(settings, entry, time);
      if (alert) known.set(alert.id, alert);
      const withdrawnBy = alert && duplicates.withdrawnBy(alert);
      if (alert && isTimely(alert, time) && withdrawnBy !== 'Update') {
        duplicates.note(alert, withdrawnBy ? 'refused' : alert.verdict.action, time);
      }
    } else if (entry.type === 'decision' || entry.type === 'transmit') {
      const { alert: id, input, header } = entry;
      const alert = known.get(id) ?? newAlert(settings, { id, input, header, source: input ? 'same' : 'own' }, time);
      known.set(id, alert);
      if (entry.type === 'decision') replayDecision(station, alert, entry, time);
      else replayTransmit(station, alert, entry, time);
    } else if (entry.type === 'operator' && entry.mode) {
      station.override = entry.mode === 'configured' ? undefined : entry.mode === 'unattended';
    }
  }
  station.alarms.standing = alarms;
  for (const { kind, subject } of alarms) {
    if (!isNotice(kind) && kind !== 'missed-test') {
      station.alarms.clear(kind, subject, 'the box has restarted, and will raise it again if the fault remains', now);
    }
  }
}
