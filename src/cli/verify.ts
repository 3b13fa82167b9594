import type { Command } from 'commander';
import type { Check } from '../analysis/verify/check.js';
import { CHECK_COLUMNS, checksTally, OUR_TOLERANCE, RESULT_WORDS } from '../analysis/verify/wording.js';
import { printable } from '../same/text.js';
import { timecode } from '../same/time.js';
import { channelNumber, sampleRate } from './values.js';

function tableLines(checks: Check[]): string[] {
  const cells = checks.map(({ result, name, measured, limit, paragraph }) => [
    RESULT_WORDS[result],
    name,
    measured,
    limit,
    paragraph,
  ]);
  const rows = [CHECK_COLUMNS, ...cells];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const [heading, ...lines] = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
  const indent = ' '.repeat(widths[0] + 4);
  return [heading, ...checks.flatMap(({ note }, i) => (note ? [lines[i], indent + note] : [lines[i]]))];
}

async function verify(
  file: string,
  { json, ...options }: { json?: boolean; rate?: number; channel?: number },
): Promise<void> {
  const { verifyAudio } = await import('../analysis/verify/recording.js');
  const { failureLine, shownName } = await import('../analysis/file-decoder.js');
  const verification = await verifyAudio(file === '-' ? process.stdin : file, options).catch((error: unknown) =>
    console.error(failureLine(file, error)),
  );
  process.exitCode = 1;
  if (!verification) return;
  for (const hint of [...verification.hints, ...verification.notices]) console.error(`${shownName(file)}: ${hint}`);

  const tables = verification.transmissions.map(({ at, channel, header, checks }) => ({
    place: { at, channel: verification.channels > 1 ? channel : undefined, header: header?.header },
    checks,
  }));
  const checks = [...verification.checks, ...tables.flatMap((table) => table.checks)];
  if (checks.length === 0) {
    return console.error(failureLine(file, 'no header or EOM was read, so there is nothing to verify'));
  }
  if (checks.every(({ result }) => result !== 'fail')) process.exitCode = 0;

  if (json) {
    for (const { place, checks } of [{ place: {}, checks: verification.checks }, ...tables]) {
      for (const check of checks) console.log(JSON.stringify({ type: 'check', file, ...place, ...check }));
    }
    return;
  }
  const blocks = tables
    .filter((table) => table.checks.length > 0)
    .map(({ place: { at, channel, header }, checks }) => [
      `${timecode(at)}  ${channel ? `[channel ${channel}] ` : ''}${header ?? 'No header'}`,
      ...tableLines(checks),
    ]);
  const ending = blocks.length > 0 ? [OUR_TOLERANCE, checksTally(checks)] : [checksTally(checks)];
  if (verification.checks.length > 0) blocks.unshift(tableLines(verification.checks));
  // A header comes from outside, and may hold what a terminal would obey.
  console.log([...blocks, ending].map((lines) => lines.map(printable).join('\n')).join('\n\n'));
}

export function register(program: Command): void {
  program
    .command('verify')
    .description('check a recording of an encoder against Part 11; exits with 1 if a requirement fails')
    .argument('<file>', 'WAV, MP3, raw samples or whatever ffmpeg reads; - is standard input')
    .option('--json', 'print one JSON object for each requirement')
    .option('--rate <hz>', "the rate of raw signed 16-bit mono; overrides a WAV's label", sampleRate)
    .option('--channel <n>', 'only this channel, counted from 1 (default: each one separately)', channelNumber)
    .action(verify);
}
