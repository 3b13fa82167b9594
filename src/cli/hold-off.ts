import type { Command } from 'commander';
import { UsageError } from '../same/errors.js';
import { parseDuration } from '../same/time.js';
import { boxCommand, type BoxFlags, order } from './order.js';

function run(
  length: string | undefined,
  { release = false, ...options }: BoxFlags & { release?: boolean },
): Promise<void> {
  if (release && length !== undefined) throw new UsageError('give a length or --release, not both');
  const lengthMs = length === undefined ? undefined : parseDuration(length);
  return order({ action: 'hold-off', on: !release, lengthMs }, options);
}

export function register(program: Command): void {
  boxCommand(program, 'hold-off', 'delay timed alerts, as during a commercial')
    .argument('[length]', 'when it ends by itself, such as 3m (default and longest: 15m)')
    .option('--release', 'end it now')
    .action(run);
}
