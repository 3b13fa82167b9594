import type { Command } from 'commander';
import { type BoxFlags, dataFolder, operator, stationCommand } from './order.js';

export function register(program: Command): void {
  stationCommand(
    program,
    'password',
    "set the console's shared password, and sign out all who use it. It is asked for, or read from standard input",
  )
    .option('--generate', 'make a random password and print it')
    .action(async (options: BoxFlags & { generate?: boolean }) => {
      const { Credentials } = await import('../web/credentials.js');
      const { randomPassword, readPassword } = await import('../web/new-password.js');
      const credentials = new Credentials(await dataFolder(options));
      const password = options.generate ? randomPassword() : await readPassword();
      await credentials.setPassword(password, operator());
      if (options.generate) console.log(password);
      console.error('The password is set, and any earlier sign-in with it has ended.');
    });
}
