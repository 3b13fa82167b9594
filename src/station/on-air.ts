// Whose turn it is on air, and what is logged of it. Its rules:
//  1. Nothing starts outside its validity window, and what has started runs to its end unless it is cut.
//  2. `transmit start` is logged before the header goes out, and `transmit end` only once the EOM has. So a start with
//     no end always means that an EOM is owed, and that goes before anything else.
//  3. An EAN cuts in on any other alert (§11.33(a)(11)), and replaces an EAN that was issued before it.
//  4. It is `complete` only if the listener had the whole message.
//  5. After a fault an EAN airs again by itself, and so does any alert at an unattended station. Otherwise it is offered.
//     If the fault spoiled every copy, it first waits a while for a whole one. An abort is final.
import { visualMessage } from '../same/describe.js';
import { relayHeader } from '../same/header.js';
import { MESSAGE_FAULTS } from '../same/message.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../same/time.js';
import {
  type Alert,
  type AlertCopy,
  type Cut,
  isEan,
  isInHand,
  isTimely,
  theAlert,
  type Transmission,
} from './alert.js';
import { expectationOfOthers, expectationOfOurs, whoOwes } from './awaiting.js';
import { copiesToAir, failedTries, hasTriesLeft } from './copies.js';
import { latestStart } from './countdown.js';
import type { DecisionEntry, EntryBody, Heard, TransmitEntry } from './entries.js';
import { airsAgainByItself, withdraw } from './intake.js';
import type { StationSettings } from './settings.js';
import { decision, isSurelyPast, miss, offer, type Situation } from './situation.js';
import { latenessMs } from './verdict.js';
import { reasonOf, withdrawalOf } from './withdrawal.js';

/** The longest that the air is kept clear for a warning in which seconds count, while its CAP copy is sought. */
const KEEP_CLEAR_MS = 20 * SECOND_MS;
const WHOLE_COPY_WAIT_MS = MINUTE_MS;
/** Audio is made and kept for this many alerts, so that the air does not wait for it even behind short ones. */
const NEAR_PLACES = 4;

export interface Airing {
  copy: AlertCopy;
  /** What is logged when its header goes out. */
  entry: TransmitEntry;
  /** False at a decoder-only station, which airs the voice alone. */
  codes: boolean;
}

/** `close` is the EOM alone, of an alert that a crash or a failed output left open. */
export type AirAction = { type: 'air' | 'close'; airing: Airing } | { type: 'cut' };

/** The visual message of §11.51(d). */
export function textOf({ arrival, header, received }: AlertCopy, settings: StationSettings): string {
  return ('text' in arrival && arrival.text) || visualMessage(header, { now: received, ...settings });
}

function airingOf({ plant: { settings } }: Situation, copy: AlertCopy, sent?: TransmitEntry): Airing {
  const { header = relayHeader(copy.header, settings.id), text = textOf(copy, settings) } = sent ?? {};
  const entry: TransmitEntry = { type: 'transmit', phase: 'start', alert: copy.id, header, input: copy.input, text };
  return { copy, entry, codes: !settings.decoderOnly };
}

/** By priority, then by arrival. */
export function byTurn(a: AlertCopy, b: AlertCopy): number {
  return b.ruling.priority - a.ruling.priority || a.received - b.received;
}

/** It waits for neither a person nor a long countdown. */
function isSoon({ stage, airsAt = Infinity }: AlertCopy, now: number): boolean {
  return stage !== 'held' || airsAt < now + MINUTE_MS;
}

export function airsSoon({ now }: Situation, { copies }: Alert): boolean {
  return copies.some((copy) => isInHand(copy) && isSoon(copy, now));
}

