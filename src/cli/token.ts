import type { Command } from 'commander';
import type { Credentials } from '../web/credentials.js';
import { type BoxFlags, dataFolder, operator, stationCommand } from './order.js';

async function credentialsOf(options: BoxFlags): Promise<Credentials> {
  const { Credentials } = await import('../web/credentials.js');
  return new Credentials(await dataFolder(options));
}

export function register(program: Command): void {
  const token = program.command('token').description('add, list and revoke tokens for the API and the crawl');

  stationCommand(token, 'add <name>', 'make a token and print it, once')
    .option('--operator', 'let it send, drop and abort alerts; otherwise it is read-only')
    .action(async (name: string, options: BoxFlags & { operator?: boolean }) => {
      const role = options.operator ? 'operator' : 'read-only';
      const credentials = await credentialsOf(options);
      console.log(await credentials.addToken(name, role, operator()));
      console.error(`That is the ${role} token "${name}". Keep it now: it cannot be shown again.`);
    });

  stationCommand(token, 'list', 'show the name and role of each token')
    .option('--json', 'print one JSON object a line')
    .action(async (options: BoxFlags) => {
      const credentials = await credentialsOf(options);
      const tokens = await credentials.tokens();
      for (const { name, role, created } of tokens) {
        console.log(
          options.json
            ? JSON.stringify({ type: 'token', name, role, created })
            : `${created.slice(0, 10)}  ${role.padEnd(9)}  ${name}`,
        );
      }
      if (tokens.length === 0) console.error('There are no tokens. "endec token add NAME" makes one.');
    });

  stationCommand(token, 'revoke <name>', 'stop a token from working').action(
    async (name: string, options: BoxFlags) => {
      const credentials = await credentialsOf(options);
      await credentials.revokeToken(name, operator());
      console.error(`Revoked "${name}".`);
    },
  );
}
