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
      // One that has been removed since the backup is back, with its old secret.
      const credentials = new Credentials(data);
      const holders = { accounts: await new Accounts(credentials).list(), tokens: await credentials.tokens() };
      for (const [kind, all] of Object.entries(holders)) {
        const names = all.map(({ name, role }) => `${name} (${role})`).join(', ');
        if (names) console.log(`These ${kind} now work: ${printable(names)}.`);
      }
      const check = config === 'station.yaml' ? 'endec check' : `endec check -c ${config}`;
      console.log(`Restored the backup of ${made}. Recordings: ${recordings}. Run "${check}" before you start.`);
    });
}
