// The people behind one e-mail list or webhook: what they asked for, no faster than they can read it.
import type { Entry } from '../../station/entries.js';
import type { Interests } from '../settings.js';
import type { Bulletin } from './bulletin.js';
import { Digester, FLAPPING, mayBeGathered, STORM } from './digest.js';
import type { Outbox } from './outbox.js';
import { RestartClears } from './restart-clears.js';

/** No alarm of any kind could be raised while the box was down. */
function isWanted({ alerts, alarms, report }: Interests, { kind, code = '' }: Bulletin): boolean {
  const choice = { alert: alerts, alarm: alarms, crash: alarms !== false, report, trial: true }[kind];
  return Array.isArray(choice) ? choice.includes(code) : choice;
}

export class Audience {
  /** Apart, so that alarms can never use up an alert's turn. */
  private readonly alerts: Digester;
  private readonly alarms: Digester;
  private readonly eachAlarm = new Map<string, Digester>();
  private readonly restartClears = new RestartClears(
    (bulletin) => this.tell(bulletin),
    (bulletin) => this.outbox.withdraw(bulletin),
  );

  constructor(
    readonly outbox: Outbox,
    readonly interests: Interests,
    private readonly station: { timezone: string },
  ) {
    this.alerts = new Digester(STORM, station, (bulletin) => outbox.post(bulletin));
    this.alarms = new Digester(STORM, station, (bulletin) => outbox.post(bulletin));
  }

  recall(bulletin: Bulletin): void {
    if (isWanted(this.interests, bulletin)) this.outbox.recall(bulletin);
  }

  /** Takes every entry of this run, with its bulletin if it has one. */
  take(entry: Entry, bulletin?: Bulletin): void {
    const wanted = bulletin && isWanted(this.interests, bulletin) ? bulletin : undefined;
    if (wanted) this.outbox.owe(wanted);
    this.restartClears.pass(entry, wanted);
  }

  close(): Promise<void> {
    this.restartClears.flush();
    for (const digester of [this.alerts, ...this.eachAlarm.values(), this.alarms]) digester.flush();
    return this.outbox.close();
  }

  private tell(bulletin: Bulletin): void {
    if (bulletin.kind === 'alarm') this.digesterOf(bulletin.topic).add(bulletin);
    else if (bulletin.kind === 'alert' && mayBeGathered(bulletin)) this.alerts.add(bulletin);
    else this.outbox.post(bulletin);
  }

  private digesterOf(alarm: string): Digester {
    for (const [topic, digester] of this.eachAlarm) if (digester.isIdle) this.eachAlarm.delete(topic);
    const digester =
      this.eachAlarm.get(alarm) ?? new Digester(FLAPPING, this.station, (change) => this.alarms.add(change));
    this.eachAlarm.set(alarm, digester);
    return digester;
  }
}
