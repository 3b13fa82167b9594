import { type Command, Option } from 'commander';
import { parseInstant } from '../same/time.js';
import type { SetOptions } from '../test-set/generate.js';
import { number } from './values.js';

// Fixed, so that a seed always gives the same files.
const ISSUED = '2026-03-04T17:30Z';

export function register(program: Command): void {
  program
    .command('generate')
    .description('write a set of test recordings for a decoder, with the answers')
    .argument('<folder>', 'where to write them; nothing is overwritten')
    .option('--seed <n>', 'another seed gives other noise and counties', number, 1)
    .addOption(
      new Option('--issued <iso>', 'the time of the test, for a decoder that checks its clock')
        .argParser(parseInstant)
        .default(Date.parse(ISSUED), ISSUED),
    )
    .action(async (folder: string, options: SetOptions) => {
      const { writeTestSet } = await import('../test-set/generate.js');
      const answers = await writeTestSet(folder, options);
      console.log(`Wrote ${answers.length} WAV files and answers.json to ${folder}, with seed ${options.seed}.`);
      console.error(
        'Note: these are test codes, but a real decoder acts on them. Keep them off the air (47 CFR 11.45).',
      );
    });
}
