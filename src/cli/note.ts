import type { Command } from 'commander';
import { boxCommand, type BoxFlags, operator, printReceipt, recordsConfig } from './order.js';

export function register(program: Command): void {
  boxCommand(program, 'note', 'add an explanation to the log, whether or not the box is running')
    .argument('<text...>', 'what happened, and why')
    .option('--input <name>', 'the input or feed that missed a test')
    .option('--week <date>', 'a day of the week that it is about (default with --input: last week)')
    .option('--alert <id>', 'the alert that it is about')
    .action(async (words: string[], options: BoxFlags & { input?: string; week?: string; alert?: string }) => {
      const { addNote } = await import('../box/operator/add-note.js');
      const { input, week, alert } = options;
      const note = { action: 'note', text: words.join(' '), input, week, alert } as const;
      const receipt = await addNote(note, operator(), await recordsConfig(options));
      printReceipt(receipt, options);
    });
}
