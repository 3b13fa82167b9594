// One alert's turn on air. Its rules:
//  1. Nothing starts outside its validity window, and what has started runs to its end unless it is cut.
//  2. `transmit start` is logged before the header goes out, and `transmit end` only once the EOM has.
//     So a journal that ends between the two always means that an EOM is owed.
//  3. An EOM that is owed goes before anything else.
//  4. An EAN cuts in on anything but another EAN (§11.33(a)(11)).
import { relayHeader } from '../same/header.js';
import { formatDuration } from '../same/time.js';
import type { Airing } from './actions.js';
import { isEan, isTimely, nameOf } from './alert.js';
import { legalLimit } from './countdown.js';
import { sameAlert } from './duplicates.js';
import type { TransmitEntry } from './entries.js';
import type { Cut, Lineup, Turn } from './state.js';

function transmitEntry({ alert, header }: Turn, phase: 'start' | 'end'): TransmitEntry {
  return { type: 'transmit', phase, alert: alert.id, header, input: alert.input, text: alert.text };
}

function airingOf({ settings }: Lineup, turn: Turn): Airing {
  const { alert } = turn;
  return {
    entry: transmitEntry(turn, 'start'),
    codes: !settings.decoderOnly,
    voice: alert.source === 'own' || alert.verdict.voice,
    urgent: isEan(alert),
  };
}

export function cutTurn(lineup: Lineup, cut: Cut): void {
  const { turn } = lineup;
  // An abort overrides an earlier cut, or the alert would come back.
  if (!turn || (turn.cut && cut.then !== 'nothing')) return;
  if (!turn.cut) lineup.actions.push({ type: 'cut' });
  turn.cut = cut;
}

export function advanceTurn(lineup: Lineup, now: number): void {
  const { turn } = lineup;
  if (!lineup.outputUp) return;
  if (turn?.stranded) {
    turn.stranded = false;
    lineup.actions.push({ type: 'close', airing: airingOf(lineup, turn) });
  }
  const next = lineup
    .queue()
    .find((alert) => isTimely(alert, now) && (alert.audio === 'ready' || alert.audio === 'lacking'));
  if (!next || lineup.stopping) return;
  if (turn) {
    if (isEan(next) && !isEan(turn.alert))
      cutTurn(lineup, { outcome: 'interrupted', reason: 'an EAN cut in', then: 'again' });
    return;
  }
  next.state = 'air';
  lineup.turn = {
    alert: next,
    phase: 'lead',
    since: now,
    header: next.source === 'own' ? next.header : relayHeader(next.header, lineup.settings.id),
  };
  lineup.actions.push({ type: 'air', airing: airingOf(lineup, lineup.turn) });
}

/** The header is about to go out. Returns false if it must not, since the alert expired during the lead. */
export function openTurn(lineup: Lineup, now: number): boolean {
  const { turn } = lineup;
  if (!turn || turn.cut || !isTimely(turn.alert, now)) return false;
  const { alert } = turn;
  turn.phase = 'open';
  const lateMs =
    alert.who || alert.source === 'own' || alert.verdict.limitMs === 0 ? 0 : now - legalLimit(lineup, alert);
  const late = lateMs > 0 ? `${formatDuration(lateMs)} past its limit` : undefined;
  lineup.log({ ...transmitEntry(turn, 'start'), reason: late }, now);
  if (late) lineup.alarms.raise('late', alert.id, `${nameOf(alert)} aired ${late}`, now);
  lineup.duplicates.note(alert, 'sent', now);
  for (const copy of lineup.alerts.filter((other) => other !== alert && sameAlert(other, alert))) {
    lineup.setAside(copy, `duplicate: the ${nameOf(alert)} is on air`, now);
  }
  return true;
}

/** The EOM is out. `whole` says that the message had ended before any cut. */
export function closeTurn(lineup: Lineup, { voice, whole }: { voice: boolean; whole: boolean }, now: number): void {
  const { turn } = lineup;
  if (turn?.phase !== 'open') return;
  const { alert } = turn;
  const cut = whole ? undefined : turn.cut;
  turn.phase = 'closed';
  lineup.remove(alert);
  lineup.log({ ...transmitEntry(turn, 'end'), outcome: cut?.outcome ?? 'complete', voice, reason: cut?.reason }, now);
  if (!cut) return;
  if (cut.then === 'offer' || (cut.then === 'nothing' && alert.verdict.mandatory)) {
    lineup.alarms.raise('interrupted', alert.id, `${nameOf(alert)} was cut short: ${cut.reason}`, now);
  }
  if (cut.then === 'nothing') return;
  const withdrawnBy = lineup.duplicates.withdrawnBy(alert);
  if (withdrawnBy) lineup.setAside(alert, `${cut.reason}, and a CAP ${withdrawnBy} has since withdrawn it`, now);
  else if (now >= alert.expires) lineup.miss(alert, `${cut.reason}, and it has expired since`, now);
  else if (cut.then === 'again') lineup.relay(alert, `${cut.reason}, so it airs again`, now);
  else lineup.offer(alert, `it was cut short: ${cut.reason}`, now);
}

/** The air is free. An alert whose header never went out is still queued, unless it was aborted. */
export function freeTurn(lineup: Lineup): void {
  const { turn } = lineup;
  if (turn?.phase === 'lead') turn.alert.state = 'queued';
  lineup.turn = undefined;
}

export function loseOutput(lineup: Lineup): void {
  const { turn } = lineup;
  lineup.outputUp = false;
  if (turn?.phase !== 'open') return freeTurn(lineup);
  turn.stranded = true;
  // The President may still be speaking, and no new header will come to bring us back.
  turn.cut ??= { outcome: 'interrupted', reason: 'the output failed', then: isEan(turn.alert) ? 'again' : 'offer' };
}
