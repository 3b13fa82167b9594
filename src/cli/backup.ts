import type { Command } from 'commander';
import { warn, stationCommand } from './order.js';

export function register(program: Command): void {
  stationCommand(program, 'backup', 'save the configuration, its files, the log and the console accounts in one file')
    .argument('<file>', 'the file to make, such as kxxx-2026-03-04.tar.gz')
    .option('--audio', "take the alerts' recordings too")
    .action(async (file: string, { config, audio = false }: { config: string; audio?: boolean }) => {
      const { backUp } = await import('../box/backup/backup.js');
      const { entries, files, recordings, leftOut, warnings } = await backUp(config, file, audio);
      warnings.forEach(warn);
      for (const path of leftOut) console.log(`Left out ${path}, which a command writes to.`);
      console.log(
        `Made ${file}. Log entries: ${entries}. Files that the settings name: ${files}. Recordings: ${recordings}.`,
      );
    });
}
