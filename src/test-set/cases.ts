// What is in the test set, in the order of its files.
import { MAX_LOCATIONS } from '../same/header.js';
import type { Conditions } from './signal.js';

export interface Case {
  name: string;
  description: string;
  /** RWT unless given. The type keeps live codes out. */
  event?: 'DMO' | 'RMT';
  originator?: 'CIV' | 'WXR' | 'PEP';
  locations?: number;
  paddedSender?: boolean;
  /** What each header burst says, or null where it is lost. Three alike unless given. */
  bursts?(header: string): (string | null)[];
  conditions?: Conditions;
}

/** The first location of every header. */
export const HOME_COUNTY = '016001';
/** Leaves room for what is added to be the louder. */
const LOW_DBFS = -24;

const inCounty = (header: string, county: string): string => header.replace(HOME_COUNTY, county);
const twoTone = (seconds: number): Conditions => ({ attention: { kind: 'two-tone', seconds } });
const signed = (value: number): string => (value < 0 ? `minus-${-value}` : String(value));

/** Two header bursts are whole, and just as §11.31 describes them. */
const REQUIRED: Case[] = [
  { name: 'clean', description: 'A clean weekly test' },
  { name: 'attention-8s', description: 'A practice alert with a message', event: 'DMO', conditions: twoTone(8) },
  {
    name: 'attention-25s',
    description: 'A monthly test with the longest attention signal',
    event: 'RMT',
    originator: 'CIV',
    conditions: twoTone(25),
  },
  {
    name: 'weather-radio',
    description: "Weather Radio's 1050 Hz tone after the header",
    originator: 'WXR',
    conditions: { attention: { kind: 'nws', seconds: 8 } },
  },
  { name: 'shortest-header', description: 'One location', originator: 'PEP', locations: 1 },
  { name: 'longest-header', description: '31 locations', locations: MAX_LOCATIONS },
  { name: 'padded-sender', description: 'A sender that ends in spaces', paddedSender: true },
  { name: 'eighth-bit', description: 'The eighth bit of each character is 1', conditions: { eighthBit: true } },
  ...[1, 2, 3].map((lost) => ({
    name: `burst-${lost}-missing`,
    description: `Header burst ${lost} is missing`,
    bursts: (header: string) => [1, 2, 3].map((number) => (number === lost ? null : header)),
  })),
  ...[1, 2, 3].map((wrong) => ({
    name: `burst-${wrong}-wrong`,
    description: `One wrong bit gives header burst ${wrong} another county`,
    bursts: (header: string) => [1, 2, 3].map((number) => (number === wrong ? inCounty(header, '016003') : header)),
  })),
  {
    name: 'burst-2-dropout',
    description: 'Header burst 2 drops out for 100 ms',
    conditions: { dropouts: [{ burst: 2, atMs: 600, ms: 100 }] },
  },
  { name: 'one-eom', description: 'Only one EOM burst', conditions: { eomBursts: 1 } },
];