/** It is on air, or only a few waiting copies that it `counts` are ahead of it. */
export function isNearItsTurn({ state, now }: Situation, alert: Alert, counts: (other: AlertCopy) => boolean): boolean {
  const inOrder = (a: AlertCopy, b: AlertCopy): number =>
    Number(isSoon(b, now)) - Number(isSoon(a, now)) || byTurn(a, b);
  const isQueued = ({ stage }: AlertCopy): boolean => stage === 'queued';
  // No held alert keeps a queued one waiting.
  const mayBeAhead = (other: AlertCopy): boolean => (isQueued(other) || !alert.waiting.some(isQueued)) && counts(other);
  const line = [...state.waiting].filter((copy) => copy.alert === alert || mayBeAhead(copy)).sort(inOrder);
  return state.onAir?.copy.alert === alert || line.slice(0, NEAR_PLACES).some((copy) => copy.alert === alert);
}

function awaitsWholeCopy(at: Situation, copy: AlertCopy): boolean {
  const cutAt = failedTries(copy.alert).at(-1)?.endedAt;
  if (cutAt === undefined || !copy.ruling.voice || !airsAgainByItself(at, copy)) return false;
  const hasFailed = ({ id, source }: AlertCopy): boolean | undefined =>
    (at.plant.audioOf(id) ?? { hasFailed: source === 'same' }).hasFailed;
  const until = Math.min(cutAt + WHOLE_COPY_WAIT_MS, copy.expires - WHOLE_COPY_WAIT_MS);
  return at.now < until && copiesToAir(at, copy).every(hasFailed);
}

function mayStart(at: Situation, copy: AlertCopy): boolean {
  return copy.stage === 'queued' && isTimely(copy, at.now) && !withdrawalOf(at, copy);
}

export function isReady(at: Situation, copy: AlertCopy): boolean {
  const hasAudio = copy.source !== 'cap' || !copy.ruling.voice || at.plant.isFetched(copy);
  return hasAudio && mayStart(at, copy) && !awaitsWholeCopy(at, copy);
}

function nextInQueue(at: Situation, isEligible: (copy: AlertCopy) => boolean = () => true): AlertCopy | undefined {
  let next: AlertCopy | undefined;
  for (const copy of at.state.waiting) {
    const isAhead = copy.stage === 'queued' && (!next || byTurn(copy, next) < 0);
    if (isAhead && isEligible(copy) && isReady(at, copy)) next = copy;
  }
  return next;
}

/** The EAN that is ready, and must go ahead of this copy. */
export function overridingEan(at: Situation, copy: AlertCopy): AlertCopy | undefined {
  return nextInQueue(at, (other) => isEan(other) && (!isEan(copy) || other.opens > copy.opens));
}

function isAboutToGoAhead(copy: AlertCopy, next: AlertCopy, now: number): boolean {
  const { ruling, stage, airsAt = Infinity, received } = copy;
  const until = received + KEEP_CLEAR_MS;
  const isDue = now < until && (stage === 'queued' || airsAt < until);
  return isDue && ruling.secondsCount && ruling.priority > next.ruling.priority;
}

/** What the output should do now, beyond what it is doing. */
export function airAction(at: Situation): AirAction | undefined {
  const { state, plant, now } = at;
  const turn = plant.turn();
  const playing = turn && state.copies.get(turn.copy);
  if (playing) {
    const isCut = turn.phase === 'lead' ? !mayStart(at, playing) : playing.alert.transmissions.at(-1)?.cut;
    // An open alert is cut only once that is in the journal.
    const givesWay = turn.phase !== 'open' && overridingEan(at, playing);
    return isCut || givesWay ? { type: 'cut' } : undefined;
  }
  if (!plant.outputUp) return undefined;
  if (state.onAir) return { type: 'close', airing: airingOf(at, state.onAir.copy, state.onAir.start) };
  const next = plant.stopping ? undefined : nextInQueue(at);
  if (!next || [...state.waiting].some((other) => isAboutToGoAhead(other, next, now))) return undefined;
  return { type: 'air', airing: airingOf(at, next) };
}

/** Why what follows an EOM must stop, if it must. */
export function whyGiveWay(at: Situation, copy: AlertCopy): string | undefined {
  const withdrawal = withdrawalOf(at, copy);
  if (withdrawal) return `it was ${reasonOf(withdrawal)}`;
  const next = nextInQueue(at, (other) => other.ruling.secondsCount || at.now >= latestStart(at, other));
  return copy.alert.transmissions.at(-1)?.cut?.reason ?? (next && `${theAlert(next)} could not wait`);
}

