// Gives the entries of earlier releases the typed fields that they lack. It is the only code that reads a `reason`, and
// those were written once and for all.
import { isSenderOf } from '../same/call-sign.js';
import { alertKey } from '../same/header.js';
import type { Alert } from './alert.js';
import type { ConfirmationEntry, CutCause, DecisionCause, DecisionEntry, Entry, TransmitEntry } from './entries.js';
import { mayBringCopy, sourceOf } from './matching.js';
import { LEAST_SHARE } from './proof.js';
import { applyRules } from './rules.js';
import type { StationSettings } from './settings.js';
import { apply, StationState } from './state.js';

const CUTS: Record<string, CutCause | undefined> = { 'an EAN cut in': 'ean', 'a newer EAN replaced it': 'newer-ean' };

/** They also wrote "duplicate" for a copy of an alert that was only logged, and gave one up with all its copies. */
function causeOfDecision({ action, who, reason }: DecisionEntry, isWanted: boolean): DecisionCause {
  if (who) return 'operator';
  if (action !== 'log' || !isWanted) return 'rule';
  if (/^duplicate: it gives way|^replaced by/.test(reason)) return 'replaced';
  if (reason.startsWith('duplicate')) return 'duplicate';
  return reason.includes('a CAP Update') ? 'updated' : 'rule';
}

function causeOfEnd({ outcome, ending = 'cut', reason = '' }: TransmitEntry): CutCause | undefined {
  if (outcome === 'aborted') return 'abort';
  return outcome === 'interrupted' && ending === 'cut' ? (CUTS[reason] ?? 'fault') : undefined;
}

function flawsOf({ problems, voiceShare = 1 }: ConfirmationEntry): ConfirmationEntry['flaws'] {
  const lacksEom = problems.some((problem) => problem.startsWith('no EOM'));
  const lacksVoice = voiceShare < LEAST_SHARE && problems.some((problem) => problem.endsWith('voice was heard'));
  return [...(lacksEom ? ['no-eom' as const] : []), ...(lacksVoice ? ['voice-missing' as const] : [])];
}

/** `entries` are oldest first. A copy that was logged with no `ruling` is put through today's rules. */
export function withCauses(entries: Entry[], settings: StationSettings): Entry[] {
  const decisions = entries.filter((entry) => entry.type === 'decision');
  const ownHeaders = new Map(decisions.map(({ alert, header }) => [alert, header]));
  const ruled = new Set<string>();
  const lastWords = new Map(decisions.filter(({ cause }) => !cause).map((entry) => [entry.alert, entry]));
  const wanted = new Set(
    [...lastWords.values()].flatMap(({ action, header }) => (action === 'log' ? [] : alertKey(header))),
  );
  return entries.map((stored) => {
    const entry = { ...stored };
    if (entry.type === 'operator' && entry.action === 'originate') entry.header ??= ownHeaders.get(entry.alert ?? '');
    if (entry.type === 'transmit' && entry.phase === 'end') entry.cause ??= causeOfEnd(entry);
    if (entry.type === 'decision') entry.cause ??= causeOfDecision(entry, wanted.has(alertKey(entry.header)));
    if (entry.type === 'confirmation') {
      entry.flaws ??= flawsOf(entry);
      entry.ours ??= isSenderOf(settings.id, entry.sender);
    }
    if (!mayBringCopy(entry) || ruled.has(entry.alert) || sourceOf(entry) === 'air-monitor') return entry;
    ruled.add(entry.alert);
    entry.ruling ??= applyRules(settings, entry.header, entry.input, Date.parse(entry.time));
    return entry;
  });
}

/** The alerts of a stretch of the journal, oldest first, as the running box had them. Each entry is a step. */
export function* alertsIn(entries: Entry[], settings: StationSettings): Generator<void, Alert[]> {
  const state = new StationState();
  const alerts = new Set<Alert>();
  for (const entry of withCauses(entries, settings)) {
    const alert = apply(state, entry);
    if (alert) alerts.add(alert);
    yield;
  }
  return [...alerts].filter((alert) => alert.entries.length > 0);
}
