// The first decision on each header. In order, and the first that applies settles it:
//  1. An unverified header never airs.
//  2. Nor does one outside its validity window, an EAN included (§11.33(a)(10)).
//  3. Nor does one that CAP has withdrawn, or a duplicate. A copy that is still waiting gives way to a better one.
//  4. The rules say whether it is wanted.
//  5. A doubtful header waits for a person, and so may a copy of an alert that was cut short.
//  6. A wanted one airs now, or after its countdown, sign-on, or the look for a CAP twin.
import { formatDuration, SECOND_MS } from '../same/time.js';
import { isEan, isTimely, nameOf, sameAlert, theAlert, type StationAlert } from './alert.js';
import { countdownEnd, waitsForSignOn } from './countdown.js';
import { airsAgainByItself } from './cut-short.js';
import { outranks, type EarlierCopy } from './duplicates.js';
import { expectationOfOthers } from './proof/expectation.js';
import type { StationState } from './state.js';
import { reasonOf, withdrawalOf } from './withdrawal.js';

/** §11.55(c)(2): a poll sooner than this after the header does not count. */
const POLL_AFTER_MS = 10 * SECOND_MS;

function refuseUntimely(station: StationState, alert: StationAlert, now: number): void {
  const reason =
    now < alert.opens
      ? `it is dated ${formatDuration(alert.opens - now)} beyond the 15 minutes that it may be ahead of our clock`
      : `it expired ${formatDuration(now - alert.expires)} ago by our clock`;
  station.setAside(alert, reason, now);
  if (!alert.doubt || alert.verdict.mandatory) {
    station.alarms.raise(
      'untimely',
      alert.input,
      `${nameOf(alert)} was refused: ${reason}. It is an old recording, or a clock is wrong`,
      now,
    );
  }
}

function duplicateReason({ alert, rank, wasAborted }: EarlierCopy): string {
  if (wasAborted) return `duplicate of ${theAlert(alert)}, which was aborted`;
  if (rank === 'sent') return `duplicate: we have already sent this ${alert.fields.event}`;
  return `duplicate of ${theAlert(alert)}${rank === 'refused' ? ', which was dropped' : ''}`;
}

/** With its event or a place unreadable, no rule can say that it is not for us. */
function isUnreadable({ fields: { event, locations } }: StationAlert): boolean {
  const hasEvent = /^[A-Z]{3}$/.test(event);
  const hasPlaces = locations.length > 0 && locations.every((code) => /^\d{6}$/.test(code));
  return event !== 'RWT' && !(hasEvent && hasPlaces);
}

/** It is not on air, and no person has chosen it. */
function isUncommitted({ state, who, source }: StationAlert): boolean {
  return state !== 'air' && !who && source !== 'own';
}

/** Returns whether the new copy goes on to be judged. */
function survivesEarlierCopies(station: StationState, alert: StationAlert, now: number): boolean {
  const copies = station.alerts.filter((other) => sameAlert(other, alert));
  const seen = station.duplicates.find(alert);
  const canGiveWay = copies.length === 1 && isUncommitted(copies[0]) && seen?.rank !== 'sent';
  const isWanted = !alert.doubt && alert.verdict.action !== 'log';

  if (canGiveWay && isWanted) {
    const [waiting] = copies;
    if (waiting.doubt || outranks(alert.verdict.action, waiting.verdict.action)) {
      station.setAside(
        waiting,
        `replaced by the ${waiting.doubt ? 'validated' : 'more urgent'} copy from ${alert.input}`,
        now,
      );
      return true;
    }
    // Both stay until it is known whether the CAP audio can be had.
    if (waiting.source !== alert.source && waiting.verdict.action === alert.verdict.action) return true;
  }

  const isBlockedBySeen = seen !== undefined && !outranks(alert.verdict.action, seen.rank);
  const waitingCopies = copies.map((copy): EarlierCopy => ({ alert: copy, rank: copy.verdict.action }));
  const blocker = isBlockedBySeen ? seen : waitingCopies.at(0);
  if (!blocker) return true;
  station.setAside(alert, duplicateReason(blocker), now);
  return false;
}

