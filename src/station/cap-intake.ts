// Takes in a CAP document, and carries out what it withdraws.
import { type StationAlert, capAlert, nameOf, sameAlert } from './alert.js';
import { placeName } from '../same/places.js';
import type { CapEntry } from './entries.js';
import { admit } from './intake.js';
import { cutOnAir } from './on-air.js';
import type { StationState } from './state.js';
import { reasonOf, withdrawalOf, withdrawalOfAlert } from './withdrawal.js';

/** Also for a restart, which repeats no decision. */
export function noteDocument(station: StationState, entry: CapEntry, now: number): StationAlert | undefined {
  const alert = capAlert(station.settings, entry, now);
  for (const original of station.capHistory.record(entry, alert, now)) station.duplicates.forget(original);
  return alert;
}

/** Gives those that it took off. */
export function takeOffWithdrawn(station: StationState, now: number): StationAlert[] {
  const { onAir } = station;
  const unsent = station.alerts.filter((alert) => alert !== onAir?.alert || onAir.phase === 'lead');
  return unsent.filter((alert) => {
    const withdrawal = withdrawalOf(station, alert);
    if (!withdrawal) return false;
    const reason = reasonOf(withdrawal);
    if (alert.state === 'air') cutOnAir(station, { cause: 'abort', reason });
    if (alert.verdict.mandatory && withdrawal.by === 'Cancel') station.miss(alert, reason, now);
    else station.setAside(alert, reason, now);
    return true;
  });
}

function isLeftWithNoCopy(station: StationState, original: StationAlert): boolean {
  if (original.doubt || withdrawalOfAlert(station, original)) return false;
  const others = [...station.alerts, ...station.spares.filter(({ source }) => source === 'same')];
  return !others.some((other) => sameAlert(other, original));
}

function warnOfOmission(station: StationState, { alert, input, omitted = [] }: CapEntry, now: number): void {
  if (omitted.length === 0) return;
  const places = omitted.map((code) => placeName(code, station.settings.partNames)).join('; ');
  const cause = "a header takes only the first 31 codes of an alert's first area";
  station.alarms.raise(
    'area-omitted',
    alert,
    `an alert from ${input} covers ${places}, which its header leaves out: ${cause}`,
    now,
  );
}

export function admitDocument(station: StationState, entry: CapEntry, now: number): void {
  const alert = noteDocument(station, entry, now);
  const takenOff = takeOffWithdrawn(station, now);
  if (alert) admit(station, alert, now);
  warnOfOmission(station, entry, now);
  for (const original of takenOff.filter((other) => isLeftWithNoCopy(station, other))) {
    const cause = 'a CAP Update took its place, and will not air by itself. A copy from the radio still would';
    station.alarms.raise('not-aired', original.id, `${nameOf(original)} did not air: ${cause}`, now);
  }
}
