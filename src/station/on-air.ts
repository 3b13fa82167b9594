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
import { type StationAlert, isEan, isTimely, nameOf, sameAlert, theAlert } from './alert.js';
import { latestStart, legalLimit } from './countdown.js';
import { afterCut, awaitsWholeCopy, EAN_CUT_IN, NEWER_EAN, noteIfCutShort } from './cut-short.js';
import type { TransmitEntry } from './entries.js';
import { expectationOfOurs } from './proof/expectation.js';
import { copiesOf } from './spares.js';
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
  if (!onAir || (onAir.cut && cut.cause !== 'abort')) return;
  if (!onAir.cut) station.actions.push({ type: 'cut' });
  onAir.cut = cut;
}

function cutIn(station: StationState, next: StationAlert, onAir: StationAlert): void {
  if (!isEan(next)) return;
  if (!isEan(onAir)) return cutOnAir(station, EAN_CUT_IN);
  if (next.opens > onAir.opens) cutOnAir(station, NEWER_EAN);
}

function isAboutToGoAhead(alert: StationAlert, next: StationAlert, now: number): boolean {
  const { verdict, state, airsAt = Infinity } = alert;
  const until = alert.received + KEEP_CLEAR_MS;
  const isDue = now < until && (state === 'queued' || airsAt < until);
  return isDue && verdict.secondsCount && verdict.priority > next.verdict.priority;
}

function isReady(station: StationState, alert: StationAlert, now: number): boolean {
  const hasAudio = alert.audio === 'ready' || alert.audio === 'lacking';
  return isTimely(alert, now) && hasAudio && !awaitsWholeCopy(station, alert, copiesOf(station, alert), now);
}

export function takeAir(station: StationState, now: number): void {
  const { onAir } = station;
  if (!station.outputUp) return;
  if (onAir?.stranded) {
    onAir.stranded = false;
    station.actions.push({ type: 'close', airing: airingOf(station, onAir) });
  }
  const next = station.queue().find((alert) => isReady(station, alert, now));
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

/** Why what follows an EOM must stop, if it must. */
export function whyGiveWay(station: StationState, now: number): string | undefined {
  const { onAir } = station;
  if (!onAir || onAir.cut) return onAir?.cut?.reason;
  const withdrawal = withdrawalOf(station, onAir.alert);
  if (withdrawal) return `it was ${reasonOf(withdrawal)}`;
  const cannotWait = (alert: StationAlert): boolean => alert.verdict.secondsCount || now >= latestStart(station, alert);
  const next = station.queue().find((alert) => isReady(station, alert, now) && cannotWait(alert));
  return next && `${theAlert(next)} could not wait`;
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
  station.log(
    { ...transmitEntry(onAir, 'start'), reason: late, expected: expectationOfOurs(station, alert, now) },
    now,
  );
  if (late) station.alarms.raise('late', alert.id, `${nameOf(alert)} aired ${late}`, now);
  station.duplicates.note(alert, 'sent', now);
  for (const copy of station.alerts.filter((other) => other !== alert && sameAlert(other, alert))) {
    station.setAside(copy, `duplicate: ${theAlert(alert)} is on air`, now);
  }
  return true;
}

/** Also for a restart. An EAN that had no live voice leaves the way open for a copy that has one. */
export function noteEnd(station: StationState, alert: StationAlert, end: TransmitEntry, now: number): void {
  const { outcome, copies } = end;
  station.remove(alert);
  noteIfCutShort(station, alert, end, now);
  if (outcome === 'aborted') station.duplicates.noteAborted(alert);
  const hadLiveVoice = copies?.some(({ source }) => source === 'radio' || source === 'recording') ?? true;
  const wasReadOut = isEan(alert) && alert.source === 'cap' && outcome === 'complete' && !hadLiveVoice;
  if (wasReadOut) station.duplicates.noteUnfinished(alert, 'read-out');
}

function outcomeOf(cut: Cut | undefined, messageFault: string | undefined): TransmitEntry['outcome'] {
  if (cut?.cause === 'abort') return 'aborted';
  return cut || messageFault ? 'interrupted' : 'complete';
}

/** The EOM is out. */
export function endTransmission(station: StationState, result: AirResult, now: number): void {
  const { onAir } = station;
  if (onAir?.phase !== 'open') return;
  const { alert } = onAir;
  const { voice, whole, message } = onAir.heard ?? result;
  const cut = whole ? undefined : onAir.cut;
  const fault = message && MESSAGE_FAULTS[message.ending];
  const entry: TransmitEntry = {
    ...transmitEntry(onAir, 'end'),
    outcome: outcomeOf(cut, fault),
    voice,
    ending: 'cut',
    ...message,
    reason: cut?.reason ?? fault ?? onAir.chainFault,
  };
  onAir.phase = 'closed';
  noteEnd(station, alert, entry, now);
  station.log(entry, now);
  if (cut) afterCut(station, alert, cut, now);
  else if (fault) {
    station.alarms.raise('interrupted', alert.id, `${nameOf(alert)} may not have aired whole: ${fault}`, now);
  }
}

/** The air is free. An alert whose header never went out is still queued, unless it was aborted or replaced. */
export function releaseAir(station: StationState, now: number): void {
  const { onAir } = station;
  station.onAir = undefined;
  if (onAir?.phase !== 'lead') return;
  onAir.alert.state = 'queued';
  if (onAir.cut?.cause === 'replaced') station.miss(onAir.alert, onAir.cut.reason, now);
}

/** Nothing is playing any more. `heard` is what had gone out of a message. */
export function strand(station: StationState, reason: string, heard: AirResult | undefined, now: number): void {
  const { onAir } = station;
  if (onAir?.phase !== 'open') return releaseAir(station, now);
  onAir.stranded = true;
  onAir.heard ??= heard;
  onAir.cut ??= { cause: 'fault', reason };
}
