// What `endec decode` prints for people.
import type { DecoderEvent, HeaderEvent } from '../modem/events.js';
import { ATTENTION_HZ, WEAK_SNR_DB } from '../modem/signal.js';
import { localTime } from '../same/local-time.js';
import { timecode } from '../same/time.js';
import type { ClockTime } from './recording-time.js';
import type { AnnotatedBurst } from './transmission-analyzer.js';
import type { PrintFormat } from './print-formats.js';

const INDENT = ' '.repeat(11);
const GOOD_SNR_DB = 15;

function validationText({ validation, confidence = 0 }: HeaderEvent): string {
  if (validation === 'valid') return 'Valid: two bursts match.';
  if (validation === 'unverified') return 'Unverified: a single burst or a best guess, so it may be wrong.';
  const percent = Math.min(99.99, Math.floor(confidence * 1e4) / 100);
  return `Recovered: rebuilt from damaged bursts, with ${percent}% confidence. No two match, so other decoders may reject it.`;
}

function heardText({ utc, zone, source }: ClockTime): string {
  const how = source === 'broadcast-wav' ? "the Broadcast WAV's start time" : "the time in the file's name";
  return `Heard ${localTime(utc, zone)}, by ${how}.`;
}

function qualityOf(snrDb: number): string {
  if (snrDb >= GOOD_SNR_DB) return 'good';
  return snrDb >= WEAK_SNR_DB ? 'fair' : 'poor';
}

function eventLines(event: DecoderEvent, text = ''): string[] {
  if (event.type === 'eom') return ['End of message (EOM).'];
  if (event.type === 'attention') {
    const name = event.kind === 'nws' ? 'Weather Radio tone' : 'Attention signal';
    return [`${name}, ${ATTENTION_HZ[event.kind].join(' + ')} Hz, ${event.seconds.toFixed(1)} s.`];
  }
  const level = `Level ${Math.round(event.levelDbfs)} dBFS`;
  const snr = `SNR ${Math.round(event.snrDb)} dB (${qualityOf(event.snrDb)})`;
  return [
    text,
    event.header,
    `${validationText(event)} ${level}, ${snr}.`,
    ...event.problems.map((problem) => `! Header format: ${problem}.`),
  ];
}

const COLUMNS: [string, number, (burst: AnnotatedBurst) => string][] = [
  ['burst at', 10, ({ at }) => timecode(at, 2)],
  ['dBFS', 5, ({ levelDbfs }) => levelDbfs.toFixed(1)],
  ['SNR dB', 6, ({ snrDb }) => snrDb.toFixed(1)],
  ['baud', 5, ({ baud }) => baud.toFixed(1)],
  ['mark Hz', 7, ({ markHz }) => markHz.toFixed(1)],
  ['space Hz', 8, ({ spaceHz }) => spaceHz.toFixed(1)],
  ['twist dB', 8, ({ twistDb }) => twistDb.toFixed(1).replace('-0.0', '0.0')],
  ['preamble', 8, ({ preambleBytes }) => String(preambleBytes)],
  ['pause s', 7, ({ pauseSeconds }) => pauseSeconds?.toFixed(2) ?? '-'],
];

function burstLines(bursts: AnnotatedBurst[]): string[] {
  if (bursts.length === 0) return [];
  const heading = COLUMNS.map(([name, width]) => name.padStart(width)).join('  ');
  const rows = bursts.flatMap((burst) => {
    const cells = COLUMNS.map(([, width, cell]) => cell(burst).padStart(width)).join('  ');
    const length = (burst.disagreements.at(-1) ?? -1) + 1;
    const carets = Array.from({ length }, (_, i) => (burst.disagreements.includes(i) ? '^' : ' ')).join('');
    // One sign for each character, so that the carets stay under the right ones.
    const row = `${cells}  ${burst.text.replace(/[^ -~]/g, '?')}`;
    return carets ? [row, `${' '.repeat(cells.length)}  ${carets}`] : [row];
  });
  return [`${heading}  text`, ...rows];
}

export function proseFormat(withBursts: boolean): PrintFormat {
  return {
    event(event, { channel, clock, wording }) {
      const [first, ...rest] = eventLines(event, wording?.text);
      if (event.type === 'header' && clock) rest.unshift(heardText(clock(event.at)));
      return [
        `${timecode(event.at).padStart(INDENT.length - 2)}  ${channel ? `[channel ${channel}] ` : ''}${first}`,
        ...rest.map((line) => INDENT + line),
      ];
    },
    transmission: ({ bursts, findings }, { channel }) => [
      ...findings.map((finding) => `${INDENT}! ${channel ? `[channel ${channel}] ` : ''}${finding}`),
      ...burstLines(withBursts ? bursts : []),
    ],
  };
}
