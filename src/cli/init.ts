import { type Command, Option } from 'commander';
import type { NewStation } from '../config/init.js';
import { SET_UP_TEXTS, SET_UPS } from '../config/set-ups.js';
import { messageOf } from '../same/errors.js';
import { senderId } from '../same/header.js';
import { printable } from '../same/text.js';
import { checkTimezone, localTimezone } from '../same/time.js';

async function run({ config: path, ...station }: NewStation & { config: string }): Promise<void> {
  const { writeFirstConfig } = await import('../config/init.js');
  const { summary } = await import('../config/check.js');
  const { cautions } = await import('../config/cautions.js');
  const { workingBackend } = await import('../devices/index.js');
  // The file is still of use with no backend: for a rehearsal, or on another machine.
  const warnings: string[] = [];
  const { setup = 'relay' } = station;
  const finding = setup === 'stream' ? Promise.resolve(undefined) : workingBackend();
  const backend = await finding.catch((error: unknown) => {
    warnings.push(`no backend works on this machine: ${messageOf(error).replace(/\.$/, '')}`);
    return undefined;
  });
  const config = writeFirstConfig({ ...station, backend }, path);
  warnings.push(...cautions(config, Date.now()));
  const lines = [`Wrote ${path}.`, ...summary(config), SET_UP_TEXTS[setup].next];
  console.log(lines.map(printable).join('\n'));
  for (const warning of warnings) console.error(printable(`Warning: ${warning}.`));
}

export function register(program: Command): void {
  program
    .command('init')
    .description('write a commented station.yaml')
    .requiredOption('--id <id>', "the station's ID, such as KXXX/FM", senderId)
    .requiredOption('--area <places...>', 'its counties, the county of license first, such as 016001 "Canyon, ID"')
    .addOption(
      new Option('--setup <kind>', 'relay on sound cards, monitor beside another unit, or stream')
        .choices(SET_UPS)
        .default('relay'),
    )
    .option('--plan <plan>', 'idaho, columbia-basin, montana, south-dakota, iowa, or a file')
    .option('--timezone <zone>', "the station's time zone", checkTimezone, localTimezone())
    .option('-c, --config <file>', 'the file to write, which must not exist', 'station.yaml')
    .action(run);
}
