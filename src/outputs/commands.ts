// The commands that run when an alert is pending, starts or ends on air, or an alarm changes.
import { eventName } from '../same/codes.js';
import { describeReceived } from '../same/describe.js';
import { parseHeader } from '../same/header.js';
import { printable } from '../same/text.js';
import type { DecisionEntry, Entry } from '../station/entries.js';
import type { Logged } from '../station/station.js';
import { runCommand } from './run-command.js';
import { afterward, FailureReporter, forTheLog, isFailureReport } from './failure-reporter.js';
import { DeliveryQueue } from './delivery-queue.js';
import type { CommandSettings, EquipmentContext, Destination, AiringEntry, HeldAlert } from './settings.js';

type Hook = 'air_start' | 'air_end' | 'pending' | 'alarm';
type CommandVariables = Record<string, string | undefined>;

/** After `lead`. By then the second header is starting, and a receiver needs two. */
const KEYED_WITHIN_MS = 2000;
const WAITING_COMMANDS = 32;
const MAX_VALUE_CHARACTERS = 4000;

function about(
  { alert, header, input, reason, time }: AiringEntry | (DecisionEntry & Entry),
  text: string,
): CommandVariables {
  const { originator, event, locations } = parseHeader(header);
  return {
    time,
    alert,
    input,
    header,
    originator,
    event,
    event_name: eventName(event),
    locations: locations.join(' '),
    text,
    reason,
  };
}

export function environment(
  hook: string,
  { station }: EquipmentContext,
  details: CommandVariables = {},
): Record<string, string> {
  const given = Object.entries({ ...details, hook, station });
  return Object.fromEntries(
    given.flatMap(([key, value]) =>
      value ? [[`ENDEC_${key.toUpperCase()}`, printable(value).slice(0, MAX_VALUE_CHARACTERS)]] : [],
    ),
  );
}

export class EventCommands implements Destination {
  /** Air start and air end share a queue, so that neither can overtake the other. */
  private readonly air: DeliveryQueue;
  private readonly pending: DeliveryQueue;
  private readonly alarm: DeliveryQueue;

  /** The end that was journaled since the last air start. With none, the alert was cut off or never began. */
  private ended?: AiringEntry;
  /** What `pending` was told of each held alert whose length it has yet to get. */
  private readonly unmeasured = new Map<string, CommandVariables>();

  constructor(
    private readonly settings: CommandSettings,
    private readonly context: EquipmentContext,
  ) {
    const limits = { capacity: WAITING_COMMANDS, timeoutMs: settings.timeoutMs };
    // None is tried again, so one failure is an outage.
    const queue = (): DeliveryQueue => new DeliveryQueue(new FailureReporter('command', context, 0), limits);
    this.air = queue();
    this.pending = queue();
    this.alarm = queue();
  }

  publish(entry: Entry, subject?: Logged['about']): void {
    if (entry.type === 'alarm') {
      const { time, kind, state, subject, reason } = entry;
      this.run(
        this.alarm,
        'alarm',
        this.settings.alarm,
        { time, alarm: kind, state, subject, reason },
        isFailureReport(entry),
      );
    } else if (entry.type === 'transmit' && entry.phase === 'end') {
      this.ended = entry;
    } else if (entry.type === 'decision' && entry.action === 'hold') {
      const text = describeReceived(entry.header, subject?.arrival, { ...this.context, now: Date.parse(entry.time) });
      const details = { ...about(entry, text), airs_at: entry.airsAt };
      this.unmeasured.set(entry.alert, details);
      this.run(this.pending, 'pending', this.settings.pending, details);
    }
  }

  /** An alert is held at its header, before its message has come in, so `pending` runs again with its length. */
  setHeld(held: HeldAlert[]): void {
    for (const [id, details] of this.unmeasured) {
      const now = held.find(({ alert }) => alert === id);
      if (now && now.seconds === undefined) continue;
      this.unmeasured.delete(id);
      if (!now) continue;
      const measured = { ...details, airs_at: now.airsAt, seconds: String(now.seconds) };
      this.run(this.pending, 'pending', this.settings.pending, measured);
    }
  }

  airStart(entry: AiringEntry): void {
    this.ended = undefined;
    this.run(this.air, 'air_start', this.settings.airStart, about(entry, entry.text));
  }

  airEnd(entry?: AiringEntry): void {
    const { outcome = 'interrupted', reason } = this.ended ?? {};
    this.run(this.air, 'air_end', this.settings.airEnd, { ...(entry && about(entry, entry.text)), outcome, reason });
  }

  async close(): Promise<void> {
    // The last air end is what unkeys the transmitter.
    await Promise.all([
      this.air.close({ finishLast: this.settings.airEnd !== undefined }),
      this.pending.close(),
      this.alarm.close(),
    ]);
  }

  private run(
    queue: DeliveryQueue,
    hook: Hook,
    command: string[] | undefined,
    details: CommandVariables,
    quiet = false,
  ): void {
    if (!command) return;
    const { context } = this;
    const { alert } = details;
    const env = environment(hook, context, details);
    const isAirChain = alert !== undefined && queue === this.air;
    let hasFailed = false;
    function failed(reason: string): void {
      if (!isAirChain || hasFailed) return;
      hasFailed = true;
      afterward(() => context.chainFailed(alert, forTheLog(reason), hook === 'air_start'));
    }
    const isLate = (): void => failed('air_start had not finished by the second header');
    const deadline =
      hook === 'air_start' ? setTimeout(isLate, this.settings.leadMs + KEYED_WITHIN_MS).unref() : undefined;
    queue.add({
      what: alert ? `${hook} for alert ${alert}` : hook,
      quiet,
      subject: hook,
      failed,
      run: (signal) =>
        runCommand(command, { env, folder: this.settings.folder, signal }).finally(() => clearTimeout(deadline)),
    });
  }
}
