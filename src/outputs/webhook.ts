// Posts to a URL: log entries as JSON, and whatever a chat service takes.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, request as requestHttp, STATUS_CODES } from 'node:http';
import { request as requestHttps } from 'node:https';
import { HOUR_MS, SECOND_MS } from '../same/time.js';
import type { Entry } from '../station/entries.js';
import { FailureReporter, isFailureReport } from './failure-reporter.js';
import { AskedToWait, DeliveryQueue, PermanentFailure, signInRefused } from './delivery-queue.js';
import type { EquipmentContext, Destination, WebhookSettings } from './settings.js';

const LIMITS = { capacity: 1000, timeoutMs: 10 * SECOND_MS, retryForMs: HOUR_MS };
export const JSON_TYPE = { 'content-type': 'application/json' };

export interface Posting {
  headers: Record<string, string>;
  body: string;
}

/**
 * `key` is the same in every try of one message. Resolves with the status, such as "204 No Content".
 * A redirect is not followed: it would hand the message, and perhaps a password, to a server that nobody configured.
 * The answer's body is never read, since it may repeat the URL, which is often the secret.
 */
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

/** Its place in the list tells apart in the log two webhooks on one host. */
export function webhookName({ url }: WebhookSettings, index: number): string {
  return `webhook ${index + 1} (${new URL(url).host})`;
}

export function entryPosting(station: string, entry: Entry): Posting {
  return { headers: JSON_TYPE, body: JSON.stringify({ station, ...entry }) };
}

export function openWebhook(settings: WebhookSettings, index: number, context: EquipmentContext): Destination {
  const { url, types } = settings;
  const queue = new DeliveryQueue(new FailureReporter(webhookName(settings, index), context), LIMITS);
  return {
    publish(entry) {
      if (types && !types.includes(entry.type)) return;
      const posting = entryPosting(context.station, entry);
      const key = randomUUID();
      queue.add({
        what: `the ${entry.type} entry of ${entry.time}`,
        quiet: isFailureReport(entry),
        run: async (signal) => void (await post(new URL(url), posting, key, signal)),
      });
    },
    close: () => queue.close(),
  };
}
