import type { Command } from 'commander';
import { boxCommand, type BoxFlags, order } from './order.js';

export function register(program: Command): void {
  boxCommand(program, 'send', 'put a held alert on air')
    .argument('<alert>', 'its id, from "endec status"')
    .action((alert: string, options: BoxFlags) => order({ action: 'send', alert }, options));
}
