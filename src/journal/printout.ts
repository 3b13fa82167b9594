// A compliance report as a page of plain text, to print and sign (§73.1870(c)(3)).
import { parseHeader } from '../same/header.js';
import { localTime } from '../same/local-time.js';
import { messageHeard } from '../same/message.js';
import { counted, printable } from '../same/text.js';
import { formatDuration } from '../same/time.js';
import type {
  LoggedTransmission,
  MissingRecording,
  Note,
  ProvedAlert,
  Reception,
  Report,
  ReportedAlarm,
  RequiredRelay,
  OwnTest,
  SourceWeek,
} from '../station/report.js';
import type { Markable, Signature } from '../station/signatures.js';
import type { Proof, UnitAccount } from '../station/verdict.js';
import { proofMeasures, UNIT_SAYS } from './wording.js';

/** A line's indent or label, and the text that is wrapped after it. */
type PrintedLine = [lead: string, text: string];
type TimeFormat = (time: string) => string;

const PAGE_COLUMNS = 80;
const STATUS_COLUMNS = 14;
const MAX_LEAD_COLUMNS = 40;
const STATUS: Record<(SourceWeek | OwnTest | RequiredRelay | Proof | UnitAccount)['status'], string> = {
  received: 'received',
  sent: 'sent',
  relayed: 'relayed',
  originated: 'originated',
  heard: 'heard',
  withdrawn: 'withdrawn',
  'not-heard': 'NOT HEARD',
  'not-sent': 'NOT SENT',
  missed: 'MISSED',
  late: 'LATE',
  unconfirmed: 'UNCONFIRMED',
  'not-relayed': 'NOT RELAYED',
  unknown: 'not known',
  pending: 'not yet',
  'no-log': 'not known',
  'not-required': 'not required',
};

const FAILINGS = ['missed', 'late', 'unconfirmed', 'not-relayed', 'not-heard', 'not-sent'] as const;

