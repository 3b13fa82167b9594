// The commands that run when an alert is pending, starts or ends on air, or an alarm changes.
import { eventName } from '../same/codes.js';
import { describeHeader } from '../same/describe.js';
import { parseHeader } from '../same/header.js';
import { printable } from '../same/text.js';
import type { DecisionEntry, Entry } from '../station/entries.js';
import { runCommand } from './child.js';
import { Failures } from './failures.js';
import { Lane } from './lane.js';
import type { CommandSettings, Context, Output, Transmit } from './settings.js';

type Details = Record<string, string | undefined>;

const WAITING_COMMANDS = 32;
const MAX_VALUE_CHARACTERS = 4000;

function about({ alert, header, input, reason, time }: Transmit | (DecisionEntry & Entry), text: string): Details {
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

export function environment(hook: string, { station }: Context, details: Details = {}): Record<string, string> {
  const given = Object.entries({ ...details, hook, station });
  return Object.fromEntries(
    given.flatMap(([key, value]) =>
      value ? [[`ENDEC_${key.toUpperCase()}`, printable(value).slice(0, MAX_VALUE_CHARACTERS)]] : [],
    ),
  );
}

export class Commands implements Output {
  /** Air start and air end share a lane, so that neither can overtake the other. */
  private readonly air: Lane;
  private readonly pending: Lane;
  private readonly alarm: Lane;
  /** The end that was journalled since the last air start. With none, the alert was cut off or never began. */
  private ended?: Transmit;

  constructor(
    private readonly settings: CommandSettings,
    private readonly context: Context,
  ) {
    const limits = { jobs: WAITING_COMMANDS, timeoutMs: settings.timeoutMs };
    const lane = (): Lane => new Lane(new Failures('command', context.failed), limits);
    this.air = lane();
    this.pending = lane();
    this.alarm = lane();
  }

  publish(entry: Entry): void {
    if (entry.type === 'alarm') {
      const { time, kind, state, subject, reason } = entry;
      this.run(this.alarm, 'alarm', this.settings.alarm, { time, alarm: kind, state, subject, reason });
    } else if (entry.type === 'transmit' && entry.phase === 'end') {
      this.ended = entry;
    } else if (entry.type === 'decision' && entry.action === 'hold') {
      const text = describeHeader(entry.header, { ...this.context, now: Date.parse(entry.time) });
      this.run(this.pending, 'pending', this.settings.pending, { ...about(entry, text), airs_at: entry.airsAt });
    }
  }

  airStart(entry: Transmit): void {
    this.ended = undefined;
    this.run(this.air, 'air_start', this.settings.airStart, about(entry, entry.text));
  }

  airEnd(entry?: Transmit): void {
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

  private run(lane: Lane, hook: string, command: string[] | undefined, details: Details): void {
    if (!command) return;
    const env = environment(hook, this.context, details);
    const what = details.alert ? `${hook} for alert ${details.alert}` : hook;
    lane.add({ what, run: (signal) => runCommand(command, { env, folder: this.settings.folder, signal }) });
  }
}
