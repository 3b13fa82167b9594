// One alert's time on air. Its rules:
//  1. Nothing starts outside its validity window, and what has started runs to its end unless it is cut.
//  2. `transmit start` is logged before the header goes out, and `transmit end` only once the EOM has.
//     So a journal that ends between the two always means that an EOM is owed.
//  3. An EOM that is owed goes before anything else.
//  4. An EAN cuts in on anything but another EAN (§11.33(a)(11)).
import { relayHeader } from '../same/header.js';
import { formatDuration } from '../same/time.js';
import type { Airing } from './actions.js';
import { isEan, isTimely, nameOf } from './alert.js';
import { legalLimit } from './countdown.js';
import { sameAlert } from './duplicates.js';
import type { TransmitEntry } from './entries.js';
import type { Cut, StationState, OnAir } from './state.js';

function transmitEntry({ alert, header }: OnAir, phase: 'start' | 'end'): TransmitEntry {
  return { type: 'transmit', phase, alert: alert.id, header, input: alert.input, text: alert.text };
}

function airingOf({ settings }: StationState, onAir: OnAir): Airing {
  const { alert } = onAir;
  return {
    entry: transmitEntry(onAir, 'start'),
    codes: !settings.decoderOnly,
    voice: alert.source === 'own' || alert.verdict.voice,
    urgent: isEan(alert),
  };
}

export function cutOnAir(station: StationState, cut: Cut): void {
  const { onAir } = station;
  // An abort overrides an earlier cut, or the alert would come back.
  if (!onAir || (onAir.cut && cut.then !== 'nothing')) return;
  if (!onAir.cut) station.actions.push({ type: 'cut' });
  onAir.cut = cut;
}

export function takeAir(station: StationState, now: number): void {
  const { onAir } = station;
  if (!station.outputUp) return;
  if (onAir?.stranded) {
    onAir.stranded = false;
    station.actions.push({ type: 'close', airing: airingOf(station, onAir) });
  }
  const next = station
    .queue()
    .find((alert) => isTimely(alert, now) && (alert.audio === 'ready' || alert.audio === 'lacking'));
  if (!next || station.stopping) return;
  if (onAir) {
    if (isEan(next) && !isEan(onAir.alert)) {
      cutOnAir(station, { outcome: 'interrupted', reason: 'an EAN cut in', then: 'again' });
    }
    return;
  }
  next.state = 'air';
  station.onAir = {
    alert: next,
    phase: 'lead',
    since: now,
    header: next.source === 'own' ? next.header : relayHeader(next.header, station.settings.id),
  };
  station.actions.push({ type: 'air', airing: airingOf(station, station.onAir) });
}

/** The header is about to go out. Returns false if it must not, since the alert expired during the lead. */
export function startHeader(station: StationState, now: number): boolean {
  const { onAir } = station;
  if (!onAir || onAir.cut || !isTimely(onAir.alert, now)) return false;
  const { alert } = onAir;
  onAir.phase = 'open';
  const hasLimit = !alert.who && alert.source !== 'own' && alert.verdict.limitMs > 0;
  const lateMs = hasLimit ? now - legalLimit(station, alert) : 0;
  const late = lateMs > 0 ? `${formatDuration(lateMs)} past its limit` : undefined;
  station.log({ ...transmitEntry(onAir, 'start'), reason: late }, now);
  if (late) station.alarms.raise('late', alert.id, `${nameOf(alert)} aired ${late}`, now);
  station.duplicates.note(alert, 'sent', now);
  for (const copy of station.alerts.filter((other) => other !== alert && sameAlert(other, alert))) {
    station.setAside(copy, `duplicate: the ${nameOf(alert)} is on air`, now);
  }
  return true;
}

/** The EOM is out. `whole` says that the message had ended before any cut. */
export function endTransmission(
  station: StationState,
  { voice, whole }: { voice: boolean; whole: boolean },
  now: number,
): void {
  const { onAir } = station;
  if (onAir?.phase !== 'open') return;
  const { alert } = onAir;
  const cut = whole ? undefined : onAir.cut;
  onAir.phase = 'closed';
  station.remove(alert);
  station.log({ ...transmitEntry(onAir, 'end'), outcome: cut?.outcome ?? 'complete', voice, reason: cut?.reason }, now);
  if (!cut) return;
  if (cut.then === 'offer' || (cut.then === 'nothing' && alert.verdict.mandatory)) {
    station.alarms.raise('interrupted', alert.id, `${nameOf(alert)} was cut short: ${cut.reason}`, now);
  }
  if (cut.then === 'nothing') return;
  const withdrawnBy = station.duplicates.withdrawnBy(alert);
  if (withdrawnBy) station.setAside(alert, `${cut.reason}, and a CAP ${withdrawnBy} has since withdrawn it`, now);
  else if (now >= alert.expires) station.miss(alert, `${cut.reason}, and it has expired since`, now);
  else if (cut.then === 'again') station.relay(alert, `${cut.reason}, so it airs again`, now);
  else station.offer(alert, `it was cut short: ${cut.reason}`, now);
}

/** The air is free. An alert whose header never went out is still queued, unless it was aborted. */
export function releaseAir(station: StationState): void {
  const { onAir } = station;
  if (onAir?.phase === 'lead') onAir.alert.state = 'queued';
  station.onAir = undefined;
}

export function loseOutput(station: StationState): void {
  const { onAir } = station;
  station.outputUp = false;
  if (onAir?.phase !== 'open') return releaseAir(station);
  onAir.stranded = true;
  // The President may still be speaking, and no new header will come to bring us back.
  onAir.cut ??= { outcome: 'interrupted', reason: 'the output failed', then: isEan(onAir.alert) ? 'again' : 'offer' };
}
