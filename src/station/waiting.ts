// What becomes of a copy that is held or queued. In order:
//  1. CAP may withdraw it, a newer EAN may replace it, and it may expire.
//  2. The alert's CAP copy takes its place if that has its own audio, and the radio's if not (§11.55(c)(2)).
//  3. Its countdown ends, and any hold-off. The attended switch governs only alerts that come after it was thrown.
import { buildHeader } from '../same/originate.js';
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import { raised } from './alarms.js';
import { type AlertCopy, isTimely, nameOf } from './alert.js';
import { copiesToAir, standbysOf } from './copies.js';
import { airTime, isPressed, latestStart, pollTime, signOnFor } from './countdown.js';
import type { DecisionEntry, EntryBody } from './entries.js';
import { alertOf } from './matching.js';
import { isCommitted, withdraw } from './intake.js';
import { applyRules } from './rules.js';
import { countDown, decision, isSurelyPast, isUnattended, miss, setAside, type Situation } from './situation.js';
import { withdrawalOf } from './withdrawal.js';

/** How long a copy from the radio waits for the audio of the CAP copy. */
const CAP_AUDIO_WAIT_MS = 15 * SECOND_MS;

function expire(at: Situation, copy: AlertCopy): DecisionEntry {
  const waitsForOperator = copy.stage === 'held' && copy.airsAt === undefined;
  if (waitsForOperator) return setAside(at, copy, 'expired', 'it expired while waiting for the operator');
  const hindrance = at.plant.outputUp ? '' : ', with the output down';
  return miss(at, copy, 'expired', `it expired before it could air${hindrance}`);
}

function replaceWithWeeklyTest(at: Situation, copy: AlertCopy): EntryBody[] {
  const { settings } = at.plant;
  const reason = 'it expired before sign-on';
  if (settings.decoderOnly) return [miss(at, copy, 'expired', reason)];
  const missed = miss(at, copy, 'expired', `${reason}, so an RWT goes in its place`);
  const [county] = settings.area;
  const header = buildHeader({
    event: 'RWT',
    locations: [county],
    duration: '15m',
    issued: at.now,
    sender: settings.id,
  });
  if (alertOf(at.state.byKey, header, 'own')) return [missed];
  return [missed, ownTest(at, `${copy.id}-rwt`, header, 'in place of an RMT that expired before sign-on')];
}

/** One that no person ordered. */
export function ownTest({ plant, now }: Situation, alert: string, header: string, reason: string): DecisionEntry {
  const ruling = applyRules(plant.settings, header, undefined, now);
  return { type: 'decision', alert, header, action: 'relay', cause: 'rule', reason, ruling };
}

function audioOfCap({ plant }: Situation, cap: AlertCopy): 'own' | 'lacking' | 'coming' {
  const { audio, ruling } = cap;
  if (audio === 'stand-in') return 'lacking';
  if (audio || !ruling.voice) return 'own';
  return plant.isFetched(cap) ? 'lacking' : 'coming';
}

function isWorthWaitingFor(at: Situation, cap: AlertCopy): boolean {
  return audioOfCap(at, cap) === 'coming' && at.now < Math.min(cap.received + CAP_AUDIO_WAIT_MS, latestStart(at, cap));
}

/** The standby of the other kind, radio or CAP, that the rules treat alike. */
function counterpartOf(at: Situation, copy: AlertCopy): AlertCopy | undefined {
  const isAlike = (other: AlertCopy): boolean =>
    other.source !== copy.source && other.ruling.action === copy.ruling.action && isTimely(other, at.now);
  const other = standbysOf(at, copy.alert).find(isAlike);
  return other && !isCommitted(at, copy) ? other : undefined;
}

function takesOver(at: Situation, other: AlertCopy, copy: AlertCopy): boolean {
  if (other.source === 'cap') return audioOfCap(at, other) === 'own';
  const audio = audioOfCap(at, copy);
  return audio === 'lacking' || (audio === 'coming' && copy.stage === 'queued' && !isWorthWaitingFor(at, copy));
}

