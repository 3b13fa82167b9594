import type { Command } from 'commander';
import { checkTimezone, localTimezone, parseInstant } from '../same/time.js';

async function run(words: string[], flags: { json?: boolean; now?: number; timezone?: string }): Promise<void> {
  const { explain, explanationText } = await import('../analysis/explanation.js');
  const { json, now = Date.now(), timezone = localTimezone() } = flags;
  // Unquoted, a header reaches us in pieces, cut at the sender's padding.
  const explanation = explain(words.join(' '), { now, timezone });
  console.log(json ? JSON.stringify(explanation) : explanationText(explanation));
}

export function register(program: Command): void {
  program
    .command('explain')
    .description('say in plain English what a header means')
    .argument('<header...>', 'as it was sent or pasted')
    .option('--timezone <zone>', "such as America/Boise (default: this computer's)", checkTimezone)
    .option('--now <iso>', 'a date near the alert, since a header has no year (default: now)', parseInstant)
    .option('--json', 'print one JSON object')
    .action(run);
}
