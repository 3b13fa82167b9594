// Posts entries to a URL as JSON.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { HOUR_MS, SECOND_MS } from '../same/time.js';
import { FailureReporter, isFailureReport } from './failure-reporter.js';
import { DeliveryQueue, PermanentFailure } from './delivery-queue.js';
import type { EquipmentContext, Destination, WebhookSettings } from './settings.js';

const LIMITS = { capacity: 1000, timeoutMs: 10 * SECOND_MS, retryForMs: HOUR_MS };

/** A redirect is not followed: it would hand the entry, and perhaps a password, to a server that nobody configured. */
async function post(url: URL, body: string, key: string, signal: AbortSignal): Promise<void> {
  const headers = { 'content-type': 'application/json', 'user-agent': 'soft-endec', 'idempotency-key': key };
  const send = url.protocol === 'https:' ? requestHttps : requestHttp;
  const request = send(url, { method: 'POST', headers, agent: false });
  try {
    request.on('error', () => {}).end(body);
    const [response] = (await once(request, 'response', { signal })) as [IncomingMessage];
    const status = response.statusCode ?? 0;
    if (status >= 200 && status < 300) return;
    const passing = status >= 500 || status === 408 || status === 429;
    const cause = `the server answered ${status}`;
    throw passing ? new Error(cause) : new PermanentFailure(cause);
  } finally {
    request.destroy();
  }
}

/** `number` counts from 1, and tells apart in the log two webhooks on one host. */
export function openWebhook({ url, types }: WebhookSettings, number: number, context: EquipmentContext): Destination {
  const target = new URL(url);
  const queue = new DeliveryQueue(new FailureReporter(`webhook ${number} (${target.host})`, context), LIMITS);
  return {
    publish(entry) {
      if (types && !types.includes(entry.type)) return;
      const body = JSON.stringify({ station: context.station, ...entry });
      const key = randomUUID();
      queue.add({
        what: `the ${entry.type} entry of ${entry.time}`,
        quiet: isFailureReport(entry),
        run: (signal) => post(target, body, key, signal),
      });
    },
    close: () => queue.close(),
  };
}