/** A false alert takes over every station downstream, so no setting lowers this. */
const MIN_RELAY_CONFIDENCE = 0.99;

function isOptedIn({ settings }: StationState, alert: StationAlert): boolean {
  const isSurelyRecovered = alert.validation === 'recovered' && (alert.confidence ?? 0) >= MIN_RELAY_CONFIDENCE;
  return settings.relayRecovered && isSurelyRecovered && !alert.fields.damaged;
}

function schedule(station: StationState, alert: StationAlert, now: number): void {
  const { action, reason } = alert.verdict;
  const mayHaveCapTwin = station.installation.hasFeeds && alert.source === 'same';
  if (mayHaveCapTwin && !['EAN', 'NPT'].includes(alert.fields.event)) {
    alert.poll = { at: alert.received + POLL_AFTER_MS, asked: false };
  }
  if (waitsForSignOn(alert)) return station.countDown(alert, alert.signOn, `${reason}; it waits for sign-on`, now);
  const counts = action === 'timed' && !station.unattended;
  const end = counts ? countdownEnd(station, alert, now) : now;
  if (end > now) {
    const airsAt = Math.max(end, alert.poll?.at ?? 0);
    return station.countDown(alert, airsAt, `${reason}; it airs in ${formatDuration(end - now)}`, now);
  }
  const why =
    action === 'timed' ? `${reason}, but ${counts ? 'no time is left to wait' : 'the station is unattended'}` : reason;
  if (alert.poll) {
    return station.countDown(alert, alert.poll.at, `${why}; first the feeds are polled for a CAP copy`, now);
  }
  station.relay(alert, why, now);
}

export function admit(station: StationState, alert: StationAlert, now: number): void {
  const { verdict, doubt } = alert;
  if (alert.validation === 'unverified') {
    const missed =
      verdict.mandatory && !station.duplicates.find(alert) && !station.alerts.some((other) => sameAlert(other, alert));
    return missed ? station.miss(alert, `${doubt}`, now) : station.setAside(alert, `${doubt}`, now);
  }
  if (!isTimely(alert, now)) return refuseUntimely(station, alert, now);
  if (!doubt) station.alarms.clear('untimely', alert.input, 'a timely header has arrived since', now);
  const withdrawal = withdrawalOf(station, alert);
  if (withdrawal) return station.setAside(alert, `already ${reasonOf(withdrawal)}`, now);

  const survives = survivesEarlierCopies(station, alert, now);
  station.duplicates.note(alert, verdict.action, now);
  if (!survives) return;

  const trusted = !doubt || isOptedIn(station, alert);
  if (alert.fields.event === 'EAT' && trusted) {
    for (const ean of station.alerts.filter(isEan)) station.actions.push({ type: 'finish', alert: ean.id });
  }
  if (verdict.action === 'log' && !isUnreadable(alert)) return station.setAside(alert, verdict.reason, now);
  if (!station.installation.hasOutput) {
    const expected = trusted && expectationOfOthers(station, alert);
    if (expected) return station.awaitOnAir(alert, expected, now);
    const reason = `${verdict.reason}, but no output is configured`;
    return verdict.mandatory ? station.miss(alert, reason, now) : station.setAside(alert, reason, now);
  }
  if (!trusted) return station.offer(alert, `${doubt}`, now);
  if (verdict.action === 'manual') return station.offer(alert, verdict.reason, now);
  const wasCutShort = station.duplicates.unfinished(alert) === 'cut-short';
  if (wasCutShort && !airsAgainByItself(station, alert)) {
    return station.offer(alert, 'an earlier copy aired, and was cut short', now);
  }
  schedule(station, alert, now);
}
