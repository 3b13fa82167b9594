import type { Command } from 'commander';
import { senderId } from '../same/header.js';
import { checkTimezone, parseInstant } from '../same/time.js';
import { collect } from './values.js';

interface CapFlags {
  sender: string;
  now?: number;
  roots?: string[];
  language?: string;
  secondaryLanguage?: string[];
  timezone?: string;
  ignoreBlock?: boolean;
  anyProfile?: boolean;
  allowPrivate?: boolean;
  output?: string;
  json?: boolean;
}

async function run(file: string, options: CapFlags): Promise<void> {
  const { convertFile, writeAlertAudio } = await import('../box/cap/file.js');
  const { checkOptions } = await import('../cap/options.js');
  const { capEvent } = await import('../cap/conversion.js');
  const checked = checkOptions({ ...options, secondaryLanguages: options.secondaryLanguage }, options.now);
  const alert = await convertFile(file, checked);
  const { result, reason, signature, header, text, expires = Infinity } = alert;
  const lines = options.json
    ? [JSON.stringify(capEvent(alert))]
    : [`${result}: ${reason}`, `signature: ${signature}`, header, text];
  const print = options.output === '-' ? console.error : console.log;
  print(lines.filter(Boolean).join('\n'));
  if (result === 'accepted' && options.now === undefined && expires <= Date.now()) {
    console.error(
      'This alert has since expired. It was judged at the time it was sent. Use --now to choose another time.',
    );
  }
  if (options.output !== undefined) {
    console.error(`Audio: ${await writeAlertAudio(alert, options.output, options.allowPrivate)}.`);
  }
}

export function register(program: Command): void {
  program
    .command('cap')
    .description('convert a CAP alert to its EAS header, text and audio')
    .argument('<file>', 'a CAP document, or - for standard input')
    .requiredOption('--sender <id>', 'the station ID for the header, such as KXXX/FM', senderId)
    .option(
      '--now <iso>',
      'judge the alert and its certificates at this time (default: when it was sent)',
      parseInstant,
    )
    .option('--roots <file>', 'trusted certificates, PEM or DER; may be repeated', collect)
    .option('--language <tag>', 'the language to air (default: en-US)')
    .option('--secondary-language <tag>', 'a language to air after the first; may be repeated', collect)
    .option('--timezone <zone>', "for the times in the text (default: this machine's)", checkTimezone)
    .option('--ignore-block', 'convert an alert even if it blocks the EAS channel')
    .option('--any-profile', 'convert an alert even if it lacks the code IPAWSv1.0')
    .option('--allow-private', 'fetch its recording even from a loopback or private address')
    .option('-o, --output <file>', 'write the EAS audio as WAV, or - for standard output; fetches a linked recording')
    .option('--json', 'print one JSON object')
    .action(run);
}
