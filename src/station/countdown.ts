// When a countdown must end: soon enough to be valid, to be legal, and to get past whatever is ahead of it.
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import type { StationAlert } from './alert.js';
import { signOnAfter } from './daytime.js';
import type { StationState } from './state.js';

/** Our headers are out this long before the alert expires, so that stations downstream can still act on them. */
const EXPIRY_MARGIN_MS = 30 * SECOND_MS;
/** For the time that the receiver took to validate, and the pauses around a message. */
const SLACK_MS = 5 * SECOND_MS;

function openingMs({ installation }: StationState, alert: StationAlert): number {
  return installation.leadMs + installation.threeBurstsMs(alert.header.length) + SLACK_MS;
}

function airtimeMs(station: StationState, alert: StationAlert): number {
  const voiceMs = alert.verdict.voice ? (alert.voiceMs ?? station.settings.voiceLimitMs) : 0;
  const { attentionMs, tailMs, threeBurstsMs } = station.installation;
  const messageMs = voiceMs > 0 ? attentionMs + voiceMs : 0;
  return openingMs(station, alert) + messageMs + threeBurstsMs('NNNN'.length) + tailMs;
}

export function waitsForSignOn(alert: StationAlert): boolean {
  return alert.signOn > alert.received;
}

export function legalLimit({ settings }: StationState, alert: StationAlert): number {
  return waitsForSignOn(alert) ? alert.signOn + settings.rmtAfterSignOnMs : alert.received + alert.verdict.limitMs;
}

export function latestStart(station: StationState, alert: StationAlert): number {
  return Math.min(alert.expires - EXPIRY_MARGIN_MS, legalLimit(station, alert)) - openingMs(station, alert);
}

/** The end of the countdown, on a clear air. */
export function countdownEnd(station: StationState, alert: StationAlert, now: number): number {
  let end = Math.min(alert.received + alert.verdict.holdMs, latestStart(station, alert));
  const onAirAt = (time: number): boolean => signOnAfter(station.settings, time) === time;
  // A daytime station must finish before it signs off.
  while (end > now && onAirAt(now) && !onAirAt(end + airtimeMs(station, alert))) end -= MINUTE_MS;
  return Math.max(now, Math.round(end));
}

/** Whether a held alert must join the queue now, so as not to start too late behind the others. */
export function isPressed(station: StationState, alert: StationAlert, now: number): boolean {
  const latest = latestStart(station, alert);
  const { onAir } = station;
  const airFreeAt = onAir ? Math.max(now, onAir.since + airtimeMs(station, onAir.alert)) : now;
  const endsAt = latest + airtimeMs(station, alert);
  const isAhead = ({ state, airsAt = Infinity }: StationAlert): boolean => state === 'queued' || airsAt <= endsAt;
  const ahead = station.alerts.filter((other) => other !== alert && isAhead(other));
  return ahead.reduce((time, other) => time + airtimeMs(station, other), airFreeAt) >= latest;
}