/** The rules set no limit for any of these. */
const EXTRA: Case[] = [
  ...[15, 10, 7, 5, 3, 1, -1, -4].map((snrDb) => ({
    name: `noise-${signed(snrDb)}db`,
    description: `White noise, SNR ${snrDb} dB`,
    conditions: { levelDbfs: LOW_DBFS, snrDb },
  })),
  ...[1, -1, 3, -3, 7].map((clockPercent) => ({
    name: `clock-${signed(clockPercent)}pc`,
    description: `The clock is ${Math.abs(clockPercent)}% ${clockPercent > 0 ? 'fast' : 'slow'}`,
    conditions: { clockPercent },
  })),
  ...[6, -6, 15, -15].map((twistDb) => ({
    name: `twist-${signed(twistDb)}db`,
    description: `Mark is ${Math.abs(twistDb)} dB ${twistDb > 0 ? 'over' : 'under'} space`,
    conditions: { twistDb },
  })),
  ...[
    { ms: 1, db: -6 },
    { ms: 5, db: -3 },
    { ms: 20, db: -10 },
    { ms: 120, db: -3 },
  ].map((echo) => ({
    name: `echo-${echo.ms}ms`,
    description: `An echo after ${echo.ms} ms, ${-echo.db} dB down`,
    conditions: { echo },
  })),
  { name: 'quiet', description: 'A level of -50 dBFS', conditions: { levelDbfs: -50 } },
  { name: 'clipped', description: 'Clipped 12 dB under the peaks', conditions: { levelDbfs: 0, clipDb: 12 } },
  {
    name: 'hum',
    description: '60 Hz hum, 12 dB over the bursts',
    conditions: { levelDbfs: LOW_DBFS, tone: { hz: 60, db: 12 } },
  },
  {
    name: 'whistle',
    description: 'A tone of 1800 Hz, 6 dB under the bursts',
    conditions: { tone: { hz: 1800, db: -6 } },
  },
  { name: 'short-preamble', description: 'Preambles of 6 bytes', conditions: { preambleBytes: 6 } },
  { name: 'long-pauses', description: 'Pauses of 2 s', conditions: { pauseSeconds: 2 } },
  { name: 'stray-bytes', description: 'Three stray bytes after each burst', conditions: { strayBytes: [0, 255, 13] } },
  {
    name: 'all-bursts-wrong',
    description: 'Each header burst has a different wrong bit, so only a vote reads it',
    bursts: (header) => ['016003', '016011', '016101'].map((county) => inCounty(header, county)),
  },
  {
    name: 'all-bursts-dropout',
    description: 'Each header burst drops out for 40 ms, at a different place',
    conditions: { dropouts: [550, 700, 850].map((atMs, index) => ({ burst: index + 1, atMs, ms: 40 })) },
  },
  {
    name: 'poor-path',
    description: 'Noise, clock error, twist and an echo together',
    conditions: { levelDbfs: LOW_DBFS, snrDb: 10, clockPercent: 1, twistDb: -4, echo: { ms: 20, db: -10 } },
  },
];

const NO_TWO_MATCH: Case[] = [
  { name: 'one-burst', description: 'Only one header burst', bursts: (header) => [header, null, null] },
  {
    name: 'two-differ',
    description: 'Two header bursts, for different counties',
    bursts: (header) => [header, inCounty(header, '016003'), null],
  },
  {
    name: 'three-differ',
    description: 'Three header bursts for three counties, of which a vote makes a fourth',
    bursts: (header) => ['016003', '016005', '016009'].map((county) => inCounty(header, county)),
  },
];

const NOT_SAME: Case[] = [
  { name: 'high-bit-first', description: 'Each byte is sent backward', conditions: { framing: 'high-bit-first' } },
  { name: 'start-stop-bits', description: 'Start and stop bits', conditions: { framing: 'start-stop-bits' } },
  { name: 'tones-swapped', description: 'Mark and space are swapped', conditions: { framing: 'tones-swapped' } },
  { name: 'half-rate', description: 'The right tones at half the bit rate', conditions: { framing: 'half-rate' } },
];

/** Last, since a unit may wait two minutes for the EOM and hear nothing else meanwhile. */
const LOST_EOM: Case = { name: 'no-eom', description: 'No EOM', conditions: { eomBursts: 0 } };

export type Group = 'required' | 'extra' | 'near-miss';

const grouped = (cases: Case[], group: Group, rule?: string): (Case & { group: Group; rule?: string })[] =>
  cases.map((each) => ({ ...each, group, rule }));

export const CASES = [
  ...grouped(REQUIRED, 'required', '11.33(a)(10)'),
  ...grouped(EXTRA, 'extra'),
  ...grouped(NO_TWO_MATCH, 'near-miss', '11.33(a)(10)'),
  ...grouped(NOT_SAME, 'near-miss', '11.31'),
  ...grouped([LOST_EOM], 'required', '11.33(a)(10)'),
];
