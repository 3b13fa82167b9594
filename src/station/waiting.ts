// What time does to held and queued alerts: expiry, polls, CAP twins, the ends of countdowns, and sign-on.
import { formatHeader } from '../same/header.js';
import { SECOND_MS, stampOf } from '../same/time.js';
import { newAlert, sameAlert, type StationAlert } from './alert.js';
import { isPressed, latestStart, waitsForSignOn } from './countdown.js';
import { copiesOf } from './spares.js';
import type { StationState } from './state.js';

// §11.55(c)(2) allows "a reasonable time" and puts no number on it.
const POLL_WAIT_MS = 5 * SECOND_MS;
const TWIN_AUDIO_WAIT_MS = 15 * SECOND_MS;

function expire(station: StationState, alert: StationAlert, now: number): void {
  const waitsForOperator = alert.state === 'held' && alert.airsAt === undefined;
  if (waitsForOperator && !alert.verdict.mandatory) {
    return station.setAside(alert, 'it expired while waiting for the operator', now);
  }
  station.miss(alert, `it expired before it could air${station.outputUp ? '' : ', with the output down'}`, now);
}

function replaceWithWeeklyTest(station: StationState, alert: StationAlert, now: number): void {
  const { settings } = station;
  const reason = 'it expired before sign-on';
  if (settings.decoderOnly) return station.miss(alert, reason, now);
  station.miss(alert, `${reason}, so an RWT goes in its place`, now);
  const header = formatHeader({
    originator: 'EAS',
    event: 'RWT',
    locations: settings.area.slice(0, 1),
    duration: '0015',
    issued: stampOf(now),
    sender: settings.id,
  });
  const test = { ...newAlert(settings, { id: `${alert.id}-rwt`, source: 'own', header }, now), voiceMs: 0 };
  if (!station.alerts.some((other) => sameAlert(other, test))) {
    station.relay(test, 'in place of an RMT that expired before sign-on', now);
  }
}

function followPoll(station: StationState, alert: StationAlert, now: number): void {
  const { poll } = alert;
  if (!poll || now < poll.at) return;
  if (!poll.asked) station.actions.push({ type: 'poll', alert: alert.id });
  poll.asked = true;
  if (now >= poll.at + POLL_WAIT_MS) alert.poll = undefined;
}

/** CAP goes first if its audio can be had in time. Returns whether the off-air copy must wait to see. */
function awaitsTwin(station: StationState, offAir: StationAlert, now: number): boolean {
  const twin = station.alerts.find(
    (other) => other.source === 'cap' && other.state !== 'air' && sameAlert(other, offAir),
  );
  if (!twin) return false;
  if (twin.audio === 'ready' && !offAir.who) {
    station.setAside(offAir, `duplicate: it gives way to its CAP twin from ${twin.input}`, now);
    // The clock of §11.51(n) started with the first copy.
    twin.received = Math.min(twin.received, offAir.received);
    if (!waitsForSignOn(offAir)) twin.signOn = twin.received;
    if (twin.airsAt !== undefined) twin.airsAt = Math.min(twin.airsAt, offAir.airsAt ?? now);
    return true;
  }
  if (twin.audio === 'lacking' && !twin.who) {
    station.setAside(twin, `duplicate: its audio could not be had, so the copy from ${offAir.input} is used`, now);
    return false;
  }
  return now < twin.received + TWIN_AUDIO_WAIT_MS && now < latestStart(station, offAir);
}

function whyWaitIsOver(alert: StationAlert): string {
  if (waitsForSignOn(alert)) return 'the station has signed on';
  return alert.verdict.action === 'auto' ? 'no CAP copy could be had' : 'its countdown has ended';
}

function followCountdown(station: StationState, alert: StationAlert, airsAt: number, now: number): void {
  const pressed = isPressed(station, alert, now);
  if (alert.poll && now < latestStart(station, alert)) return;
  if (now >= airsAt) {
    return station.relay(alert, `${alert.verdict.reason}; ${whyWaitIsOver(alert)}`, now);
  }
  if (station.unattended) return station.relay(alert, `${alert.verdict.reason}, but the station is unattended`, now);
  if (pressed) station.relay(alert, `${alert.verdict.reason}; its countdown ends early so that it airs in time`, now);
}

function isTooLateAtSignOn(station: StationState, alert: StationAlert, now: number): boolean {
  const isExpiring = now >= alert.expires - 60 * SECOND_MS;
  return now >= alert.signOn && now >= latestStart(station, alert) && isExpiring;
}

/** One CAP copy's audio is enough, and it is fetched even for an alert that airs from the radio, which may yet fail. */
function fetchAudio(station: StationState, alert: StationAlert): void {
  const isTrusted = !alert.doubt || alert.state !== 'held';
  const copy = copiesOf(station, alert).find(({ source }) => source === 'cap');
  if (copy?.audio !== 'wanted' || !isTrusted) return;
  copy.audio = alert.verdict.voice ? 'fetching' : 'ready';
  if (alert.verdict.voice) station.actions.push({ type: 'fetch', alert: copy.id });
}

export function advanceWaiting(station: StationState, now: number): void {
  for (const alert of station.alerts) fetchAudio(station, alert);
  for (const alert of station.alerts) {
    if (alert.state === 'air' || !station.alerts.includes(alert)) continue;
    const deferred = waitsForSignOn(alert) && alert.airsAt !== undefined;
    if (deferred && isTooLateAtSignOn(station, alert, now)) {
      replaceWithWeeklyTest(station, alert, now);
      continue;
    }
    if (now >= alert.expires && !deferred) {
      expire(station, alert, now);
      continue;
    }
    followPoll(station, alert, now);
    if (alert.source === 'same' && awaitsTwin(station, alert, now)) continue;
    if (alert.state !== 'held' || now < alert.signOn) continue;
    if (alert.airsAt !== undefined) followCountdown(station, alert, alert.airsAt, now);
    else if (station.unattended) station.offer(alert, alert.reason, now);
  }
}
