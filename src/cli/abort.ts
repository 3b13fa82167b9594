import type { Command } from 'commander';
import { boxCommand, type BoxFlags, order } from './order.js';

export function register(program: Command): void {
  boxCommand(program, 'abort', 'end what is on air now, with its EOM').action((options: BoxFlags) =>
    order({ action: 'abort' }, options),
  );
}
