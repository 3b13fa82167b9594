// Entries as people read them: one line each, in the station's time.
import { describeHeader } from '../same/describe.js';
import { parseHeader } from '../same/header.js';
import { localTime } from '../same/local-time.js';
import { messageHeard, percentOf } from '../same/message.js';
import { printable } from '../same/text.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import type {
  CapEntry,
  ConfirmationEntry,
  DecisionEntry,
  Entry,
  HeaderEntry,
  NoteEntry,
  TransmitEntry,
  UnitEntry,
} from '../station/entries.js';

type PartNames = Record<string, string>;

const LABEL_WIDTH = 8;

/** What follows a certified unit's name. */
export const UNIT_SAYS: Record<UnitEntry['says'] | 'nothing', string> = {
  sent: 'says that it sent it',
  heard: 'says that it heard it',
  unwanted: 'says that it heard it, and that none of its filters wants it',
  duplicate: 'says that it heard it again',
  nothing: 'has said nothing of it',
};

const prefixed = (prefix: string, text: string | undefined): string => (text ? prefix + text : '');
const bracketed = (...parts: (string | undefined)[]): string =>
  parts.some(Boolean) ? ` (${parts.filter(Boolean).join(', ')})` : '';

function alertName({ header, input }: DecisionEntry | TransmitEntry): string {
  const event = parseHeader(header).event || 'alert';
  return input ? `${event} from ${input}` : `our ${event}`;
}

function heard(entry: HeaderEntry & Entry, timezone: string, partNames?: PartNames): string {
  const sentence = describeHeader(entry.header, { now: Date.parse(entry.time), timezone, partNames });
  const signal = `${entry.validation}, ${Math.round(entry.levelDbfs)} dBFS, SNR ${Math.round(entry.snrDb)} dB`;
  const role = entry.airMonitor ? ' (air monitor)' : '';
  return `${entry.input}${role}: ${sentence} ${entry.header} (${signal}${prefixed('; ', entry.problems.join('; '))})`;
}

function fetched({ input, result, reason, signature, header, text }: CapEntry): string {
  const outcome = `${result}${prefixed(': ', reason)} (signature: ${signature})`;
  return `${input}: ${outcome}${prefixed(' ', text)}${prefixed(' ', header)}`;
}

function decided(entry: DecisionEntry, timezone: string): string {
  const wait = entry.airsAt ? `airs at ${localTime(entry.airsAt, timezone).split(' ')[1]}` : 'waits for an operator';
  // An operator sends or drops a held alert by its id.
  const held = entry.action === 'hold' ? [wait, `alert ${entry.alert}`] : [];
  const by = entry.who && !entry.reason.includes(entry.who) ? `by ${entry.who}` : undefined;
  const limit = entry.expected && `by ${localTime(entry.expected.by, timezone).split(' ')[1]}`;
  return `${alertName(entry)}: ${entry.reason}${bracketed(...held, by, limit)}`;
}

function aired(entry: TransmitEntry): string {
  if (entry.phase === 'start') return `${alertName(entry)}: ${entry.header}${bracketed(entry.reason)}`;
  return `${alertName(entry)}: ${entry.outcome ?? 'ended'}${prefixed(', ', messageHeard(entry))}${bracketed(entry.reason)}`;
}

/** "after 12s, with 98% of the voice" */
export function proofMeasures({ delaySeconds = 0, voiceShare }: Partial<ConfirmationEntry>): string {
  const voice = voiceShare === undefined ? '' : `, with ${percentOf(voiceShare)} of the voice`;
  return `after ${formatDuration(Math.round(delaySeconds) * SECOND_MS)}${voice}`;
}

function confirmed(entry: ConfirmationEntry): string {
  const heard = `${parseHeader(entry.header).event} was heard on ${entry.input}${prefixed(' from ', entry.sender)}`;
  return `${heard} ${proofMeasures(entry)}${bracketed(entry.problems.join('; '))}`;
}

/** Empty if it is about nothing in particular. */
export function noteSubject({ input, week, month, alert, station }: NoteEntry): string {
  const isOnOwnTest = !input && !alert && Boolean(week ?? month);
  const ownTest = station ? 'its own test' : 'our own test';
  const parts = [prefixed('week of ', week), prefixed('month of ', month), prefixed('alert ', alert)];
  return [station, isOnOwnTest ? ownTest : input, ...parts].filter(Boolean).join(', ');
}

function labeled(entry: Entry, timezone: string, partNames?: PartNames): [label: string, text: string] {
  switch (entry.type) {
    case 'header':
      return ['heard', heard(entry, timezone, partNames)];
    case 'attention': {
      const tone = entry.kind === 'nws' ? '1050 Hz warning tone' : 'attention signal';
      return ['tone', `${entry.input}: ${tone}, ${entry.seconds.toFixed(1)} s`];
    }
    case 'eom':
      return ['EOM', `${entry.input}: end of message`];
    case 'cap':
      return ['CAP', fetched(entry)];
    case 'unit':
      return ['unit', `${parseHeader(entry.header).event}: ${entry.input} ${UNIT_SAYS[entry.says]}. ${entry.header}`];
    case 'decision':
      return [entry.action === 'log' ? 'log only' : entry.action, decided(entry, timezone)];
    case 'transmit':
      return [entry.phase === 'start' ? 'ON AIR' : 'off air', aired(entry)];
    case 'confirmation':
      return ['proof', confirmed(entry)];
    case 'alarm':
      return [
        entry.state === 'raised' ? 'ALARM' : 'cleared',
        `${entry.kind}${bracketed(entry.subject)}${prefixed(': ', entry.reason)}`,
      ];
    case 'operator': {
      const about = bracketed(prefixed('alert ', entry.alert), prefixed('authorized by ', entry.agency));
      const words = entry.say ? `. Its words: ${entry.say}` : '';
      return ['operator', `${entry.who}, ${entry.action}${prefixed(': ', entry.reason)}${about}${words}`];
    }
    case 'note':
      return ['note', `${entry.who}${bracketed(noteSubject(entry))}: ${entry.text}`];
    case 'signature': {
      const report = `the report${prefixed(' of ', entry.station)} for the ${entry.period} of ${entry.date}`;
      return ['signed', `${entry.who}, chief operator, signed ${report}`];
    }
    case 'system': {
      const about = entry.alert ? bracketed(`alert ${entry.alert}`, prefixed('on ', entry.input)) : '';
      return ['system', `${entry.what}${prefixed(': ', entry.reason)}${about}`];
    }
    default:
      // Written by a later release that needed no new schema.
      return ['entry', JSON.stringify(entry)];
  }
}

/** What happened, in a word or two and in a sentence, both safe for a terminal. */
export function summarizeEntry(entry: Entry, timezone: string, partNames?: PartNames): { label: string; text: string } {
  const [label, text] = labeled(entry, timezone, partNames);
  return { label, text: printable(text) };
}

/** `2026-03-04 10:30:02 MST  relay     RMT from lp1: ...` */
export function describeEntry(entry: Entry, timezone: string, partNames?: PartNames): string {
  const { label, text } = summarizeEntry(entry, timezone, partNames);
  return `${localTime(entry.time, timezone)}  ${label.padEnd(LABEL_WIDTH)}  ${text}`;
}
