// One HTTP POST. A redirect is not followed: it would hand the message, and perhaps a password, to a server that nobody
// configured. The answer's body is never read, since it may repeat the URL, which is often the secret.
import { once } from 'node:events';
import { type IncomingMessage, request as requestHttp, STATUS_CODES } from 'node:http';
import { request as requestHttps } from 'node:https';
import { SECOND_MS } from '../same/time.js';
import { AskedToWait, PermanentFailure, signInRefused } from './delivery-queue.js';

export const JSON_TYPE = { 'content-type': 'application/json' };

export interface Posting {
  headers: Record<string, string>;
  body: string;
}

/** `key` is the same in every try of one message. Resolves with the status, such as "204 No Content". */
export async function post(url: URL, posting: Posting, key: string, signal: AbortSignal): Promise<string> {
  const headers = { ...posting.headers, 'user-agent': 'soft-endec', 'idempotency-key': key };
  const send = url.protocol === 'https:' ? requestHttps : requestHttp;
  const request = send(url, { method: 'POST', headers, agent: false });
  try {
    request.on('error', () => {}).end(posting.body);
    const [response] = (await once(request, 'response', { signal })) as [IncomingMessage];
    const status = response.statusCode ?? 0;
    if (status >= 200 && status < 300) return `${status} ${STATUS_CODES[status] ?? ''}`.trim();
    const cause = `the server answered ${status}`;
    if (status === 401 || status === 403) throw signInRefused(cause);
    const passing = status >= 500 || status === 408 || status === 429;
    const waitSeconds = Number(response.headers['retry-after']) || 0;
    throw passing ? new AskedToWait(cause, waitSeconds * SECOND_MS) : new PermanentFailure(cause);
  } finally {
    request.destroy();
  }
}
