import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import type { EncodeOptions, Fields } from '../index.js';
import { UsageError } from '../same/errors.js';
import { parseInstant } from '../same/time.js';
import { collect, number, sampleRate } from './values.js';

interface EncodeFlags extends Omit<EncodeOptions, 'audio'>, Partial<Omit<Fields, 'issued'>> {
  header?: string;
  issued?: number;
  audio?: string;
  output: string;
}

const REQUIRED_FIELDS = ['event', 'locations', 'duration', 'sender'] as const;

async function fieldsOf(flags: EncodeFlags): Promise<Fields> {
  const { event, locations, duration, sender, originator, issued } = flags;
  const isIncomplete = event === undefined || locations === undefined || duration === undefined || sender === undefined;
  if (isIncomplete) {
    const missing = REQUIRED_FIELDS.filter((name) => flags[name] === undefined).map((name) => `--${name}`);
    throw new UsageError(`give ${missing.join(', ')}, or the whole header with --header`);
  }
  const { splitPlaces } = await import('../same/places.js');
  return {
    event,
    locations: locations.flatMap(splitPlaces),
    duration,
    sender,
    originator,
    issued: new Date(issued ?? Date.now()),
  };
}

async function run(flags: EncodeFlags): Promise<void> {
  const { output, audio } = flags;
  if (output === '-' && process.stdout.isTTY) {
    throw new UsageError('-o - would write audio to the terminal; pipe it to a program or name a file');
  }
  const { describe, encode, toWav } = await import('../index.js');
  const alert = await encode(flags.header ?? (await fieldsOf(flags)), {
    ...flags,
    audio: audio === '-' ? process.stdin : audio,
  });
  if (output === '-') process.stdout.write(toWav(alert));
  else await writeFile(output, toWav(alert));

  const now = new Date(flags.issued ?? Date.now());
  const print = output === '-' ? console.error : console.log;
  print(`${alert.header}\n${describe(alert.header, { now })}`);
  for (const warning of alert.warnings) console.error(`Note: ${warning}.`);
  if (/\.(mp3|ogg|flac|m4a|aac|opus|raw)$/i.test(output)) {
    console.error(`Note: ${output} is a WAV file, whatever its name.`);
  }
}

export function register(program: Command): void {
  program
    .command('encode')
    .description('write an alert as a WAV file')
    .addOption(
      new Option('--header <text>', 'the whole header, in place of its fields').conflicts([
        ...REQUIRED_FIELDS,
        'originator',
        'issued',
      ]),
    )
    .option('--event <code>', 'such as DMO or RWT; there is no default')
    .option('--locations <list>', '016001,016027 or "Ada, ID; Canyon, ID"', collect)
    .option('--duration <time>', 'the valid period: 15m, 1h30 or 0015')
    .option('--sender <id>', 'up to 8 characters, such as KXXX/FM')
    .option('--originator <code>', 'EAS, CIV, WXR or PEP (default: EAS)')
    .option('--issued <iso>', 'such as 2026-03-04T17:30Z (default: now)', parseInstant)
    .addOption(new Option('--audio <file>', 'the message, in any format; - is standard input').conflicts('say'))
    .option('--say <text>', 'the message, spoken in English by the built-in voice')
    .option('--attention <kind>', 'two-tone, nws or none; sent only with a message (default: two-tone)', (kind) =>
      kind.trim().toLowerCase(),
    )
    .option('--attention-seconds <n>', '8 to 25 (default: 8)', number)
    .option('--rate <hz>', '8000 to 192000 (default: 48000)', sampleRate)
    .requiredOption('-o, --output <file>', 'the WAV file; - is standard output')
    .action(run);
}
