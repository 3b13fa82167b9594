import type { Command } from 'commander';

const load = (): Promise<typeof import('../web/command-line.js')> => import('../web/command-line.js');

export function register(program: Command): void {
  const token = program.command('token').description('add, list and revoke tokens for the API and the crawl');
  const command = (usage: string, description: string): Command =>
    token.command(usage).description(description).option('-c, --config <file>', "the station's configuration", 'station.yaml');

  command('add <name>', 'make a token and print it, once')
    .option('--operator', 'let it send, drop and abort alerts; otherwise it is read-only')
    .action(async (name: string, { config, operator }: { config: string; operator?: boolean }) => {
      const { credentialsOf, shellUser } = await load();
      const role = operator ? 'operator' : 'read-only';
      console.log(await credentialsOf(config).addToken(name, role, shellUser()));
      console.error(`That is the ${role} token "${name}". Keep it now: it cannot be shown again.`);
    });

  command('list', 'show the name and role of each token')
    .option('--json', 'one JSON object a line')
    .action(async ({ config, json }: { config: string; json?: boolean }) => {
      const tokens = await (await load()).credentialsOf(config).tokens();
      for (const { name, role, created } of tokens) {
        console.log(json ? JSON.stringify({ type: 'token', name, role, created }) : `${created.slice(0, 10)}  ${role.padEnd(9)}  ${name}`);
      }
      if (tokens.length === 0) console.error('There are no tokens. "endec token add NAME" makes one.');
    });

  command('revoke <name>', 'end a token at once').action(async (name: string, { config }: { config: string }) => {
    const { credentialsOf, shellUser } = await load();
    await credentialsOf(config).revokeToken(name, shellUser());
    console.error(`Revoked "${name}".`);
  });
}
