import type { Command } from 'commander';
import { UsageError } from '../same/errors.js';
import { boxCommand, type BoxFlags, order } from './order.js';

function run(alert: string | undefined, { event, ...options }: BoxFlags & { event?: string }): Promise<void> {
  if (alert !== undefined && event === undefined) return order({ action: 'send', alert }, options);
  if (event !== undefined && alert === undefined) return order({ action: 'send', event }, options);
  throw new UsageError('name one held alert, either by its id from "endec status" or by --event RMT');
}

export function register(program: Command): void {
  boxCommand(program, 'send', 'put a held alert on air')
    .argument('[alert]', 'its id, from "endec status"')
    .option('--event <code>', 'send the held alert of this event, such as RMT')
    .action(run);
}
