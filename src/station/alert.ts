// An alert and its whole story: its copies, what was decided of each, its transmissions and its proofs.
// Only state.ts changes any of it. Times in milliseconds follow the steps of the clock, so that waits keep their length.
import { isSenderOf } from '../same/call-sign.js';
import type { ParsedHeader } from '../same/header.js';
import type { CopySource } from '../same/message.js';
import { MINUTE_MS } from '../same/time.js';
import type {
  ConfirmationEntry,
  CutCause,
  DecisionEntry,
  Entry,
  HeaderEntry,
  Heard,
  OperatorEntry,
  TransmitEntry,
} from './entries.js';
import type { RuleResult } from './settings.js';

/** Part 11 gives no figure for "immediately". */
const AT_ONCE_MS = MINUTE_MS;

export interface Alert {
  /** That of its first copy. */
  id: string;
  /** The first that was logged. */
  header: string;
  fields: ParsedHeader;
  /** All that was logged about it, oldest first. */
  entries: Entry[];
  copies: AlertCopy[];
  /** Held or queued. It is one copy, but for the moment in which a later one takes its place. */
  waiting: AlertCopy[];
  /** The last copy to be held, queued or missed. It is missed if it ought to have aired, and will not. */
  chosen?: AlertCopy;
  isMissed?: boolean;
  transmissions: Transmission[];
  airHeaders: AirHeader[];
  awaited: Awaited[];
  /** The kinds of alarm that have been raised since it last gave new cause for each. */
  alarmed: Set<string>;
  /** When it came, on the state's `runningMs`. */
  bornMs: number;
}

/** One header from one input, one CAP message, one order of our own, or one report from a certified unit. */
export interface AlertCopy {
  id: string;
  alert: Alert;
  source: 'same' | 'cap' | 'own' | 'unit';
  input?: string;
  /** The entry that brought it. */
  arrival: Entry;
  header: string;
  fields: ParsedHeader;
  ruling: RuleResult;
  /** Why it cannot be taken on trust. */
  doubt?: string;
  /** A CAP message's `sender,identifier,sent`. */
  reference?: string;
  /** For one of our own, from its first header on: when that went out. */
  received: number;
  /** The validity window, and whether the copy came within it. */
  opens: number;
  expires: number;
  cameInTime: boolean;
  /** `new` and `cut` await a decision. `ignored` is a CAP message that is no alert to air, or a unit's report. */
  stage: 'new' | 'held' | 'queued' | 'on-air' | 'cut' | 'aired' | 'set-aside' | 'ignored';
  /** The latest. */
  decision?: DecisionEntry;
  /** When a held copy's countdown ends. Without one it waits for a person. */
  airsAt?: number;
  /** A person's order that no decision has yet carried out. */
  order?: OperatorEntry;
  /** What a CAP copy's message turned out to be. */
  audio?: CopySource;
  /** A command that connects us to the transmitter failed before the header. */
  chainFault?: string;
}

export interface Cut {
  cause: CutCause;
  reason: string;
}

/** From our header to our EOM. One with no `end` is owed an EOM. */
export interface Transmission {
  copy: AlertCopy;
  start: TransmitEntry & Entry;
  startedAt: number;
  wasSentByHand: boolean;
  cut?: Cut;
  /** What had gone out, where that was logged before the end. */
  heard?: Heard;
  /** The message and a first EOM are out, so no fault can cut it short any more. */
  isMessageSent?: boolean;
  end?: TransmitEntry;
  endedAt?: number;
  /** Why a listener may have lacked it, or part of it, even if it left our output whole. */
  doubt?: string;
}

/** A header on an air monitor. */
export interface AirHeader {
  alert: Alert;
  entry: HeaderEntry & Entry;
  fields: ParsedHeader;
  heardAt: number;
  confirmation?: ConfirmationEntry;
}

/** An air monitor that must hear an alert, or a certified unit that must say that it has sent it. */
export interface Awaited {
  input: string;
  isUnit: boolean;
  station?: string;
  /** What calls for it: the rules, our own transmission, or a unit's word that it has sent it. */
  basis: 'rules' | 'ours' | 'unit';
  copy: AlertCopy;
  by: string;
  dueAt: number;
  /** It has had its alarm. */
  isOverdue?: boolean;
  isExcused?: boolean;
  /** The box could not hear or read it for part of the wait. */
  wasBlind?: boolean;
  /** A link on the way to it is known to have failed. */
  hasFailedLink?: boolean;
}

