import type { Command } from 'commander';
import { UsageError } from '../same/errors.js';
import { stationCommand } from './order.js';

async function run({ config: path, json }: { config: string; json?: boolean }): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  const { sendTrials } = await import('../outputs/trial.js');
  const { equipment, station } = loadConfig(path);
  const trials = sendTrials(equipment, station.id, Date.now());
  if (trials.length === 0) {
    throw new UsageError(`${path} has nobody to notify. Add email, webhooks or mqtt under "equipment".`);
  }
  for (const trial of trials) {
    const result = await trial;
    const { target, ok, answer } = result;
    console.log(
      json ? JSON.stringify({ type: 'trial', ...result }) : `${ok ? 'ok    ' : 'FAILED'}  ${target}: ${answer}`,
    );
    if (!ok) process.exitCode = 1;
  }
}

export function register(program: Command): void {
  stationCommand(
    program,
    'trial',
    'send a trial notification by e-mail, to each webhook and to MQTT, and say what each answered',
  )
    .option('--json', 'print one JSON object a line')
    .action(run);
}
