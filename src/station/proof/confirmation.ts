// Judges what was heard on an air monitor against the alert as we had it.
import { alertKey, type ParsedHeader, parseHeader } from '../../same/header.js';
import { type CopyEnding, percentOf } from '../../same/message.js';
import { overlaps } from '../../same/places.js';
import { formatDuration, SECOND_MS } from '../../same/time.js';
import type { ConfirmationEntry } from '../entries.js';
import type { AirHeader, AlertRecord } from './alert-records.js';
import { isSenderOf } from './heard-tests.js';
import { expectationIn, NO_EOM, receiptsOf } from './proofs.js';

/** Below this, more is missing than the edges of a message can account for. */
const GOOD_SHARE = 0.85;
/** With this much of its voice, a header that may be another alert's is still the same alert. */
const RECOGNISED_SHARE = 0.5;
/** With less than this, what matched did so by chance. */
const CHANCE_SHARE = 0.15;

/** What followed a header on an air monitor. */
export interface HeardMessage {
  /** Absent if the box stopped before the message ended. */
  ending?: CopyEnding;
  voiceShare?: number;
  hasVoice: boolean;
  /** False where the rule relays header and EOM alone. */
  isVoiceDue: boolean;
}

const WHY_NO_EOM: Partial<Record<CopyEnding, string>> = {
  'next-alert': 'another alert came first',
  'input-lost': 'the monitor lost its audio first',
  'time-limit': 'the time limit came first',
};

const RELAYED_FIELDS: [name: string, read: (header: ParsedHeader) => string][] = [
  ['originator', ({ originator }) => originator],
  ['locations', ({ locations }) => locations.join('-')],
  ['valid period', ({ duration }) => duration],
  ['issue time', ({ issued }) => issued],
];

function changes(source: string, heard: string): string[] {
  const [was, is] = [source, heard].map((header) => parseHeader(header));
  const changed = RELAYED_FIELDS.filter(([, read]) => read(was) !== read(is));
  return changed.map(([name, read]) => `${name} ${read(was)} became ${read(is)}`);
}

/** How surely a header is of an alert. `doubtful` takes the voice to settle, since it may be another alert's. */
export function likenessOf(record: AlertRecord, heard: AirHeader): 'same' | 'altered' | 'doubtful' | undefined {
  if (alertKey(record.header) === alertKey(heard.header)) return 'same';
  const [ours, theirs] = [record.header, heard.header].map((header) => parseHeader(header));
  const sharesAPlace = ours.locations.some((code) => theirs.locations.some((other) => overlaps(code, other)));
  const sharesItsTime = ours.issued === theirs.issued;
  if (ours.event !== theirs.event) return undefined;
  if (sharesAPlace && sharesItsTime) return 'altered';
  return sharesAPlace || sharesItsTime ? 'doubtful' : undefined;
}

function hasOtherWords({ hasVoice, voiceShare = 1 }: HeardMessage): boolean {
  return hasVoice && voiceShare < CHANCE_SHARE;
}

function isAnotherAlert(record: AlertRecord, heard: AirHeader, message: HeardMessage): boolean {
  const isRecognised = (message.voiceShare ?? 0) >= RECOGNISED_SHARE;
  if (likenessOf(record, heard) === 'doubtful') return !isRecognised;
  // Two warnings may be issued in one minute for neighbouring places. A relay drops places far sooner than it adds one.
  const [ours, theirs] = [record.header, heard.header].map((header) => parseHeader(header).locations);
  const addsAPlace = theirs.some((code) => !ours.some((other) => overlaps(code, other)));
  return addsAPlace && hasOtherWords(message);
}

function headerProblems(record: AlertRecord, heard: AirHeader, stationId: string): string[] {
  const receipts = receiptsOf(record);
  // A CAP copy and an off-air one may rightly differ, so the nearest is the one that was relayed.
  const [fewest] = receipts.map(({ header }) => changes(header, heard.header)).sort((a, b) => a.length - b.length);
  const { sender } = parseHeader(heard.header);
  const isSourcesSender = receipts[0].type === 'header' && parseHeader(receipts[0].header).sender === sender;
  // What the station originates may come back to us on a source.
  const isMistuned = isSourcesSender && !isSenderOf(stationId, sender);
  return [
    fewest.length > 0 && `the header was altered: ${fewest.join(', ')}`,
    isMistuned && `the sender is still the source's, ${sender}. Check what the receiver is tuned to`,
    heard.validation === 'recovered' && 'no two bursts of the header matched',
  ].filter((problem) => problem !== false);
}

function messageProblems(record: AlertRecord, message: HeardMessage): string[] {
  const { ending, voiceShare = 1, isVoiceDue } = message;
  const cause = ending === undefined ? 'the box stopped first' : WHY_NO_EOM[ending];
  const mayBeItsOwnSpeech = hasOtherWords(message) && receiptsOf(record).some(({ type }) => type === 'cap');
  const excuse = mayBeItsOwnSpeech ? ', but the station may have spoken the CAP text itself' : '';
  return [
    ending !== 'eom' && `${NO_EOM}: ${cause}`,
    isVoiceDue && voiceShare < GOOD_SHARE && `only ${percentOf(voiceShare)} of the source's voice was heard${excuse}`,
  ].filter((problem) => problem !== false);
}

/** Nothing, if the message shows that it was another alert. */
export function confirmationOf(
  record: AlertRecord,
  heard: AirHeader,
  message: HeardMessage,
  stationId: string,
): ConfirmationEntry | undefined {
  if (isAnotherAlert(record, heard, message)) return undefined;
  const [first] = receiptsOf(record);
  const expected = expectationIn(record);
  const heardMs = Date.parse(heard.time);
  const lateMs = expected ? heardMs - Date.parse(expected.by) : 0;
  const lateness = lateMs > 0 ? [`it was heard ${formatDuration(lateMs)} past its limit`] : [];
  return {
    type: 'confirmation',
    alert: expected?.alert ?? first.alert,
    input: heard.input,
    copy: heard.alert,
    header: heard.header,
    sender: parseHeader(heard.header).sender,
    heardAt: heard.time,
    // The station may have had it from a source that we do not hear, before we did.
    delaySeconds: Math.max(0, Math.round((10 * (heardMs - Date.parse(first.time))) / SECOND_MS) / 10),
    voiceShare: message.voiceShare,
    late: lateMs > 0 || undefined,
    problems: [...lateness, ...headerProblems(record, heard, stationId), ...messageProblems(record, message)],
  };
}
