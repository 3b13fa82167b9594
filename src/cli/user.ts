import { type Command, Option } from 'commander';
import type { Account, Accounts } from '../web/accounts.js';
import { type BoxFlags, dataFolder, operator, stationCommand } from './order.js';

type PasswordFlags = BoxFlags & { generate?: boolean };

const GENERATE = 'make a random password and print it; otherwise it is asked for, or read from standard input';

async function accountsOf(options: BoxFlags): Promise<Accounts> {
  const { Accounts } = await import('../web/accounts.js');
  const { Credentials } = await import('../web/credentials.js');
  return new Accounts(new Credentials(await dataFolder(options)));
}

/** A password that was made here is printed last, and alone on standard output. */
async function withPassword(
  { generate }: PasswordFlags,
  set: (askPassword: () => Promise<string>) => Promise<void>,
  done: string,
): Promise<void> {
  const { randomPassword, readPassword } = await import('../web/new-password.js');
  const generated = generate ? randomPassword() : undefined;
  await set(async () => generated ?? readPassword());
  console.error(generated ? `${done} Keep the password now, since it cannot be shown again:` : done);
  if (generated) console.log(generated);
}

export function register(program: Command): void {
  const user = program.command('user').description("add, list and remove the console's named accounts");

  stationCommand(user, 'add <name>', 'make an account')
    .addOption(
      new Option('--role <role>', 'an operator gives orders, a chief also signs the report, and a viewer only looks')
        .choices(['chief', 'operator', 'viewer'])
        .makeOptionMandatory(),
    )
    .option('--generate', GENERATE)
    .action(async (name: string, options: PasswordFlags & Pick<Account, 'role'>) => {
      const accounts = await accountsOf(options);
      const done = `The ${options.role} account "${name}" is added.`;
      await withPassword(options, (ask) => accounts.add(name, options.role, ask, operator()), done);
    });

  stationCommand(user, 'list', 'show the name and role of each account')
    .option('--json', 'print one JSON object a line')
    .action(async (options: BoxFlags) => {
      const accounts = await (await accountsOf(options)).list();
      for (const { name, role, created } of accounts) {
        const line = `${created.slice(0, 10)}  ${role.padEnd(8)}  ${name}`;
        console.log(options.json ? JSON.stringify({ type: 'user', name, role, created }) : line);
      }
      if (accounts.length === 0) console.error('There are no accounts. "endec user add NAME --role ROLE" makes one.');
    });

  stationCommand(user, 'password <name>', "change an account's password, and sign it out")
    .option('--generate', GENERATE)
    .action(async (name: string, options: PasswordFlags) => {
      const accounts = await accountsOf(options);
      const done = `The password of "${name}" is set, and its sessions have ended.`;
      await withPassword(options, (ask) => accounts.setPassword(name, ask, operator()), done);
    });

  stationCommand(user, 'remove <name>', 'remove an account and sign it out').action(
    async (name: string, options: BoxFlags) => {
      await (await accountsOf(options)).remove(name, operator());
      console.error(`Removed "${name}".`);
    },
  );
}