export function waitingCopy({ waiting }: Alert): AlertCopy | undefined {
  return waiting.at(-1);
}

/** Held, queued, on air, or about to be judged. */
export function isInHand({ stage }: AlertCopy): boolean {
  return stage !== 'aired' && stage !== 'set-aside' && stage !== 'ignored';
}

export function isRefused({ stage, decision }: AlertCopy): boolean {
  return stage === 'set-aside' && decision?.cause === 'operator';
}

export function isTimely(copy: AlertCopy, now: number): boolean {
  return copy.opens <= now && now < copy.expires;
}

export function isEan({ fields }: Pick<Alert, 'fields'>): boolean {
  return fields.event === 'EAN';
}

export function airsByItself({ ruling }: AlertCopy): boolean {
  return ruling.action === 'auto' || ruling.action === 'timed';
}

/** A lone burst or a rejected document shows nothing about a source. */
export function isReception(entry: Entry): entry is Entry & { alert: string; input: string; header: string } {
  if (entry.type === 'header') return entry.validation !== 'unverified';
  return entry.type === 'cap' && entry.result !== 'rejected' && entry.header !== undefined;
}

/** A reception that shows its source to be working: from the right station, or with a signature that lets it air. */
export function isFromItsSource(entry: Entry): entry is Entry & { alert: string; input: string; header: string } {
  const isMistuned = entry.type === 'header' && entry.assigned === false;
  const isDistrusted = entry.type === 'cap' && entry.vouched === false;
  return isReception(entry) && !isMistuned && !isDistrusted;
}

/** Whether an air monitor's header is from that monitor's station. One with no `sender` is taken to be on ours. */
export function isInNameOf(stationId: string, { assigned }: HeaderEntry, { sender }: ParsedHeader): boolean {
  return assigned ?? isSenderOf(stationId, sender);
}

export function isSentByUnit({ arrival }: AlertCopy): boolean {
  return arrival.type === 'unit' && arrival.says === 'sent';
}

/**
 * The copies that came from sources, or failing those a unit's word that made it awaited. What we originate may come
 * back on a source, and is still our own.
 */
export function receiptsOf({ copies, transmissions, awaited }: Alert): AlertCopy[] {
  if (copies[0]?.source === 'own') return transmissions.slice(0, 1).map(({ copy }) => copy);
  const received = copies.filter(({ arrival }) => isReception(arrival));
  return received.length > 0
    ? received
    : copies.filter((copy) => isSentByUnit(copy) || awaited.some((wait) => wait.copy === copy));
}

/** The copy for which the rules, or our own transmission, made an alert awaited. */
export function awaitedCopy({ awaited }: Alert): AlertCopy | undefined {
  return awaited.findLast(({ basis }) => basis !== 'unit')?.copy;
}

/** When a relay must begin. The clock of §11.51(n) runs from the first copy that could have aired by itself. */
export function legalLimit(copy: AlertCopy): number {
  const couldAir = (other: AlertCopy): boolean =>
    airsByItself(other) && other.cameInTime && !other.doubt && other.stage !== 'ignored';
  const { received, ruling } = copy.alert.copies.find(couldAir) ?? copy;
  return received + ruling.limitMs;
}

/** The same, with a minute for what must air at once. */
export function dueAt(copy: AlertCopy): number {
  return legalLimit(copy) + (copy.ruling.limitMs === 0 ? AT_ONCE_MS : 0);
}

/** "TOR from nwr" or "our own DMO", to begin a reason. */
export function nameOf({ input, fields }: AlertCopy): string {
  return input ? `${fields.event} from ${input}` : `our own ${fields.event}`;
}

/** The same within a sentence. */
export function theAlert(copy: AlertCopy): string {
  return copy.input ? `the ${nameOf(copy)}` : nameOf(copy);
}

/** Whether an entry of some type, or a `system` entry of some kind, has been logged about one copy. */
export function hasLogged({ entries }: Alert, copy: string, kind: string): boolean {
  return entries.some((entry) => {
    const isOfKind = entry.type === kind || (entry.type === 'system' && entry.what === kind);
    return isOfKind && 'alert' in entry && entry.alert === copy;
  });
}
