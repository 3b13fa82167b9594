// The people behind one e-mail list or webhook: what they asked for, no faster than they can read it.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DAY_MS, SECOND_MS } from '../../same/time.js';
import { DeliveryQueue } from '../delivery-queue.js';
import { FailureReporter } from '../failure-reporter.js';
import type { EquipmentContext, Interests } from '../settings.js';
import { type Bulletin, type Channel, letterOf } from './bulletin.js';
import { Digester, FLAPPING, STORM } from './digest.js';

export const LETTER_LIMITS = { capacity: 200, timeoutMs: 30 * SECOND_MS, retryForMs: DAY_MS };
const NEVER_GATHERED = ['EAN', 'NPT'];

function isWanted({ alerts, alarms, report }: Interests, { kind, code = '' }: Bulletin): boolean {
  const choice = { alert: alerts, alarm: alarms, report, trial: true }[kind];
  return Array.isArray(choice) ? choice.includes(code) : choice;
}

export class Audience {
  private readonly queue: DeliveryQueue;
  /** Apart, so that alarms can never use up an alert's turn. */
  private readonly alerts: Digester;
  private readonly alarms: Digester;
  private readonly eachAlarm = new Map<string, Digester>();
  private sentMs = -Infinity;

  constructor(
    private readonly channel: Channel,
    readonly interests: Interests,
    private readonly context: EquipmentContext,
  ) {
    this.queue = new DeliveryQueue(new FailureReporter(channel.name, context), LETTER_LIMITS);
    this.alerts = new Digester(STORM, context, (bulletin) => this.post(bulletin));
    this.alarms = new Digester(STORM, context, (bulletin) => this.post(bulletin));
  }

  tell(bulletin: Bulletin): void {
    if (!isWanted(this.interests, bulletin)) return;
    const mayWait = bulletin.kind === 'alert' && !NEVER_GATHERED.includes(bulletin.code ?? '');
    if (bulletin.kind === 'alarm') this.digesterOf(bulletin.topic).add(bulletin);
    else if (mayWait) this.alerts.add(bulletin);
    else this.post(bulletin);
  }

  close(): Promise<void> {
    for (const digester of [this.alerts, ...this.eachAlarm.values(), this.alarms]) digester.flush();
    return this.queue.close();
  }

  private digesterOf(alarm: string): Digester {
    for (const [topic, digester] of this.eachAlarm) if (digester.isIdle) this.eachAlarm.delete(topic);
    const digester =
      this.eachAlarm.get(alarm) ?? new Digester(FLAPPING, this.context, (change) => this.alarms.add(change));
    this.eachAlarm.set(alarm, digester);
    return digester;
  }

  private post(bulletin: Bulletin): void {
    const letter = letterOf(bulletin, this.context.station, randomUUID());
    this.queue.add({
      what: `the ${bulletin.kind} message of ${bulletin.time}`,
      run: async (signal) => {
        const earlyMs = this.sentMs + this.channel.spacingMs - performance.now();
        if (earlyMs > 0) await sleep(earlyMs, undefined, { signal });
        await this.channel.send(letter, signal);
        this.sentMs = performance.now();
      },
    });
  }
}
