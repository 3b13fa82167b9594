import { type Command, Option } from 'commander';
import { type Backend, BACKENDS } from '../devices/ports.js';
import { printable } from '../same/text.js';

export function backendOption(): Option {
  const help = 'alsa runs arecord and aplay (default: the first that works on this machine)';
  return new Option('--backend <name>', help).choices(BACKENDS);
}

async function run(options: { backend?: Backend; all?: boolean }): Promise<void> {
  const { listDevices, workingBackend } = await import('../devices/index.js');
  const { deviceTable } = await import('../devices/listing.js');
  const backend = options.backend ?? (await workingBackend());
  const table = deviceTable(await listDevices(backend), options.all ?? false);
  for (const line of table) console.log(printable(line));
  if (table.length === 0) {
    const plugIns = options.all ? '' : ' --all lists sound servers and other plug-ins too.';
    console.error(`No sound card was found. Check that it is plugged in and that its driver is loaded.${plugIns}`);
  }
  if (!options.backend && backend !== BACKENDS[0]) {
    console.error(
      `The ${BACKENDS[0]} backend does not work here, so station.yaml needs "devices: { backend: ${backend} }".`,
    );
  }
}

export function register(program: Command): void {
  program
    .command('devices')
    .description('list sound cards, by the names that station.yaml takes')
    .addOption(backendOption())
    .option('--all', "give each of a card's devices a line, and list ALSA's plug-ins too")
    .action(run);
}
