// Every failure reaches the caller as `{ "error": "a sentence" }`.
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { messageOf, UsageError } from '../same/errors.js';
import { printable } from '../same/text.js';

export class Refusal extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }

  static tooLarge({ routeOptions: { bodyLimit } }: FastifyRequest): Refusal {
    const limit = bodyLimit < 2 ** 20 ? `${bodyLimit / 2 ** 10} kB` : `${Math.floor(bodyLimit / 2 ** 20)} MB`;
    return new Refusal(413, `The body is too large: this route takes ${limit}.`, { connection: 'close' });
  }
}

export const word = z.string().max(200);

/** In a query, a key that is given once is no array. */
export function oneOrMore<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(item).max(100));
}

/** A request's body or query in the shape that its route needs. */
export function parseOrRefuse<T>(shape: z.ZodType<T>, value: unknown): T {
  const result = shape.safeParse(value ?? {});
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new Refusal(400, (path.length > 0 ? `${path.join('.')}: ${message}` : message).slice(0, 300));
}

export function answerFailure(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const status = error instanceof UsageError ? 400 : (error.statusCode ?? 500);
  let sentence = messageOf(error);
  if (error instanceof Refusal) void reply.headers(error.headers);
  else if (status === 413) sentence = Refusal.tooLarge(request).message;
  else if (status === 415) sentence = 'Send JSON with "Content-Type: application/json".';
  else if (status >= 500) {
    console.error(printable(`endec: console: ${request.method} ${request.routeOptions.url}: ${sentence}`));
    if (!request.caller) sentence = 'The box could not answer.';
  }
  void reply.code(status).type('application/json').send({ error: sentence });
}
