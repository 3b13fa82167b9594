import type { Command } from 'commander';
import { boxCommand, type BoxFlags, order } from './order.js';

export function register(program: Command): void {
  boxCommand(program, 'drop', 'keep a held or queued alert off the air')
    .argument('<alert>', 'its id, from "endec status"')
    .action((alert: string, options: BoxFlags) => order({ action: 'drop', alert }, options));
}
