// An operator's orders. Each gives the entries that carry it out, or throws a UsageError that says why it cannot be.
import { UsageError } from '../same/errors.js';
import { type Header, parseHeader } from '../same/header.js';
import { cleared, isNotice } from './alarms.js';
import { type AlertCopy, isInHand, isTimely, legalLimit, theAlert, waitingCopy } from './alert.js';
import type { DecisionEntry, EntryBody, OperatorEntry } from './entries.js';
import { alertOf } from './matching.js';
import { releaseHoldOff, setHoldOff } from './hold-off.js';
import { applyRules } from './rules.js';
import { decision, setAside, type Situation } from './situation.js';
import { ownTest } from './waiting.js';

export interface OwnAlert {
  id: string;
  header: string;
  reason: string;
  /** Absent for a scheduled test. */
  order?: Pick<OperatorEntry, 'who' | 'agency' | 'requestId' | 'say' | 'audioDigest'>;
  /** When the operator began the order. Whoever has sent the like since then has done what was meant. */
  unlessSentSince?: number;
}

export type StationOrder =
  | { action: 'send' | 'drop'; alert: string }
  | { action: 'abort' }
  | { action: 'hold-off'; on: boolean; lengthMs?: number }
  | { action: 'mode'; unattended: boolean }
  | { action: 'acknowledge'; kind: string; subject?: string; keep?: boolean };

/** An alert of our own for the same event and places. */
function likeAlertSince({ state, now }: Situation, header: string, since: number): AlertCopy | undefined {
  const substanceOf = ({ event, locations }: Header): string => [event, ...locations.toSorted()].join();
  const substance = substanceOf(parseHeader(header));
  return [...state.copies.values()].findLast(({ source, arrival, fields }) => {
    const isSince = source === 'own' && Date.parse(arrival.time) > since && Date.parse(arrival.time) <= now;
    return isSince && substanceOf(fields) === substance;
  });
}

export function originate(at: Situation, { id, header, reason, order, unlessSentSince }: OwnAlert): EntryBody[] {
  const { settings, installation } = at.plant;
  if (settings.decoderOnly) throw new UsageError('a decoder-only station sends no alerts of its own');
  if (!installation.hasOutput) throw new UsageError('no output is configured');
  const like = unlessSentSince === undefined ? undefined : likeAlertSince(at, header, unlessSentSince);
  if (like) {
    const sender = like.arrival.type === 'operator' ? like.arrival.who : 'the schedule';
    throw new UsageError(
      `${sender} has sent this ${like.fields.event} since you began, so nothing more was sent. To send another, start over`,
    );
  }
  const earlier = alertOf(at.state.byKey, header, 'own');
  if (earlier && (earlier.transmissions.length > 0 || earlier.copies.some(isInHand))) {
    const { event } = earlier.fields;
    throw new UsageError(`this ${event} has already been sent this minute. A repeat must wait for the next (§11.44)`);
  }
  if (!order) return [ownTest(at, id, header, reason)];
  const ruling = applyRules(settings, header, undefined, at.now);
  return [{ type: 'operator', action: 'originate', alert: id, header, reason, ...order, ruling }];
}

/** The id that the operator was shown still serves when another copy has taken its place. */
export function orderedCopy(at: Situation, id: string): AlertCopy {
  const named = at.state.copies.get(id);
  const copy = named?.decision?.cause === 'replaced' ? waitingCopy(named.alert) : named;
  if (copy && copy === copyOnAir(at) && isInHand(copy)) throw new UsageError(`${theAlert(copy)} is already on air`);
  if (copy && at.state.waiting.has(copy)) return copy;
  throw new UsageError(`no alert "${id}" is held or queued. It may have aired or expired`);
}

/** The one that must air soonest. A program that names only the event has not heard it, so none that is in doubt. */
export function heldCopyOf(at: Situation, event: string): AlertCopy {
  const waiting = [...at.state.waiting].filter(({ fields }) => fields.event === event);
  const held = waiting.filter(({ stage }) => stage === 'held').sort((a, b) => legalLimit(a) - legalLimit(b));
  const sound = held.find(({ doubt, airsAt }) => !doubt || airsAt !== undefined);
  if (sound) return sound;
  const [doubtful] = held;
  if (doubtful) {
    throw new UsageError(
      `the held ${event} was not sent: ${doubtful.doubt}. Listen to it, and send it by its id, ${doubtful.id}`,
    );
  }
  const isUnderWay = waiting.length > 0 || copyOnAir(at)?.fields.event === event;
  throw new UsageError(`no ${event} is held${isUnderWay ? ': it is already queued or on air' : ''}`);
}

