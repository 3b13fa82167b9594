// When a countdown must end: soon enough to be valid, to be legal, and to get past whatever is ahead of it.
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import type { Alert } from './alert.js';
import { signOnAfter } from './daytime.js';
import type { Lineup } from './state.js';

const BYTE_MS = 8 * 1.92;
const PREAMBLE_BYTES = 16;
/** Our headers are out this long before the alert expires, so that stations downstream can still act on them. */
const EXPIRY_MARGIN_MS = 30 * SECOND_MS;
/** For the time that the receiver took to validate, and the pauses around a message. */
const SLACK_MS = 5 * SECOND_MS;

function threeBurstsMs(characters: number): number {
  return 3 * ((PREAMBLE_BYTES + characters) * BYTE_MS + SECOND_MS);
}

function openingMs({ plant }: Lineup, alert: Alert): number {
  return plant.leadMs + threeBurstsMs(alert.header.length) + SLACK_MS;
}

function airtimeMs(lineup: Lineup, alert: Alert): number {
  const voiceMs = alert.verdict.voice ? (alert.voiceMs ?? lineup.settings.voiceLimitMs) : 0;
  return (
    openingMs(lineup, alert) +
    (voiceMs > 0 ? lineup.plant.attentionMs + voiceMs : 0) +
    threeBurstsMs(4) +
    lineup.plant.tailMs
  );
}

export function waitsForSignOn(alert: Alert): boolean {
  return alert.signOn > alert.received;
}

export function legalLimit({ settings }: Lineup, alert: Alert): number {
  return waitsForSignOn(alert) ? alert.signOn + settings.rmtAfterSignOnMs : alert.received + alert.verdict.limitMs;
}

export function latestStart(lineup: Lineup, alert: Alert): number {
  return Math.min(alert.expires - EXPIRY_MARGIN_MS, legalLimit(lineup, alert)) - openingMs(lineup, alert);
}

/** The end of a countdown that starts now, on a clear air. */
export function countdownEnd(lineup: Lineup, alert: Alert, now: number): number {
  let end = Math.min(now + alert.verdict.holdMs, latestStart(lineup, alert));
  const onAirAt = (time: number): boolean => signOnAfter(lineup.settings, time) === time;
  // A daytime station must finish before it signs off.
  while (end > now && onAirAt(now) && !onAirAt(end + airtimeMs(lineup, alert))) end -= MINUTE_MS;
  return Math.max(now, Math.round(end));
}

/** Whether a held alert must join the queue now, so as not to start too late behind the others. */
export function isPressed(lineup: Lineup, alert: Alert, now: number): boolean {
  const latest = latestStart(lineup, alert);
  const { turn } = lineup;
  const airFreeAt = turn ? Math.max(now, turn.since + airtimeMs(lineup, turn.alert)) : now;
  const ahead = lineup.alerts.filter(
    (other) =>
      other !== alert && (other.state === 'queued' || (other.airsAt ?? Infinity) <= latest + airtimeMs(lineup, alert)),
  );
  return ahead.reduce((time, other) => time + airtimeMs(lineup, other), airFreeAt) >= latest;
}
