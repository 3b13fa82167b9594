import type { Command } from 'commander';

export function register(program: Command): void {
  program
    .command('password')
    .description("set the console's password, and sign everyone out. It is asked for, or read from standard input")
    .option('-c, --config <file>', "the station's configuration", 'station.yaml')
    .option('--generate', 'make a random password and print it')
    .action(async ({ config, generate }: { config: string; generate?: boolean }) => {
      const { credentialsOf, newPassword, readPassword, shellUser } = await import('../web/command-line.js');
      const credentials = credentialsOf(config);
      const password = generate ? newPassword() : await readPassword();
      await credentials.setPassword(password, shellUser());
      if (generate) console.log(password);
      console.error('The password is set, and any earlier sign-in has ended.');
    });
}
