// `endec score`: the headers that a decoder accepted, against the answers.
import { formatHeader, type Header, parseAsWritten, SENDER_LENGTH } from '../same/header.js';
import { printable } from '../same/text.js';
import type { Answer } from './answers.js';
import type { Group } from './cases.js';

export interface FileScore {
  file: string;
  group: Group;
  description: string;
  /** Its header was accepted, or for a near miss, none was. */
  passed: boolean;
  /** What was accepted from it that should not have been. */
  falseHeaders: string[];
}

interface Tally {
  passed: number;
  of: number;
}

export interface Score {
  /** Every required file was read, every near miss refused, and no false header accepted. */
  passed: boolean;
  required: Tally;
  extra: Tally;
  nearMisses: Tally;
  falseHeaders: number;
  /** Fragments, and headers from other senders, such as a unit's own relays. They count for nothing. */
  notCounted: number;
  files: FileScore[];
}

/** A log may drop the final dash, and go on with words of its own. */
function inFullForm(printed: string): string {
  const header = parseAsWritten(printed);
  return header.damaged ? printed : formatHeader({ ...header, sender: header.sender.slice(0, SENDER_LENGTH) });
}

function likeness(a: string, b: string): number {
  return [...a].filter((character, index) => character === b[index]).length;
}

/** The fields that tell the files apart, with those of fixed length first. */
function fingerprint({ sender, issued, locations }: Header): string {
  return [sender.padEnd(SENDER_LENGTH), issued, ...locations].join();
}

/** The file that a header came from, even if it was misread. A log need not name the files. */
function sourceOf(text: string, sent: { answer: Answer; burst: Header }[]): Answer | undefined {
  const header = parseAsWritten(text);
  const likenesses = sent.map(({ burst }) => likeness(fingerprint(header), fingerprint(burst)));
  const nearest = sent.at(likenesses.indexOf(Math.max(...likenesses)));
  const isOurSender = nearest && likeness(header.sender, nearest.burst.sender) >= SENDER_LENGTH / 2;
  return isOurSender ? nearest.answer : undefined;
}

/** A line of a log may end within the sender. */
function isCutShort(text: string, source?: Answer): boolean {
  return text !== source?.header && Boolean(source?.header?.startsWith(text.replace(/ *-?$/, '')));
}

function groupOf({ header, required }: Answer): Group {
  if (header === null) return 'near-miss';
  return required ? 'required' : 'extra';
}

export function score(answers: Answer[], accepted: string[]): Score {
  const headers = [...new Set(accepted.map(inFullForm))];
  const sent = answers.flatMap((answer) =>
    answer.bursts.flatMap((text) => (text ? [{ answer, burst: parseAsWritten(text) }] : [])),
  );
  const traced = headers.map((header) => {
    const source = sourceOf(header, sent);
    return { header, source: isCutShort(header, source) ? undefined : source };
  });
  const files = answers.map((answer): FileScore => {
    const given = traced.filter(({ source }) => source === answer).map(({ header }) => header);
    return {
      file: answer.file,
      group: groupOf(answer),
      description: answer.description,
      passed: answer.header === null ? given.length === 0 : given.includes(answer.header),
      falseHeaders: given.filter((header) => header !== answer.header),
    };
  });
  const tally = (wanted: Group): Tally => {
    const members = files.filter(({ group }) => group === wanted);
    return { passed: members.filter(({ passed }) => passed).length, of: members.length };
  };
  const falseHeaders = files.flatMap((file) => file.falseHeaders).length;
  return {
    passed: falseHeaders === 0 && files.every(({ group, passed }) => passed || group === 'extra'),
    required: tally('required'),
    extra: tally('extra'),
    nearMisses: tally('near-miss'),
    falseHeaders,
    notCounted: traced.filter(({ source }) => !source).length,
    files,
  };
}

/** Every set has the same senders, so the log of another has a false header in place of most right ones. */
export function isOfAnotherSet({ files, required, extra }: Score): boolean {
  const replaced = files.filter(({ passed, falseHeaders }) => !passed && falseHeaders.length > 0);
  return replaced.length > Math.max(1, required.passed + extra.passed);
}

const FAILURES: Record<Group, string> = {
  required: 'FAIL, missed',
  extra: 'extra, missed',
  'near-miss': 'FAIL, accepted',
};

export function scoreText({ passed, required, extra, nearMisses, falseHeaders, notCounted, files }: Score): string {
  const nameWidth = Math.max(...files.map(({ file }) => file.length));
  const line = (label: string, file: string, text: string): string =>
    printable(`${label.padEnd(14)}  ${file.padEnd(nameWidth)}  ${text}`);
  const share = (tally: Tally): string => `${tally.passed} of ${tally.of}`;
  return [
    ...files.flatMap((each) => [
      ...(each.passed ? [] : [line(FAILURES[each.group], each.file, each.description)]),
      ...each.falseHeaders.map((header) => line('false header', each.file, header)),
    ]),
    `Required by the rules: ${share(required)} read`,
    `Extra:                 ${share(extra)} read`,
    `Near misses:           ${share(nearMisses)} refused`,
    `False headers:         ${falseHeaders}`,
    ...(notCounted > 0 ? [`Not counted:           ${notCounted} cut short or from other senders`] : []),
    passed ? 'Pass.' : 'Fail.',
  ].join('\n');
}
