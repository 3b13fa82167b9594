import type { Command } from 'commander';
import { printable } from '../same/text.js';
import { operator } from './order.js';

export function register(program: Command): void {
  program
    .command('restore')
    .description('put a station back from its backup, with the box stopped')
    .argument('<file>', 'a file that "endec backup" made')
    .option('-c, --config <file>', 'where to put the configuration; the other files go where it says', 'station.yaml')
    .option('--overwrite', 'move existing files aside, without deleting them')
    .action(async (file: string, { config, overwrite = false }: { config: string; overwrite?: boolean }) => {
      const { restore } = await import('../box/backup/restore.js');
      const { Accounts } = await import('../web/accounts.js');
      const { Credentials } = await import('../web/credentials.js');
      const { made, data, written, recordings, kept } = await restore(file, {
        configFile: config,
        overwrite,
        who: operator(),
      });
      for (const path of kept) console.log(`kept   ${printable(path)}`);
      for (const path of written) console.log(`wrote  ${printable(path)}`);
      // One that has been removed since the backup is back, with its old secret.
      const credentials = new Credentials(data);
      const holders = { accounts: await new Accounts(credentials).list(), tokens: await credentials.tokens() };
      for (const [kind, all] of Object.entries(holders)) {
        const names = all.map(({ name, role }) => `${name} (${role})`).join(', ');
        if (names) console.log(`These ${kind} now work: ${printable(names)}.`);
      }
      const check = config === 'station.yaml' ? 'endec check' : `endec check -c ${config}`;
      console.log(
        `Restored the backup of ${made}. Recordings put back: ${recordings}. Run "${check}" before you start.`,
      );
    });
}
