// A compliance report as a page of plain text, to print and sign (§73.1870(c)(3)).
import { parseHeader } from '../same/header.js';
import { localTime } from '../same/local-time.js';
import { messageHeard } from '../same/message.js';
import { printable } from '../same/text.js';
import { formatDuration } from '../same/time.js';
import type {
  LoggedTransmission,
  Note,
  ProvedAlert,
  Reception,
  Report,
  RequiredRelay,
  OwnTest,
  SourceWeek,
} from '../station/compliance.js';
import type { Proof } from '../station/verdict.js';
import { proofMeasures } from './wording.js';

/** A line's indent or label, and the text that is wrapped after it. */
type PrintedLine = [lead: string, text: string];
type TimeFormat = (time: string) => string;

const PAGE_COLUMNS = 80;
const STATUS_COLUMNS = 14;
const MAX_LEAD_COLUMNS = 40;
const STATUS: Record<(SourceWeek | OwnTest | RequiredRelay | Proof)['status'], string> = {
  received: 'received',
  sent: 'sent',
  relayed: 'relayed',
  originated: 'originated',
  heard: 'heard',
  withdrawn: 'withdrawn',
  'not-heard': 'NOT HEARD',
  missed: 'MISSED',
  late: 'LATE',
  unconfirmed: 'UNCONFIRMED',
  'not-relayed': 'NOT RELAYED',
  pending: 'not yet',
  'no-log': 'no full log',
  'not-required': 'not required',
};

const FAILINGS = ['missed', 'late', 'unconfirmed', 'not-relayed', 'not-heard'] as const;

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

function received({ event, time, header }: Reception, at: TimeFormat): string {
  return `${event} ${at(time)} from ${parseHeader(header).sender || 'no sender'}`;
}

function sent({ event, time, input, heardOn, outcome, chainFault }: LoggedTransmission, at: TimeFormat): string {
  if (heardOn) return `${event} ${at(time)}, heard on ${heardOn}${chainFault ? `; ${chainFault}` : ''}`;
  const source = input ? ` from ${input}` : '';
  const mishap = outcome === 'complete' ? '' : `, ${outcome.toUpperCase()}`;
  return `${event} ${at(time)}${source}${mishap}`;
}

function messageLines(aired: LoggedTransmission): PrintedLine[] {
  const faults = [...new Set([aired.reason, aired.chainFault])].filter(Boolean);
  if (!aired.voice && faults.length === 0) return [];
  return [['    ', `It went out ${[messageHeard(aired), ...faults].join('; ')}.`]];
}

function weekLines({ week, sources, ownTest }: Report['weeks'][number], at: TimeFormat): PrintedLine[] {
  const width = Math.max('Our test'.length, ...sources.map(({ input }) => input.length)) + 2;
  const lead = (name: string, status: keyof typeof STATUS): string =>
    `  ${name.padEnd(width)}${STATUS[status].padEnd(STATUS_COLUMNS)}`;
  const rows = sources.map(({ input, status, receipt, notes }): PrintedLine => {
    const reasons = notes.map(({ who, text }) => `${text} (${who})`);
    const owed = status === 'missed' && notes.length === 0 ? ['No reason is logged.'] : [];
    return [lead(input, status), [...(receipt ? [received(receipt, at)] : []), ...reasons, ...owed].join('; ')];
  });
  const own: PrintedLine = [
    lead('Our test', ownTest.status),
    ownTest.transmission ? sent(ownTest.transmission, at) : '',
  ];
  return section(`Week of Sunday ${week}`, [...rows, own]);
}

function relayLines(
  { event, header, status, receipts, transmission, delayMs, proof, reason }: RequiredRelay,
  at: TimeFormat,
): PrintedLine[] {
  const lines: PrintedLine[] = [[`  ${event} ${STATUS[status]}: `, header]];
  for (const { time, input } of receipts) lines.push(['    Received  ', `${at(time)} on ${input}`]);
  if (transmission) {
    const delay = delayMs === undefined ? '' : `, ${formatDuration(delayMs)} after receipt`;
    const ending = transmission.outcome === 'complete' ? delay : `, ${transmission.outcome}`;
    lines.push(['    Aired     ', at(transmission.time) + ending]);
  }
  if (proof?.heardAt) lines.push(['    Heard     ', `${at(proof.heardAt)} on ${proof.input}`]);
  if (reason) lines.push([proof ? '    Proof     ' : '    Decision  ', reason]);
  return lines;
}

