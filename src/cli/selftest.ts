import type { Command } from 'commander';
import { stationCommand } from './order.js';

const dbfs = (level: number): string => `${level.toFixed(1)} dBFS`.padStart(11);

async function run(input: string, options: { config: string }): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  const { selftest } = await import('../box/calibration/selftest.js');
  const { header, heard, problems } = await selftest(loadConfig(options.config), input);
  console.log(`Sent   ${header}`);
  if (heard) {
    console.log(`Delay  ${heard.delayMs.toFixed(0)} ms\n\nTone    Level out     Level in  Distortion`);
    for (const { name, levelDbfs, reading } of heard.tones) {
      const distortion = (100 * reading.distortion).toFixed(2).padStart(9);
      console.log(`${name.padEnd(5)} ${dbfs(levelDbfs)}  ${dbfs(reading.levelDbfs)}  ${distortion}%`);
    }
  }
  if (problems.length > 0) throw new Error(`the self-test failed: ${problems.join('; ')}.`);
  console.log('\nPassed: the header came back valid, with its EOM.');
}

export function register(program: Command): void {
  stationCommand(
    program,
    'selftest',
    "send a DMO down a cable from the station's output to an input, and report level, distortion and delay (about 17 s)",
  )
    .argument('<input>', 'the name of the input that the cable goes to')
    .action(run);
}