function wrap([lead, text]: PrintedLine): string {
  const indent = Math.min(lead.length, MAX_LEAD_COLUMNS);
  const width = PAGE_COLUMNS - indent;
  const lines = printable(text).match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{${width}}`, 'gu')) ?? [];
  return (printable(lead) + lines.map((line) => line.trimEnd()).join(`\n${' '.repeat(indent)}`)).trimEnd();
}

const heading = (text: string): PrintedLine[] => [
  ['', ''],
  ['', text],
];
const section = (title: string, lines: PrintedLine[]): PrintedLine[] => [
  ...heading(title),
  ...(lines.length > 0 ? lines : [['  ', 'None.'] as PrintedLine]),
];

function mark({ afterSigning }: Markable): string {
  return afterSigning ? ' [ADDED AFTER SIGNING]' : '';
}

function explanations(notes: Note[], status: keyof typeof STATUS): string[] {
  if (notes.length > 0) return notes.map((note) => `${note.text} (${note.who})${mark(note)}`);
  if (status === 'no-log') return ['The log does not go back to the start of this period.'];
  return status === 'missed' ? ['No reason is logged.'] : [];
}

function received(receipt: Reception, at: TimeFormat): string {
  const { event, time, header, byCap, untimely } = receipt;
  const origin = byCap ? 'by CAP' : `from ${parseHeader(header).sender || 'no sender'}`;
  const refusal = untimely ? '; it counts, but was REFUSED for its wrong date' : '';
  return `${event} ${at(time)} ${origin}${refusal}${mark(receipt)}`;
}

function sent(aired: LoggedTransmission, at: TimeFormat): string {
  const { event, time, input, heardOn, outcome, chainFault } = aired;
  const faults = [chainFault, aired.untimely && 'it counts, but other stations would have REFUSED it for its date'];
  if (heardOn) return [`${event} ${at(time)}, heard on ${heardOn}`, ...faults].filter(Boolean).join('; ') + mark(aired);
  if (aired.claimedBy) return `${event} ${at(time)}; ${chainFault}${mark(aired)}`;
  const source = input ? ` from ${input}` : '';
  const mishap = outcome === 'complete' ? '' : `, ${outcome.toUpperCase()}`;
  return `${event} ${at(time)}${source}${mishap}${mark(aired)}`;
}

function ownTestText({ status, transmission, notes }: OwnTest, at: TimeFormat): string {
  return [...(transmission ? [sent(transmission, at)] : []), ...explanations(notes, status)].join('; ');
}

function signedText({ who, time }: Signature, at: TimeFormat): string {
  return `Signed by ${who}, chief operator, ${at(time)}`;
}

/** With no signature in the log, the page can be signed by pen. */
function signatureLines(
  { period, signatures, signedEarly, addedAfterSigning: added }: Report,
  at: TimeFormat,
): PrintedLine[] {
  const blank = `Chief operator ${'_'.repeat(40)}   Date ${'_'.repeat(16)}`;
  const lines = signatures.length > 0 ? signatures.map((signature) => signedText(signature, at)) : [blank];
  if (signedEarly) lines.push(`It was signed before the ${period.kind} was over, and not since.`);
  if (added > 0) lines.push(`Added after signing, and marked above: ${counted(added, 'line')}.`);
  return ['', '', ...lines].map((text) => ['', text]);
}

function messageLines(aired: LoggedTransmission): PrintedLine[] {
  const faults = [...new Set([aired.reason, aired.chainFault])].filter(Boolean);
  if (!aired.voice && faults.length === 0) return [];
  return [['    ', `It went out ${[messageHeard(aired), ...faults].join('; ')}.`]];
}

function sourceText({ assigned, wrongStations, status, receipt, notes }: SourceWeek, at: TimeFormat): string {
  const parts = [
    receipt && received(receipt, at),
    assigned && `assigned to ${assigned.join(' or ')}`,
    wrongStations && `WRONG STATION: it carried ${wrongStations.join(' and ')}`,
    ...explanations(notes, status),
  ];
  return parts.filter(Boolean).join('; ');
}

function weekLines(
  { week, sources, ownTest, signatures }: Report['weeks'][number],
  isOfMonth: boolean,
  at: TimeFormat,
): PrintedLine[] {
  const width = Math.max('Our test'.length, ...sources.map(({ input }) => input.length)) + 2;
  const lead = (name: string, status: keyof typeof STATUS): string =>
    `  ${name.padEnd(width)}${STATUS[status].padEnd(STATUS_COLUMNS)}`;
  const rows = sources.map((source): PrintedLine => [lead(source.input, source.status), sourceText(source, at)]);
  const own: PrintedLine = [lead('Our test', ownTest.status), ownTestText(ownTest, at)];
  const signed = isOfMonth ? signatures.map((signature): PrintedLine => ['  ', signedText(signature, at)]) : [];
  return section(`Week of Sunday ${week}`, [...rows, own, ...signed]);
}

function relayLines(
  { event, header, status, receipts, transmission, delayMs, proof, reason }: RequiredRelay,
  at: TimeFormat,
): PrintedLine[] {
  const lines: PrintedLine[] = [[`  ${event} ${STATUS[status]}: `, header]];
  for (const one of receipts) {
    const refusal = one.untimely ? '; REFUSED by this box for its wrong date' : '';
    lines.push(['    Received  ', `${at(one.time)} on ${one.input}${refusal}${mark(one)}`]);
  }
  if (transmission) {
    const delay = delayMs === undefined ? '' : `, ${formatDuration(delayMs)} after receipt`;
    const ending = transmission.outcome === 'complete' ? delay : `, ${transmission.outcome}`;
    lines.push(['    Aired     ', at(transmission.time) + ending + mark(transmission)]);
  }
  if (proof?.heardAt) lines.push(['    Heard     ', `${at(proof.heardAt)} on ${proof.input}`]);
  if (reason) lines.push([proof ? '    Proof     ' : '    Decision  ', reason]);
  return lines;
}

function proofText({ heardAt, sender, dueBy, problems, delaySeconds, voiceShare }: Proof, at: TimeFormat): string {
  if (!heardAt) return dueBy ? [`due by ${at(dueBy)}`, ...problems].join('; ') : '';
  return [`from ${sender || 'no sender'} ${proofMeasures({ delaySeconds, voiceShare })}`, ...problems].join('; ');
}

function provedLines(alert: ProvedAlert, at: TimeFormat): PrintedLine[] {
  const { event, time, input, unreceived, units = [], proofs } = alert;
  const rows = [
    ...units.map(({ unit, status, says }) => ({
      name: unit,
      status,
      text: status === 'unknown' ? 'its feed was down for part of the wait' : UNIT_SAYS[says ?? 'nothing'],
    })),
    ...proofs.map((proof) => ({ name: proof.input, status: proof.status, text: proofText(proof, at) })),
  ];
  const width = Math.max(...rows.map(({ name }) => name.length)) + 2;
  const source = input ? `from ${input}` : 'of our own';
  return [
    ['  ', `${event} ${at(time)} ${unreceived ? 'from none of our sources' : source}${mark(alert)}`],
    ...rows.map(({ name, status, text }): PrintedLine => [
      `    ${name.padEnd(width)}${STATUS[status].padEnd(STATUS_COLUMNS)}`,
      text,
    ]),
  ];
}

function missingLine({ input, from, to }: MissingRecording, at: TimeFormat): PrintedLine {
  return ['  ', `${input}: from ${at(from)} to ${to ? at(to) : 'the end'}`];
}

function noteLine(note: Note, at: TimeFormat): PrintedLine {
  const { time, who, text, about } = note;
  return [`  ${at(time)}  `, `${who}${about ? ` (${about})` : ''}: ${text}${mark(note)}`];
}

function alarmLine(alarm: ReportedAlarm, at: TimeFormat): PrintedLine {
  const { kind, subject, count, first, latest, cleared, reason } = alarm;
  const about = subject ? ` (${subject})` : '';
  const repeats = count > 1 ? `, first of ${count}` : '';
  const again = latest ? ` Last raised ${at(latest.time)}${latest.reason === reason ? '' : `: ${latest.reason}`}.` : '';
  const ending = cleared ? `Last cleared ${at(cleared.time)}: ${cleared.reason}` : 'Still up';
  return [`  ${at(first)}  `, `${kind}${about}${repeats}: ${reason}.${again} ${ending}${mark(alarm)}`];
}

/** One line, which says whether the page needs looking at. */
export function reportHeadline({ station, stations, period, weeks, required, airMonitors = [] }: Report): string {
  const tests = weeks.flatMap(({ sources, ownTest }) => [...sources, ownTest]);
  const rows = [...tests, ...required, ...airMonitors.flatMap(({ proofs, units = [] }) => [...proofs, ...units])];
  const counts = FAILINGS.map((failing) => ({
    failing,
    count: rows.filter(({ status }) => status === failing).length,
  }));
  const found = counts.filter(({ count }) => count > 0).map(({ failing, count }) => `${count} ${STATUS[failing]}`);
  const mistuned = weeks.flatMap(({ sources }) => sources).filter(({ wrongStations }) => wrongStations);
  if (mistuned.length > 0) found.push(`${mistuned.length} WRONG STATION`);
  const title = `EAS report${stations ? ` of ${station}` : ''} for the ${period.kind} of ${period.name}`;
  return found.length > 0 ? `${title}: ${found.join(', ')}` : title;
}

export function reportText(report: Report): string {
  const { station, timezone, period, made, weeks, monthlyTest, required, transmissions, alarms, notes } = report;
  const at: TimeFormat = (time) => localTime(time, timezone);
  const day = (ms: number): string => at(new Date(ms).toISOString()).split(' ')[0];
  const monthly = monthlyTest ? ownTestText(monthlyTest, at) : '';
  const proved = report.airMonitors?.flatMap((alert) => provedLines(alert, at));
  const missing = report.missingRecordings?.map((gap) => missingLine(gap, at));
  const early = Date.parse(made) < period.to ? `, before the ${period.kind} was over` : '';
  const lines: PrintedLine[] = [
    ['', `${station}: ${period.kind}ly EAS report, ${day(period.from)} to ${day(period.to - 1)}`],
    ['', `Made ${at(made)}${early}. Times are ${timezone}.`],
    ...weeks.flatMap((week) => weekLines(week, period.kind === 'month', at)),
    ...(monthlyTest ? section("The month's test on our air", [[`  ${STATUS[monthlyTest.status]}  `, monthly]]) : []),
    ...section(
      'Monthly tests and national alerts',
      required.flatMap((relay) => relayLines(relay, at)),
    ),
    ...(proved ? section('Heard on the air monitors', proved) : []),
    ...(missing ? section('Recordings that are missing', missing) : []),
    ...section(
      'Aired by this box',
      transmissions.flatMap((aired): PrintedLine[] => [
        ['  ', sent(aired, at)],
        ['    ', aired.header],
        ...messageLines(aired),
      ]),
    ),
    ...section(
      'Alarms',
      alarms.map((alarm) => alarmLine(alarm, at)),
    ),
    ...section(
      'Notes',
      notes.map((note) => noteLine(note, at)),
    ),
    ...signatureLines(report, at),
  ];
  return `${lines.map(wrap).join('\n')}\n`;
}
