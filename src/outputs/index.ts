// Tells other equipment what the box does. Nothing here throws or makes the box wait.
import { messageOf } from '../same/errors.js';
import type { Entry } from '../station/entries.js';
import { Commands } from './commands.js';
import { Failures, isFailureReport } from './failures.js';
import { HealthyCommand } from './healthy.js';
import { Mqtt, type Status } from './mqtt.js';
import type { Context, EquipmentSettings, Output, Transmit } from './settings.js';
import { openText } from './text.js';
import { openWebhook } from './webhook.js';

export interface Equipment {
  /** How long to wait between `airStart` and the first sound. */
  readonly leadMs: number;
  /** Takes every entry that the box journals. */
  publish(entry: Entry): void;
  /** May be called as often as is handy. */
  setStatus(status: Status): void;
  airStart(entry: Transmit): void;
  /** After a crash, takes the start that was left open, or nothing. */
  airEnd(entry?: Transmit): void;
  setHealthy(healthy: boolean): void;
  /** Lets what is waiting finish, briefly. Failures are reported until it resolves. */
  close(): Promise<void>;
}

export function openEquipment(settings: EquipmentSettings, context: Context): Equipment {
  const commands = settings.commands && new Commands(settings.commands, context);
  const healthy =
    settings.commands?.healthy && new HealthyCommand(settings.commands.healthy, settings.commands.folder, context);
  const mqtt = settings.mqtt && new Mqtt(settings.mqtt, context);
  const outputs: Output[] = [
    ...[commands, mqtt].filter((output) => output !== undefined),
    ...settings.text.map((text) => openText(text, context)),
    ...settings.webhooks.map((webhook, index) => openWebhook(webhook, index + 1, context)),
  ];

  const faults = new Failures('equipment', context.failed);
  const safely = (work: () => void, quiet = false): void => {
    try {
      work();
    } catch (error) {
      if (!quiet) faults.report(messageOf(error));
    }
  };
  return {
    leadMs: settings.commands?.leadMs ?? 0,
    publish: (entry) => outputs.forEach((output) => safely(() => output.publish(entry), isFailureReport(entry))),
    setStatus: (status) => safely(() => mqtt?.setStatus(status)),
    airStart: (entry) => safely(() => commands?.airStart(entry)),
    airEnd: (entry) => safely(() => commands?.airEnd(entry)),
    setHealthy: (state) => healthy?.set(state),
    async close() {
      await Promise.allSettled([healthy?.close(), ...outputs.map((output) => output.close())]);
    },
  };
}
