import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { UsageError } from '../same/errors.js';
import { checkLanguage, DEFAULT_LANGUAGE } from '../same/language.js';
import { CUT_MARK } from '../same/script.js';
import { printable } from '../same/text.js';

const RATE = 22050;
const USUAL_CONFIG = 'station.yaml';

interface SayFlags {
  config?: string;
  language?: string;
  output?: string;
}

async function run(text: string, flags: SayFlags): Promise<void> {
  const { output } = flags;
  if (output === '-' && process.stdout.isTTY) {
    throw new UsageError('-o - would write audio to the terminal; pipe it to a player or name a file');
  }
  const { loadConfig } = await import('../config/load.js');
  const { sentencesOf, unspokenCaution } = await import('../speech/prepare.js');
  const { speakScript } = await import('../speech/speak.js');
  const { wavBytes } = await import('../audio/write.js');
  const hasConfig = flags.config !== undefined || existsSync(USUAL_CONFIG);
  const config = hasConfig ? loadConfig(flags.config ?? USUAL_CONFIG) : undefined;
  const language = flags.language ?? config?.language ?? DEFAULT_LANGUAGE;
  const pronunciations = config?.pronunciations;
  const sentences = sentencesOf(text, language, pronunciations);
  if (sentences.every((sentence) => sentence === CUT_MARK)) throw new UsageError('the text to say is empty');
  const print = output === '-' ? console.error : console.log;
  print(sentences.join('\n'));
  const unspoken = unspokenCaution(text, { ...config, language });
  if (unspoken) console.error(`Warning: ${unspoken}`);
  if (output === undefined) return;
  const options = { rate: RATE, pronunciations, command: config?.speech };
  const { samples, faults } = await speakScript([{ role: 'description', language, text }], Infinity, options);
  for (const fault of faults) console.error(printable(`Warning: another voice was used, because there was ${fault}.`));
  const bytes = wavBytes(samples, RATE);
  if (output === '-') process.stdout.write(bytes);
  else await writeFile(output, bytes);
}

export function register(program: Command): void {
  program
    .command('say')
    .description('show how a phrase would be spoken, and write it as audio with no header or tones')
    .argument('<text>', 'as an alert would have it')
    .option('-c, --config <file>', 'for its voice and pronunciations (default: station.yaml, if there is one)')
    .option('--language <tag>', "such as es-US (default: the station's)", checkLanguage)
    .option('-o, --output <file>', 'write the speech as WAV, or - for standard output')
    .action(run);
}
