// answers.json: what each file of a test set holds.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf, UsageError } from '../same/errors.js';

export const ANSWERS_FILE = 'answers.json';

const ANSWER = z.object({
  file: z.string(),
  /** Null for a near miss. */
  header: z.string().nullable(),
  /** Whether the rules require a decoder to accept the header. */
  required: z.boolean(),
  description: z.string(),
  /** What each header burst says, or null where it is lost. */
  bursts: z.array(z.string().nullable()),
});

export type Answer = z.infer<typeof ANSWER>;

export async function readAnswers(folder: string): Promise<Answer[]> {
  const path = join(folder, ANSWERS_FILE);
  try {
    const answers: unknown = JSON.parse(await readFile(path, 'utf8'));
    return z.array(ANSWER).min(1).parse(answers);
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error).split('\n', 2).join('') : messageOf(error);
    throw new UsageError(`cannot read ${path} (${cause}). Name a folder that endec generate wrote`, { cause: error });
  }
}