/** Nothing if the header must not go out after all. */
export function startEntries(at: Situation, entry: TransmitEntry): EntryBody[] {
  const copy = at.state.copies.get(entry.alert);
  if (!copy || !mayStart(at, copy)) return [];
  const lateMs = latenessMs({ copy, startedAt: at.now, wasSentByHand: copy.decision?.who !== undefined });
  const reason = lateMs > 0 ? `${formatDuration(lateMs)} past its limit` : undefined;
  const start = { ...entry, reason, expected: expectationOfOurs(at, copy) };
  const expected = copy.source === 'own' ? expectationOfOthers(at, copy) : undefined;
  if (!expected) return [start];
  const owed = `${theAlert(copy)} should be ${whoOwes(expected)}`;
  return [start, { type: 'system', what: 'expected', alert: copy.id, expected, reason: owed }];
}

/** The first cause stands. `heard` comes with a cut that has left nothing playing. */
export function cutEntries({ state: { onAir } }: Situation, cut: Cut, heard?: Heard): EntryBody[] {
  const isNews = onAir && !onAir.isMessageSent && (!onAir.cut || (heard && !onAir.heard));
  return isNews ? [{ type: 'system', what: 'cut', alert: onAir.copy.id, ...cut, heard }] : [];
}

export function cutInEntries(at: Situation): EntryBody[] {
  const copy = at.state.onAir?.copy;
  if (!copy || at.plant.turn()?.phase !== 'open' || !overridingEan(at, copy)) return [];
  if (isEan(copy)) return cutEntries(at, { cause: 'newer-ean', reason: 'a newer EAN replaced it' });
  return cutEntries(at, { cause: 'ean', reason: 'an EAN cut in' });
}

/** A CAP alert always has words, so one that aired with none has lost them. */
function endingOf({ source, ruling }: AlertCopy, { ending }: Heard): Heard['ending'] {
  const wasOwedWords = source === 'cap' && ruling.voice;
  return ending === 'no-message' && wasOwedWords ? 'no-voice' : ending;
}

/** The output says that the last EOM has left it. It knows nothing of a message that a crash left open. */
export function endEntry(transmission: Transmission, heardNow: Heard = { voice: false }): TransmitEntry {
  const { start, heard = heardNow, isMessageSent, doubt } = transmission;
  const { alert, header, input, text } = start;
  const cut = isMessageSent ? undefined : transmission.cut;
  const ending = endingOf(transmission.copy, heard);
  const fault = cut?.reason ?? MESSAGE_FAULTS[ending ?? 'cut'];
  const byFault = isMessageSent && !fault ? 'complete' : 'interrupted';
  const outcome = cut?.cause === 'abort' ? 'aborted' : byFault;
  const account = { ...heard, ending: isMessageSent ? ending : ('cut' as const) };
  const why = { cause: cut?.cause, reason: fault ?? doubt };
  return { type: 'transmit', phase: 'end', alert, header, input, text, outcome, ...account, ...why };
}

/** For a copy that a fault or an EAN cut short, once its EOM is out. */
export function afterCut(at: Situation, copy: AlertCopy): DecisionEntry[] {
  const { alert } = copy;
  const { cause, reason } = alert.transmissions.at(-1)?.end ?? {};
  const again = { ...decision(copy, 'relay', 'cut-short', `${reason}, so it airs again`), who: copy.decision?.who };
  const withdrawal = withdrawalOf(at, copy);
  if (withdrawal) return withdraw(at, copy, withdrawal);
  if (isSurelyPast(at, copy.expires)) return [miss(at, copy, 'expired', `${reason}, and it has expired since`)];
  if (cause === 'ean' || (hasTriesLeft(alert) && airsAgainByItself(at, copy))) return [again];
  const times = hasTriesLeft(alert) ? '' : ` ${failedTries(alert).length} times`;
  return [offer(at, copy, 'cut-short', `it was cut short${times}: ${reason}`)];
}
