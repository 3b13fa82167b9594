// When a countdown must end: soon enough to be valid, to be legal, and to get past whatever is ahead of it.
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import { type AlertCopy, legalLimit } from './alert.js';
import { copiesToAir } from './copies.js';
import { heldOffUntil } from './hold-off.js';
import { isOnAirAt } from './hours.js';
import type { Situation } from './situation.js';

/** Our headers are out this long before the alert expires, so that stations downstream can still act on them. */
const EXPIRY_MARGIN_MS = 30 * SECOND_MS;
/** For the time that the receiver took to validate, and the pauses around a message. */
const SLACK_MS = 5 * SECOND_MS;
/** After the attention signal, and before the EOM. */
const MESSAGE_PAUSES_MS = 1200;
/** §11.55(c)(2): a poll sooner than this after the header does not count. */
const POLL_AFTER_MS = 10 * SECOND_MS;
/** §11.55(c)(2) allows "a reasonable time" and puts no number on it. */
const POLL_WAIT_MS = 5 * SECOND_MS;

function openingMs({ plant: { installation } }: Situation, copy: AlertCopy): number {
  return installation.leadMs + installation.threeBurstsMs(copy.header.length) + SLACK_MS;
}

function lengthWith({ plant: { installation } }: Situation, copy: AlertCopy, voiceMs: number): number {
  const { leadMs, attentionMs, tailMs, threeBurstsMs } = installation;
  const messageMs = voiceMs > 0 ? attentionMs + voiceMs + MESSAGE_PAUSES_MS : 0;
  return leadMs + threeBurstsMs(copy.header.length) + messageMs + threeBurstsMs('NNNN'.length) + tailMs;
}

/** From taking the air to giving it back. It is known once a whole copy is in, or every copy has ended. */
export function transmissionMs(at: Situation, copy: AlertCopy): number | undefined {
  if (!copy.ruling.voice) return lengthWith(at, copy, 0);
  const audio = copiesToAir(at, copy).flatMap(({ id }) => at.plant.audioOf(id) ?? []);
  const whole = audio.find(({ voiceMs, hasFailed }) => voiceMs && !hasFailed);
  const lengths = (whole ? [whole] : audio).map(({ voiceMs }) => voiceMs ?? Infinity);
  const voiceMs = Math.max(...lengths);
  return Number.isFinite(voiceMs) ? lengthWith(at, copy, voiceMs) : undefined;
}

/** The most that it may take. */
function airtimeMs(at: Situation, copy: AlertCopy): number {
  const longestMs = transmissionMs(at, copy) ?? lengthWith(at, copy, at.plant.settings.voiceLimitMs);
  return longestMs + SLACK_MS;
}

/** Later than its receipt only for a night RMT at a daytime station. */
export function signOnFor({ received, ruling }: AlertCopy): number {
  return received + (ruling.signOnMs ?? 0);
}

/** When the feeds must be asked for the same alert, while that is still to be done or answered. */
export function pollTime({ plant, now }: Situation, copy: AlertCopy): number | undefined {
  const { source, fields, received } = copy;
  const needsPoll = plant.installation.hasFeeds && source === 'same' && !['EAN', 'NPT'].includes(fields.event);
  const pollAt = received + POLL_AFTER_MS;
  return needsPoll && now < pollAt + POLL_WAIT_MS && !plant.isPolled(copy) ? pollAt : undefined;
}

export function latestStart(at: Situation, copy: AlertCopy): number {
  return Math.min(copy.expires - EXPIRY_MARGIN_MS, legalLimit(copy)) - openingMs(at, copy);
}

/** The end of a wait that is meant to last `until`, on a clear air. */
export function countdownEnd(at: Situation, copy: AlertCopy, until: number): number {
  const { plant, now } = at;
  let end = Math.min(until, latestStart(at, copy));
  // A daytime station must finish before it signs off.
  const overrunsSignOff = (): boolean =>
    isOnAirAt(plant.settings, now) && !isOnAirAt(plant.settings, end + airtimeMs(at, copy));
  while (end > now && overrunsSignOff()) end -= MINUTE_MS;
  return Math.max(now, Math.round(end));
}

/** When a held copy airs by itself, with any hold-off. */
export function airTime(at: Situation, copy: AlertCopy): number | undefined {
  const { airsAt } = copy;
  const until = heldOffUntil(at, copy);
  if (airsAt === undefined || until === undefined) return airsAt;
  return Math.max(airsAt, countdownEnd(at, copy, until));
}

/** Whether a held copy must join the queue now, so as not to start too late behind the others. */
export function isPressed(at: Situation, copy: AlertCopy): boolean {
  const { state, plant, now } = at;
  const latest = latestStart(at, copy);
  const endsAt = latest + airtimeMs(at, copy);
  const turn = plant.turn();
  const playing = turn && state.copies.get(turn.copy);
  let startsAt = playing ? Math.max(now, turn.since + airtimeMs(at, playing)) : now;
  for (const other of state.waiting) {
    if (startsAt >= latest) break;
    const isAhead = other.stage === 'queued' || (airTime(at, other) ?? Infinity) <= endsAt;
    if (isAhead && other !== copy && other !== playing) startsAt += airtimeMs(at, other);
  }
  return startsAt >= latest;
}
