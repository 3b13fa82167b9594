import type { Command } from 'commander';
import { type BoxFlags, dataFolder, operator } from './order.js';

export function register(program: Command): void {
  program
    .command('password')
    .description(
      "set the console's shared password, and sign out all who use it. It is asked for, or read from standard input",
    )
    .option('-c, --config <file>', "the station's configuration", 'station.yaml')
    .option('--generate', 'make a random password and print it')
    .action(async (options: BoxFlags & { generate?: boolean }) => {
      const [{ Credentials }, { randomPassword, readPassword }] = await Promise.all([
        import('../web/credentials.js'),
        import('../web/new-password.js'),
      ]);
      const credentials = new Credentials(await dataFolder(options));
      const password = options.generate ? randomPassword() : await readPassword();
      await credentials.setPassword(password, operator());
      if (options.generate) console.log(password);
      console.error('The password is set, and any earlier sign-in with it has ended.');
    });
}
