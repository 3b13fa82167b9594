import { readFileSync, statSync } from 'node:fs';
import { type Command, Option } from 'commander';
import type { Origination } from '../box/operator/messages.js';
import { messageOf, UsageError } from '../same/errors.js';
import { boxCommand, type BoxFlags, order } from './order.js';

const MAX_AUDIO_BYTES = 64e6;

type OriginateFlags = BoxFlags & Omit<Origination, 'action' | 'event'> & { audio?: string };

function audioOf(path: string): string {
  try {
    const { size } = statSync(path);
    if (size === 0 || size > MAX_AUDIO_BYTES) {
      throw new Error(size === 0 ? 'it is empty' : `it is larger than ${MAX_AUDIO_BYTES / 1e6} MB`);
    }
    return readFileSync(path, 'base64');
  } catch (error) {
    throw new UsageError(`cannot use ${path}: ${messageOf(error)}`);
  }
}

export function register(program: Command): void {
  boxCommand(program, 'originate', 'send a test or an alert of your own, such as "endec originate RWT"')
    .argument('[event]', 'RWT, RMT, DMO, or a live code')
    .option('--message <name>', 'a message saved in the configuration; other flags take the place of its fields')
    .option('--locations <places...>', 'codes or names, such as 016001 "Canyon, ID" (default: the county of license)')
    .option('--duration <duration>', 'the valid period (default: 15m, and 1h for an RMT)')
    .option('--originator <code>', 'EAS, CIV, WXR or PEP (default: EAS)')
    .option('--audio <file>', 'the message, up to two minutes')
    .addOption(new Option('--say <text>', 'the message, to be spoken').conflicts('audio'))
    .option('--confirm <event>', 'for a live code: the code again')
    .option('--agency <name>', 'for a live code: the agency that authorized it')
    .action((event: string | undefined, options: OriginateFlags) => {
      if (event === undefined && options.message === undefined) {
        throw new UsageError('name an event, such as RWT, or a saved message with --message');
      }
      const { config, json, audio: file, ...fields } = options;
      const audio = file === undefined ? undefined : audioOf(file);
      return order({ action: 'originate', event, ...fields, audio }, { config, json });
    });
}
