// Posts entries to a URL as JSON.
import { randomUUID } from 'node:crypto';
import { HOUR_MS, SECOND_MS } from '../same/time.js';
import type { Entry } from '../station/entries.js';
import { FailureReporter, isFailureReport } from './failure-reporter.js';
import { DeliveryQueue } from './delivery-queue.js';
import { JSON_TYPE, post, type Posting } from './post.js';
import type { EquipmentContext, Destination, WebhookSettings } from './settings.js';

const LIMITS = { capacity: 1000, timeoutMs: 10 * SECOND_MS, retryForMs: HOUR_MS };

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
