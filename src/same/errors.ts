/** Something a person typed or configured is wrong. The message names the thing, the cause and the way out. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
