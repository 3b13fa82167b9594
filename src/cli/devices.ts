import { type Command, Option } from 'commander';
import type { Backend } from '../devices/ports.js';
import { printable } from '../same/text.js';

const cell = (channels: number | boolean): string => (channels === true ? 'yes' : String(channels || '-')).padStart(3);

async function run({ backend }: { backend: Backend }): Promise<void> {
  const { listDevices } = await import('../devices/index.js');
  const devices = await listDevices(backend);
  if (devices.length > 0) console.log(' IN  OUT  NAME');
  for (const { inputs, outputs, name, description } of devices) {
    console.log(printable(`${cell(inputs)}  ${cell(outputs)}  ${name}${description ? `    # ${description}` : ''}`));
  }
  if (devices.length === 0) {
    console.error(
      'No sound card was found. One that is in use may not be listed, and on Linux the user must be in the "audio" group.',
    );
  }
}

export function register(program: Command): void {
  program
    .command('devices')
    .description('list sound cards, by the names that station.yaml takes')
    .addOption(
      new Option('--backend <name>', 'alsa asks arecord and aplay').choices(['portaudio', 'alsa']).default('portaudio'),
    )
    .action(run);
}