function proofText({ heardAt, sender, dueBy, problems, ...measures }: Proof, at: TimeFormat): string {
  if (!heardAt) return dueBy ? [`due by ${at(dueBy)}`, ...problems].join('; ') : '';
  return [`from ${sender || 'no sender'} ${proofMeasures(measures)}`, ...problems].join('; ');
}

function provedLines({ event, time, input, proofs }: ProvedAlert, at: TimeFormat): PrintedLine[] {
  const width = Math.max(...proofs.map((proof) => proof.input.length)) + 2;
  const lead = (proof: Proof): string =>
    `    ${proof.input.padEnd(width)}${STATUS[proof.status].padEnd(STATUS_COLUMNS)}`;
  return [
    ['  ', `${event} ${at(time)} ${input ? `from ${input}` : 'of our own'}`],
    ...proofs.map((proof): PrintedLine => [lead(proof), proofText(proof, at)]),
  ];
}

function noteLine({ time, who, text, input, week, alert }: Note, at: TimeFormat): PrintedLine {
  const about = [input, week && `week of ${week}`, alert && `alert ${alert}`].filter(Boolean).join(', ');
  return [`  ${at(time)}  `, `${who}${about && ` (${about})`}: ${text}`];
}

function alarmLine({ kind, subject, count, first, reason }: Report['alarms'][number], at: TimeFormat): PrintedLine {
  const about = subject ? ` (${subject})` : '';
  const repeats = count > 1 ? `, first of ${count}` : '';
  return [`  ${at(first)}  `, `${kind}${about}${repeats}: ${reason}`];
}

/** One line, which says whether the page needs looking at. */
export function reportHeadline({ period, weeks, required, airMonitors = [] }: Report): string {
  const tests = weeks.flatMap(({ sources, ownTest }) => [...sources, ownTest]);
  const rows = [...tests, ...required, ...airMonitors.flatMap(({ proofs }) => proofs)];
  const counts = FAILINGS.map((failing) => ({
    failing,
    count: rows.filter(({ status }) => status === failing).length,
  }));
  const found = counts.filter(({ count }) => count > 0).map(({ failing, count }) => `${count} ${STATUS[failing]}`);
  return `EAS report for the ${period.kind} of ${period.name}${found.length > 0 ? `: ${found.join(', ')}` : ''}`;
}

export function reportText(report: Report): string {
  const { station, timezone, period, made, weeks, monthlyTest, required, transmissions, alarms, notes } = report;
  const at: TimeFormat = (time) => localTime(time, timezone);
  const day = (ms: number): string => at(new Date(ms).toISOString()).split(' ')[0];
  const monthly = monthlyTest?.transmission ? sent(monthlyTest.transmission, at) : '';
  const proved = report.airMonitors?.flatMap((alert) => provedLines(alert, at));
  const early = Date.parse(made) < period.to ? `, before the ${period.kind} was over` : '';
  const lines: PrintedLine[] = [
    ['', `${station}: ${period.kind}ly EAS report, ${day(period.from)} to ${day(period.to - 1)}`],
    ['', `Made ${at(made)}${early}. Times are ${timezone}.`],
    ...weeks.flatMap((week) => weekLines(week, at)),
    ...(monthlyTest ? section("The month's test on our air", [[`  ${STATUS[monthlyTest.status]}  `, monthly]]) : []),
    ...section(
      'Monthly tests and national alerts',
      required.flatMap((relay) => relayLines(relay, at)),
    ),
    ...(proved ? section('Heard on the air monitors', proved) : []),
    ...section(
      'Everything aired',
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
      "Engineer's notes",
      notes.map((note) => noteLine(note, at)),
    ),
    ['', ''],
    ...heading(`Chief operator ${'_'.repeat(40)}   Date ${'_'.repeat(16)}`),
  ];
  return `${lines.map(wrap).join('\n')}\n`;
}
