import type { Command } from 'commander';
import { boxCommand, type BoxFlags, order } from './order.js';

export function register(program: Command): void {
  boxCommand(program, 'reload', 'have the running box read its configuration again, and say what changed').action(
    (options: BoxFlags) => order({ action: 'reload' }, options),
  );
}