/** What has the air, or is owed an EOM. */
export function copyOnAir({ state, plant }: Omit<Situation, 'now'>): AlertCopy | undefined {
  return state.copies.get(plant.turn()?.copy ?? '') ?? state.onAir?.copy;
}

function abort(at: Situation, who: string): EntryBody[] {
  const copy = copyOnAir(at);
  if (!copy) throw new UsageError('nothing is on air');
  const phase = at.plant.turn()?.phase;
  const transmission = phase === 'lead' ? undefined : copy.alert.transmissions.at(-1);
  const refuse = (why: string): UsageError => new UsageError(`too late: ${theAlert(copy)} ${why}`);
  if (transmission?.cut?.cause === 'abort') throw refuse(`was already ${transmission.cut.reason}`);
  if (!transmission && copy.stage !== 'queued') throw refuse(`was already ${copy.decision?.reason}`);
  const isEnding = transmission?.isMessageSent ?? (phase === 'closing' && !transmission?.cut);
  if (isEnding && phase !== 'after') throw refuse('has aired, and its EOM is going out');
  const reason = `${phase === 'after' ? 'stopped what followed the EOM of' : 'aborted'} ${theAlert(copy)}`;
  return [{ type: 'operator', who, action: 'abort', alert: copy.id, reason }];
}

export function setMode({ plant }: Situation, unattended: boolean, who: string): EntryBody {
  const word = unattended ? 'unattended' : 'attended';
  const mode = unattended === plant.settings.unattended ? 'configured' : word;
  return { type: 'operator', who, action: 'mode', mode, reason: `the station is now ${word}` };
}

type Acknowledgment = Extract<StationOrder, { action: 'acknowledge' }>;

/** No person can clear an alarm whose fault still stands. It is marked as seen, and so is a notice that is kept. */
export function clearsAlarm({ kind, keep }: Acknowledgment): boolean {
  return isNotice(kind) && !keep;
}

function acknowledge({ state }: Situation, order: Acknowledgment, who: string): EntryBody[] {
  const { kind, subject } = order;
  const alarms = [...state.alarms.values()].filter(
    ({ entry }) => entry.kind === kind && (subject === undefined || entry.subject?.normalize() === subject.normalize()),
  );
  if (alarms.length === 0) throw new UsageError(`no ${kind} alarm is raised${subject ? ` for ${subject}` : ''}`);
  if (!clearsAlarm(order)) {
    const unseen = alarms.filter(({ seenBy }) => !seenBy);
    return unseen.map(({ entry: { subject } }) => {
      const reason = `has seen the ${kind} alarm${subject ? ` for ${subject}` : ''}, which still stands`;
      return { type: 'operator', who, action: 'acknowledge', seen: { kind, subject }, reason };
    });
  }
  return [
    { type: 'operator', who, action: 'acknowledge', reason: `acknowledged the ${kind} alarm` },
    ...alarms.flatMap(({ entry }) => cleared(state.alarms, kind, entry.subject, `acknowledged by ${who}`)),
  ];
}

export function takeOrder(at: Situation, order: StationOrder, who: string): EntryBody[] {
  if (order.action === 'abort') return abort(at, who);
  if (order.action === 'mode') return [setMode(at, order.unattended, who)];
  if (order.action === 'acknowledge') return acknowledge(at, order, who);
  if (order.action === 'hold-off') return order.on ? setHoldOff(at, who, order.lengthMs) : releaseHoldOff(at, who);
  const { action } = order;
  const copy = orderedCopy(at, order.alert);
  if (action === 'send' && !isTimely(copy, at.now)) {
    throw new UsageError(`${theAlert(copy)} is outside its valid period`);
  }
  if (action === 'send' && copy.stage === 'queued') return [];
  const reason = `${action === 'send' ? 'sent' : 'dropped'} ${theAlert(copy)}`;
  return [{ type: 'operator', who, action, alert: copy.id, reason }];
}

/** The decision that follows an order about a copy. */
export function carryOut(at: Situation, copy: AlertCopy, { action, who, reason }: OperatorEntry): DecisionEntry {
  if (action === 'originate') return { ...decision(copy, 'relay', 'operator', reason), who };
  if (action === 'send') return { ...decision(copy, 'relay', 'operator', `sent by ${who}`), who };
  const refusal = action === 'drop' ? `dropped by ${who}` : `aborted by ${who} before its header`;
  return { ...setAside(at, copy, 'operator', refusal), who };
}
