import type { Command } from 'commander';
import { boxCommand, type BoxFlags, order } from './order.js';

export function register(program: Command): void {
  boxCommand(program, 'acknowledge', 'clear an alarm about a past event, or mark a continuing fault as seen')
    .argument('<kind>', 'such as not-aired, from "endec status"')
    .argument('[subject]', 'the input or alert (default: all of that kind)')
    .action((kind: string, subject: string | undefined, options: BoxFlags) =>
      order({ action: 'acknowledge', kind, subject }, options),
    );
}