/** The new copy waits as the old one did, but for the poll. */
function handOver(at: Situation, copy: AlertCopy, to: AlertCopy): DecisionEntry {
  const reason = `${to.ruling.reason}; it takes the place of the copy from ${copy.input}`;
  const { cause = 'rule' } = copy.decision ?? {};
  if (copy.stage === 'queued') return decision(to, 'relay', cause, reason);
  if (copy.airsAt === undefined) return decision(to, 'hold', cause, reason);
  const waitsOnlyForPoll = !copy.ruling.signOnMs && (airTime(at, copy) ?? 0) <= (pollTime(at, copy) ?? at.now);
  return waitsOnlyForPoll ? decision(to, 'relay', cause, reason) : countDown(to, copy.airsAt, reason);
}

/** For the earlier of two copies that wait. */
export function giveWay(copy: AlertCopy, to: AlertCopy): DecisionEntry {
  const byUrgency = to.ruling.action === copy.ruling.action ? undefined : 'more urgent';
  const merit = copy.doubt ? 'validated' : (byUrgency ?? (to.source === 'cap' ? 'CAP' : 'radio'));
  return decision(copy, 'log', 'replaced', `replaced by the ${merit} copy from ${to.input}`);
}

function whyWaitIsOver({ ruling }: AlertCopy): string {
  if (ruling.signOnMs) return 'the station has signed on';
  return ruling.action === 'auto' ? 'the feeds had no usable copy of it' : 'its countdown has ended';
}

function followCountdown(at: Situation, copy: AlertCopy, airsAt: number): EntryBody[] {
  const awaitsPoll = pollTime(at, copy) !== undefined && at.now < latestStart(at, copy);
  if (awaitsPoll || at.now < signOnFor(copy)) return [];
  const relay = (why: string): EntryBody[] => [decision(copy, 'relay', 'rule', `${copy.ruling.reason}; ${why}`)];
  if (at.now >= airsAt) return relay(whyWaitIsOver(copy));
  return isPressed(at, copy) ? relay('its countdown ends early so that it airs in time') : [];
}

export function advanceWaiting(at: Situation, copy: AlertCopy, newerEan?: AlertCopy): EntryBody[] {
  const { now } = at;
  const withdrawal = withdrawalOf(at, copy);
  if (withdrawal) return withdraw(at, copy, withdrawal);
  if (newerEan) return [miss(at, copy, 'newer-ean', 'a newer EAN replaced it')];
  const waitsForDay = copy.ruling.signOnMs !== undefined && copy.airsAt !== undefined;
  const limit = waitsForDay ? Math.max(signOnFor(copy), latestStart(at, copy), copy.expires - MINUTE_MS) : copy.expires;
  if (isSurelyPast(at, limit)) return waitsForDay ? replaceWithWeeklyTest(at, copy) : [expire(at, copy)];
  if (now >= limit) return [];
  const other = counterpartOf(at, copy);
  if (other && takesOver(at, other, copy)) return [handOver(at, copy, other)];
  const awaitsCapAudio = other?.source === 'cap' && isWorthWaitingFor(at, other);
  if (copy.stage === 'queued' || awaitsCapAudio) return [];
  const airsAt = airTime(at, copy);
  if (airsAt !== undefined) return followCountdown(at, copy, airsAt);
  if (!isUnattended(at) || copy.alert.alarmed.has('not-aired')) return [];
  return [raised('not-aired', copy.id, `${nameOf(copy)} is still held for an operator, and the station is unattended`)];
}

/** One CAP copy's audio is enough, and it is fetched even for an alert that airs from the radio, which may yet fail. */
export function copyToFetch(at: Situation, copy: AlertCopy): AlertCopy | undefined {
  const isTrusted = !copy.doubt || copy.stage !== 'held';
  return isTrusted && copy.ruling.voice ? copiesToAir(at, copy).find(({ source }) => source === 'cap') : undefined;
}
