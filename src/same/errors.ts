/** Something a person typed or configured is wrong. The message names the thing, the cause and the way out. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

const NETWORK_FAULTS: Record<string, string | undefined> = {
  ECONNREFUSED: 'nothing is listening at that address and port',
  ECONNRESET: 'the other end broke off',
  ENOTFOUND: 'no host has that name',
  EAI_AGAIN: 'the name server did not answer',
  ETIMEDOUT: 'the host did not answer',
  EHOSTUNREACH: 'the host cannot be reached',
  ENETUNREACH: 'this machine has no route to that network',
};

export function messageOf(error: unknown): string {
  // A host with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  if (!(error instanceof Error)) return String(error);
  const fault = 'code' in error && NETWORK_FAULTS[String(error.code)];
  return fault ? `${fault} (${error.message})` : error.message;
}
