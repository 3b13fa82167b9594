import type { Command } from 'commander';
import type { NoteOrder } from '../box/operator/messages.js';
import { boxCommand, type BoxFlags, operator, printReceipt, recordsConfig } from './order.js';

export function register(program: Command): void {
  boxCommand(program, 'note', 'add an explanation to the log, whether or not the box is running')
    .argument('<text...>', 'what happened, and why')
    .option('--input <name>', 'the input or feed that missed a test')
    .option(
      '--week <date>',
      'any day in the week that it is about (default with --input: last week); without --input, it explains your own weekly test',
    )
    .option('--month <date>', 'the month in which your own monthly test was missed, such as 2026-03')
    .option('--alert <id>', 'the alert that it is about')
    .option('--station <id>', 'the station of a cluster whose report it is for')
    .action(async (words: string[], options: BoxFlags & Omit<NoteOrder, 'action' | 'text'>) => {
      const { addNote } = await import('../box/operator/add-note.js');
      const { input, week, month, alert, station } = options;
      const note = { action: 'note', text: words.join(' '), input, week, month, alert, station } as const;
      const receipt = await addNote(note, operator(), await recordsConfig(options));
      printReceipt(receipt, options);
    });
}
