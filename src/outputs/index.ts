// Tells other equipment what the box does. Nothing here throws or makes the box wait.
import { messageOf } from '../same/errors.js';
import type { Entry } from '../station/entries.js';
import type { Logged } from '../station/station.js';
import { EventCommands } from './commands.js';
import { FailureReporter, isFailureReport } from './failure-reporter.js';
import { HealthyCommand } from './healthy.js';
import { MqttPublisher, type PublishedStatus } from './mqtt.js';
import { People } from './people/people.js';
import type { EquipmentContext, EquipmentSettings, Destination, AiringEntry, History } from './settings.js';
import { openText } from './text.js';
import { openWebhook } from './webhook.js';

export interface Equipment {
  /** How long to wait between `airStart` and the first sound. */
  readonly leadMs: number;
  readonly wantsReports: boolean;
  /** Takes what was journaled before this start. People are told whatever they are still owed of it. */
  recall(replayed: Logged[], history: History): void;
  /** Takes every entry that the box journals. */
  publish(entry: Entry, about?: Logged['about'], id?: number): void;
  /** May be called as often as is handy. */
  setStatus(status: PublishedStatus): void;
  airStart(entry: AiringEntry): void;
  /** After a crash, takes the start that was left open, or nothing. */
  airEnd(entry?: AiringEntry): void;
  setHealthy(healthy: boolean): void;
  /** Lets what is waiting finish, briefly. Failures are reported until it resolves. */
  close(): Promise<void>;
}

export function openEquipment(settings: EquipmentSettings, context: EquipmentContext): Equipment {
  const commands = settings.commands && new EventCommands(settings.commands, context);
  const healthy =
    settings.commands?.healthy && new HealthyCommand(settings.commands.healthy, settings.commands.folder, context);
  const mqtt = settings.mqtt && new MqttPublisher(settings.mqtt, context);
  const people = new People(settings, context);
  const outputs: Destination[] = [
    ...[commands, mqtt, people].filter((output) => output !== undefined),
    ...settings.text.map((text) => openText(text, context)),
    ...settings.webhooks.flatMap((webhook, index) => (webhook.chat ? [] : openWebhook(webhook, index, context))),
  ];

  const faults = new FailureReporter('equipment', context);
  const safely = (work: () => void, quiet = false): void => {
    try {
      work();
    } catch (error) {
      if (!quiet) faults.report(messageOf(error));
    }
  };
  return {
    get leadMs() {
      return Math.max(settings.commands?.leadMs ?? 0, healthy?.settlingMs ?? 0);
    },
    wantsReports: people.wantReports,
    recall(replayed, history) {
      people.resume(history);
      safely(() => mqtt?.recall(replayed));
    },
    publish: (entry, about, id) =>
      outputs.forEach((output) => safely(() => output.publish(entry, about, id), isFailureReport(entry))),
    setStatus(status) {
      safely(() => mqtt?.setStatus(status));
      safely(() => commands?.setHeld(status.held ?? []));
    },
    airStart(entry) {
      healthy?.airStart(entry.alert);
      safely(() => commands?.airStart(entry));
    },
    airEnd(entry) {
      healthy?.airEnd();
      safely(() => commands?.airEnd(entry));
    },
    setHealthy: (state) => healthy?.set(state),
    async close() {
      await Promise.allSettled([healthy?.close(), ...outputs.map((output) => output.close())]);
    },
  };
}
