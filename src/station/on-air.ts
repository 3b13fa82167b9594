// One alert's time on air. Its rules:
//  1. Nothing starts outside its validity window, and what has started runs to its end unless it is cut.
//  2. `transmit start` is logged before the header goes out, and `transmit end` only once the EOM has.
//     So a journal that ends between the two always means that an EOM is owed.
//  3. An EOM that is owed goes before anything else.
//  4. An EAN cuts in on any other alert (§11.33(a)(11)), and replaces an EAN that was issued before it.
//  5. It is `complete` only if the listener had the whole message.
import { relayHeader } from '../same/header.js';
import { MESSAGE_FAULTS } from '../same/message.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import type { Airing, AirResult } from './actions.js';
import { type Alert, isEan, isTimely, nameOf, sameAlert } from './alert.js';
import { legalLimit } from './countdown.js';

import type { TransmitEntry } from './entries.js';
import type { Cut, StationState, OnAir } from './state.js';

import { reasonOf, withdrawalOf } from './withdrawal.js';

/** The longest that the air is kept clear for a warning in which seconds count, while its CAP copy is sought. */
const KEEP_CLEAR_MS = 20 * SECOND_MS;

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

function cutIn(station: StationState, next: Alert, onAir: Alert): void {
  if (!isEan(next)) return;
  if (!isEan(onAir)) return cutOnAir(station, { outcome: 'interrupted', reason: 'an EAN cut in', then: 'again' });
  const isNewer = next.opens > onAir.opens && !station.onAir?.cut;
  if (isNewer) cutOnAir(station, { outcome: 'interrupted', reason: 'a newer EAN replaced it', then: 'nothing' });
}

function isAboutToGoAhead(alert: Alert, next: Alert, now: number): boolean {
  const { verdict, state, airsAt = Infinity } = alert;
  const until = alert.received + KEEP_CLEAR_MS;
  const isDue = now < until && (state === 'queued' || airsAt < until);
  return isDue && verdict.secondsCount && verdict.priority > next.verdict.priority;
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
  if (onAir) return cutIn(station, next, onAir.alert);
  if (station.alerts.some((other) => isAboutToGoAhead(other, next, now))) return;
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

/** Also for a restart. An EAN that had no live voice leaves the way open for a copy that has one. */
export function noteEnd(station: StationState, alert: Alert, { outcome, copies }: TransmitEntry): void {
  station.remove(alert);
  const hadLiveVoice = copies?.some(({ source }) => source === 'radio' || source === 'recording') ?? true;
  const wasReadOut = isEan(alert) && alert.source === 'cap' && outcome === 'complete' && !hadLiveVoice;
  if (wasReadOut) station.duplicates.noteWithoutLiveVoice(alert);
}

function afterCut(station: StationState, alert: Alert, cut: Cut, now: number): void {
  const isMissed = cut.then === 'nothing' && alert.verdict.mandatory;
  if (cut.then === 'offer' || isMissed) {
    station.alarms.raise('interrupted', alert.id, `${nameOf(alert)} was cut short: ${cut.reason}`, now);
  }
  if (cut.then === 'nothing') return;
  const withdrawal = withdrawalOf(station, alert);
  if (withdrawal) station.setAside(alert, `${cut.reason}, and it has since been ${reasonOf(withdrawal)}`, now);
  else if (now >= alert.expires) station.miss(alert, `${cut.reason}, and it has expired since`, now);
  else if (cut.then === 'again') station.relay(alert, `${cut.reason}, so it airs again`, now);
  else station.offer(alert, `it was cut short: ${cut.reason}`, now);
}

/** The EOM is out. */
export function endTransmission(station: StationState, result: AirResult, now: number): void {
  const { onAir } = station;
  if (onAir?.phase !== 'open') return;
  const { alert } = onAir;
  const { voice, whole, message } = onAir.heard ?? result;
  const cut = whole ? undefined : onAir.cut;
  const fault = message && MESSAGE_FAULTS[message.ending];
  const outcome = cut?.outcome ?? (fault ? 'interrupted' : 'complete');
  const entry: TransmitEntry = {
    ...transmitEntry(onAir, 'end'),
    outcome,
    voice,
    ending: 'cut',
    ...message,
    reason: cut?.reason ?? fault,
  };
  onAir.phase = 'closed';
  noteEnd(station, alert, entry);
  station.log(entry, now);
  if (cut) afterCut(station, alert, cut, now);
  else if (fault) {
    station.alarms.raise('interrupted', alert.id, `${nameOf(alert)} may not have aired whole: ${fault}`, now);
  }
}

/** The air is free. An alert whose header never went out is still queued, unless it was aborted. */
export function releaseAir(station: StationState): void {
  const { onAir } = station;
  if (onAir?.phase === 'lead') onAir.alert.state = 'queued';
  station.onAir = undefined;
}

export function loseOutput(station: StationState, heard?: AirResult): void {
  const { onAir } = station;
  station.outputUp = false;
  if (onAir?.phase !== 'open') return releaseAir(station);
  onAir.stranded = true;
  onAir.heard ??= heard;
  // The President may still be speaking, and no new header will come to bring us back.
  onAir.cut ??= { outcome: 'interrupted', reason: 'the output failed', then: isEan(onAir.alert) ? 'again' : 'offer' };
}
