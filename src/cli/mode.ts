import { Argument, type Command } from 'commander';
import { boxCommand, type BoxFlags, order } from './order.js';

export function register(program: Command): void {
  boxCommand(program, 'mode', 'say whether anybody is there to send held alerts')
    .addArgument(new Argument('<mode>').choices(['attended', 'unattended']))
    .action((mode: string, options: BoxFlags) => order({ action: 'mode', unattended: mode === 'unattended' }, options));
}
