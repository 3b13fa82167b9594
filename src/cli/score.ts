import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { UsageError } from '../same/errors.js';
import { decodeText } from '../same/text.js';

async function readLog(log: string): Promise<Uint8Array> {
  if (log !== '-') {
    return readFile(log).catch((error: NodeJS.ErrnoException) => {
      throw new UsageError(`cannot read ${log} (${error.code}). Name a file of the decoder's text`, { cause: error });
    });
  }
  if (process.stdin.isTTY) throw new UsageError("pipe the decoder's output to this command, or name a file of it");
  return buffer(process.stdin);
}

async function run(folder: string, logs: string[], flags: { bursts?: boolean; json?: boolean }): Promise<void> {
  const { readAnswers } = await import('../test-set/answers.js');
  const { acceptedHeaders } = await import('../test-set/decoder-log.js');
  const { isOfAnotherSet, score, scoreText } = await import('../test-set/score.js');
  const answers = await readAnswers(folder);
  let printed = '';
  for (const log of logs.length > 0 ? logs : ['-']) printed += `${decodeText(await readLog(log))}\n`;

  const accepted = acceptedHeaders(printed, flags.bursts ?? false);
  const result = score(answers, accepted);
  console.log(flags.json ? JSON.stringify({ type: 'score', ...result }) : scoreText(result));
  if (accepted.length === 0) {
    console.error(
      'Note: the text has no accepted header. Check that the decoder ran, and that it prints ZCZC-... as sent.',
    );
  }
  if (isOfAnotherSet(result)) {
    console.error(
      `Note: most headers differ from those in ${folder}. The log may be of a set with another --seed or --issued.`,
    );
  }
  if (!result.passed) process.exitCode = 1;
}

export function register(program: Command): void {
  program
    .command('score')
    .description("score a decoder's output against a set from endec generate")
    .argument('<folder>', 'the set')
    .argument('[log...]', 'what the decoder printed or logged (default: standard input)')
    .option('--bursts', 'the decoder prints every burst, so two must match')
    .option('--json', 'print one JSON object')
    .action(run);
}
