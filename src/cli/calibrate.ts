import type { Command } from 'commander';
import { parseDuration } from '../same/time.js';
import { stationCommand } from './order.js';

async function run(tones: string[], options: { config: string; for: string }): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  const { calibrate } = await import('../box/calibration/calibrate.js');
  await calibrate(loadConfig(options.config), tones, parseDuration(options.for), ({ name, hz, levelDbfs }) => {
    console.log(`${name.padEnd(5)}  ${hz.toFixed(1).padStart(6)} Hz  ${levelDbfs.toFixed(1)} dBFS`);
  });
}

export function register(program: Command): void {
  stationCommand(
    program,
    'calibrate',
    "play an alert's tones one at a time on the station's output, to set levels; keep them off the air",
  )
    .argument('[tones...]', 'mark, space, 853, 960 or 1050 (default: each in turn)')
    .option('--for <duration>', 'how long each tone lasts, up to 5m', '10s')
    .action(run);
}
