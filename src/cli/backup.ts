import type { Command } from 'commander';
import { warn } from './order.js';

export function register(program: Command): void {
  program
    .command('backup')
    .description('put the configuration, the files that it names, the journal and the credentials into one file')
    .argument('<file>', 'the file to make, such as kxxx-2026-03-04.tar.gz')
    .option('-c, --config <file>', "the station's configuration", 'station.yaml')
    .option('--audio', "take the alerts' recordings too")
    .action(async (file: string, { config, audio = false }: { config: string; audio?: boolean }) => {
      const { backUp } = await import('../box/backup/backup.js');
      const { entries, files, recordings, leftOut, warnings } = await backUp(config, file, audio);
      warnings.forEach(warn);
      for (const path of leftOut) console.log(`Left out ${path}, which a command writes to.`);
      console.log(`Made ${file}. Log entries: ${entries}. Named files: ${files}. Recordings: ${recordings}.`);
    });
}
