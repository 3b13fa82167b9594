// What a message on an air monitor proves.
//  1. A header proves an alert if it has the alert's own fields, or failing that if it is an altered form of them.
//  2. A lone burst proves nothing, and nor does another station's header on a monitor that has a `sender`.
//  3. One proof is enough for a monitor, unless it had problems: the alert may air again.
import { isSenderOf } from '../same/call-sign.js';
import type { ParsedHeader } from '../same/header.js';
import { type CopyEnding, percentOf } from '../same/message.js';
import { overlaps } from '../same/places.js';
import { DAY_MS, formatDuration, SECOND_MS } from '../same/time.js';
import { type AirHeader, type Alert, type AlertCopy, awaitedCopy, isFromItsSource, receiptsOf } from './alert.js';
import type { ConfirmationEntry } from './entries.js';
import type { StationState } from './state.js';
import { confirmationsOf } from './verdict.js';

/** Below this share of the voice, more is missing than the edges of a message can account for. */
const GOOD_SHARE = 0.85;
/** With less, a relay is unconfirmed, and a header that may be another alert's is taken to be. */
export const LEAST_SHARE = 0.5;

/** What followed a header on an air monitor. */
export interface HeardMessage {
  /** Absent if the box stopped before the message ended. */
  ending?: CopyEnding;
  voiceShare?: number;
  /** It had speech that is none of the sources'. Absent if a restart lost its audio. */
  hasOwnWords?: boolean;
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

/** How surely a header is of an alert. `doubtful` takes the voice to settle, since it may be another alert's. */
function likenessOf(alert: Alert, heard: AirHeader): 'same' | 'altered' | 'doubtful' | undefined {
  const [ours, theirs] = [alert.fields, heard.fields];
  if (alert === heard.alert) return 'same';
  if (ours.event !== theirs.event) return undefined;
  const sharesAPlace = ours.locations.some((code) => theirs.locations.some((other) => overlaps(code, other)));
  const sharesItsTime = ours.issued === theirs.issued;
  if (sharesAPlace && sharesItsTime) return 'altered';
  return sharesAPlace || sharesItsTime ? 'doubtful' : undefined;
}

/** `ruledOut` are those that its message has shown it not to be. */
export function alertProvedBy(state: StationState, heard: AirHeader, ruledOut: Set<Alert>): Alert | undefined {
  if (!isFromItsSource(heard.entry)) return undefined;
  const heardBefore = (alert: Alert): ConfirmationEntry[] =>
    confirmationsOf(alert).filter(({ input }) => input === heard.entry.input);
  if (receiptsOf(heard.alert).length > 0) {
    return heardBefore(heard.alert).some(({ problems }) => problems.length === 0) ? undefined : heard.alert;
  }
  const isRecent = (alert: Alert): boolean =>
    receiptsOf(alert).some(({ received }) => received > heard.heardAt - DAY_MS);
  const alike = [...state.alerts].filter((alert) => likenessOf(alert, heard) && !ruledOut.has(alert));
  const unheard = alike.filter((alert) => isRecent(alert) && heardBefore(alert).length === 0);
  const altered = unheard.findLast((alert) => likenessOf(alert, heard) === 'altered');
  return altered ?? unheard.findLast(({ awaited }) => awaited.length > 0);
}

function isAnotherAlert(alert: Alert, heard: AirHeader, { hasOwnWords = true, voiceShare }: HeardMessage): boolean {
  const likeness = likenessOf(alert, heard);
  if (likeness === 'doubtful') return (voiceShare ?? 0) < LEAST_SHARE;
  // Two warnings may be issued in one minute for neighboring places. A relay drops places far sooner than it adds one.
  const addsAPlace = heard.fields.locations.some(
    (code) => !alert.fields.locations.some((ours) => overlaps(code, ours)),
  );
  return likeness === 'altered' && addsAPlace && hasOwnWords;
}

function changes(was: ParsedHeader, is: ParsedHeader): string[] {
  const changed = RELAYED_FIELDS.filter(([, read]) => read(was) !== read(is));
  return changed.map(([name, read]) => `${name} ${read(was)} became ${read(is)}`);
}

function headerProblems(receipts: AlertCopy[], { fields, entry }: AirHeader, ours: boolean): (string | false)[] {
  // A CAP copy and an off-air one may rightly differ, so the nearest is the one that was relayed.
  const [fewest] = receipts.map((copy) => changes(copy.fields, fields)).sort((a, b) => a.length - b.length);
  // What the station originates may come back to us on a source.
  const isMistuned =
    receipts[0].source === 'same' && receipts[0].fields.sender === fields.sender && !ours && !entry.assigned;
  return [
    fewest.length > 0 && `the header was altered: ${fewest.join(', ')}`,
    isMistuned && `the sender is still the source's, ${fields.sender}. Check what the receiver is tuned to`,
    entry.validation === 'recovered' && 'no two bursts of the header matched',
  ];
}

/** Nothing, if the message shows that it was another alert. */
export function confirmationOf(
  alert: Alert,
  heard: AirHeader,
  message: HeardMessage,
  stationId: string,
): ConfirmationEntry | undefined {
  if (isAnotherAlert(alert, heard, message)) return undefined;
  const { ending, voiceShare } = message;
  const { entry, fields, heardAt } = heard;
  const receipts = receiptsOf(alert);
  const copy = awaitedCopy(alert) ?? receipts[0];
  const ours = isSenderOf(stationId, fields.sender) || (entry.assigned === true && !entry.station);
  const lateMs = heardAt - (alert.awaited.find(({ input }) => input === entry.input)?.dueAt ?? Infinity);
  const share = copy.ruling.voice ? (voiceShare ?? 1) : 1;
  const isOtherUnits = !ours || alert.transmissions.length === 0;
  const spokeCapText = message.hasOwnWords && isOtherUnits && receipts.some(({ source }) => source === 'cap');
  const excuse = spokeCapText ? ', but the station may have spoken the CAP text itself' : '';
  // A weekly test needs only its codes (§11.61(a)(2)).
  const lacksVoice = share < LEAST_SHARE && !spokeCapText && fields.event !== 'RWT';
  const flaws = [ending !== 'eom' && ('no-eom' as const), lacksVoice && ('voice-missing' as const)];
  const problems = [
    lateMs > 0 && `it was heard ${formatDuration(lateMs)} past its limit`,
    ...headerProblems(receipts, heard, ours),
    ending !== 'eom' && `no EOM was heard: ${ending ? WHY_NO_EOM[ending] : 'the box stopped first'}`,
    share < GOOD_SHARE && `only ${percentOf(share)} of the source's voice was heard${excuse}`,
  ];
  return {
    type: 'confirmation',
    alert: copy.id,
    input: entry.input,
    copy: entry.alert,
    header: entry.header,
    sender: fields.sender,
    heardAt: entry.time,
    // The station may have had it from a source that we do not hear, before we did.
    delaySeconds: Math.max(0, Math.round((10 * (heardAt - receipts[0].received)) / SECOND_MS) / 10),
    voiceShare,
    late: lateMs > 0 || undefined,
    ours,
    station: entry.station,
    flaws: flaws.filter((flaw) => flaw !== false),
    problems: problems.filter((problem) => problem !== false),
  };
}
