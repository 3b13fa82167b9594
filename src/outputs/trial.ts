// Sends a trial message to each e-mail list, webhook and broker. Commands and text lines are left alone, since they
// switch the air chain or put words on a screen.
import { randomUUID } from 'node:crypto';
import { messageOf } from '../same/errors.js';
import { formatDuration } from '../same/time.js';
import type { Entry } from '../station/entries.js';
import { forTheLog } from './failure-reporter.js';
import { brokerName, publishOnce, topicOf } from './mqtt.js';
import { letterOf } from './people/notification.js';
import { LETTER_TIMEOUT_MS } from './people/outbox.js';
import { channelsOf } from './people/people.js';
import type { EquipmentSettings } from './settings.js';
import { entryPosting, post, webhookName } from './webhook.js';

const WORDS = 'This is a trial of the notifications from soft-endec. There is no alert, and nothing needs doing.';

interface TrialResult {
  target: string;
  ok: boolean;
  answer: string;
}

interface Target {
  name: string;
  send(signal: AbortSignal): Promise<string>;
}

function targetsOf(settings: EquipmentSettings, station: string, time: string): Target[] {
  const { mqtt, webhooks } = settings;
  const id = randomUUID();
  const letter = letterOf(
    { kind: 'trial', topic: 'trial', title: 'Trial notification', body: WORDS, time },
    station,
    id,
  );
  const entry: Entry = { type: 'system', what: 'trial', reason: WORDS, time };
  const posting = entryPosting(station, entry);
  const targets = channelsOf(settings).map(({ channel }): Target => ({
    name: channel.name,
    send: (signal) => channel.send(letter, signal, channel.readers),
  }));
  for (const [index, webhook] of webhooks.entries()) {
    if (webhook.chat) continue;
    targets.push({
      name: webhookName(webhook, index),
      send: (signal) => post(new URL(webhook.url), posting, id, signal),
    });
  }
  if (!mqtt) return targets;
  const topic = `${topicOf(mqtt, station)}/events/${entry.type}`;
  return [...targets, { name: brokerName(mqtt), send: (signal) => publishOnce(mqtt, topic, posting.body, signal) }];
}

async function tryOnce({ name: target, send }: Target): Promise<TrialResult> {
  const signal = AbortSignal.timeout(LETTER_TIMEOUT_MS);
  try {
    return { target, ok: true, answer: forTheLog(await send(signal)) };
  } catch (error) {
    const cause = signal.aborted ? `no answer within ${formatDuration(LETTER_TIMEOUT_MS)}` : messageOf(error);
    return { target, ok: false, answer: forTheLog(cause) };
  }
}

/** All go at once, and each has its own answer, which can be shown while a later one hangs. */
export function sendTrials(settings: EquipmentSettings, station: string, now: number): Promise<TrialResult>[] {
  return targetsOf(settings, station, new Date(now).toISOString()).map(tryOnce);
}
