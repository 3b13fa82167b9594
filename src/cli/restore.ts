import type { Command } from 'commander';
import { printable } from '../same/text.js';
import { operator } from './order.js';

export function register(program: Command): void {
  program
    .command('restore')
    .description('put a station back from its backup, with the box stopped')
    .argument('<file>', 'a file that "endec backup" made')
    .option('-c, --config <file>', 'where the configuration is to go; the rest goes where that says', 'station.yaml')
    .option('--overwrite', 'set aside whatever is in the way')
    .action(async (file: string, { config, overwrite = false }: { config: string; overwrite?: boolean }) => {
      const [{ restore }, { Accounts }, { Credentials }] = await Promise.all([
        import('../box/backup/restore.js'),
        import('../web/accounts.js'),
        import('../web/credentials.js'),
      ]);
      const { made, data, written, recordings, kept } = await restore(file, {
        configFile: config,
        overwrite,
        who: operator(),
      });
      for (const path of kept) console.log(`kept   ${printable(path)}`);
      for (const path of written) console.log(`wrote  ${printable(path)}`);
      // One that has been removed since the backup is back, with its old password.
      const accounts = (await new Accounts(new Credentials(data)).list()).map(({ name, role }) => `${name} (${role})`);
      if (accounts.length > 0) console.log(`These accounts can now sign in: ${printable(accounts.join(', '))}.`);
      console.log(`Restored the backup of ${made}. Recordings: ${recordings}. Run "endec check" before you start.`);
    });
}
