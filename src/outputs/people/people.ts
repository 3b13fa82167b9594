// Tells people of alerts, alarms, crashes and the week's report, by e-mail and by the webhooks that have a format.
// Every message is written from an entry, and each reader has a stored place in the journal. So a start takes up
// whatever the last run left unsent, and only then goes on to what is logged now.
import { messageOf } from '../../same/errors.js';
import type { Entry } from '../../station/entries.js';
import type { Logged } from '../../station/station.js';
import { FailureReporter } from '../failure-reporter.js';
import type { Destination, EquipmentContext, EquipmentSettings, History, Interests, Place } from '../settings.js';
import { webhookName } from '../webhook.js';
import { Audience } from './audience.js';
import type { Notification, Channel } from './notification.js';
import { NotificationWriter } from './notification-writer.js';
import { chatChannel } from './chat.js';
import { emailChannel } from './email.js';
import { Outbox } from './outbox.js';

export function channelsOf({ email, webhooks }: EquipmentSettings): { channel: Channel; interests: Interests }[] {
  const addresses: string[] = [];
  const chats = webhooks.flatMap((webhook, index) => {
    if (!webhook.chat) return [];
    const { format, interests } = webhook.chat;
    const url = new URL(webhook.url);
    // A new password keeps the place, and an address that is listed twice has two.
    const address = url.origin + url.pathname + url.search;
    addresses.push(address);
    const reader = `${address} ${addresses.filter((other) => other === address).length}`;
    return { channel: chatChannel(webhookName(webhook, index), url, format, reader), interests };
  });
  return email ? [{ channel: emailChannel(email), interests: email.interests }, ...chats] : chats;
}

export class People implements Destination {
  private readonly writer: NotificationWriter;
  private readonly audiences: Audience[];
  private readonly failures: FailureReporter;
  /** Nothing up to this entry is owed to anyone. */
  private toldThrough = Infinity;
  private seen = 0;
  /** Each step waits for the one before, and all of them for the history. */
  private steps: Promise<void> = Promise.resolve();
  private kept?: Promise<void>;
  private isClosed = false;

  constructor(
    settings: EquipmentSettings,
    private readonly context: EquipmentContext,
  ) {
    this.writer = new NotificationWriter(context);
    this.failures = new FailureReporter('messages to people', context);
    const placeOf = (reader: string): Place => {
      const place = context.places.placeOf(reader);
      this.toldThrough = Math.min(this.toldThrough, place.after, (place.owed.at(0) ?? Infinity) - 1);
      return place;
    };
    this.audiences = channelsOf(settings).map(({ channel, interests }) => {
      const outbox = new Outbox(channel, context, placeOf, () => this.keepPlaces());
      return new Audience(outbox, interests, context);
    });
  }

  get wantReports(): boolean {
    return this.audiences.some(({ interests }) => interests.report);
  }

  /** Nothing is sent before this. */
  resume(history: History): void {
    if (this.audiences.length > 0) this.queue(() => this.catchUp(history));
    this.queue(() => {
      for (const { outbox } of this.audiences) outbox.start();
      this.keepPlaces();
    });
  }

  publish(entry: Entry, about?: Logged['about'], id?: number): void {
    if (this.audiences.length === 0 || this.isClosed) return;
    this.queue(() => {
      const notification = this.write({ entry, about, id });
      for (const audience of this.audiences) audience.take(entry, notification);
      this.keepPlaces();
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.steps;
    await Promise.allSettled(this.audiences.map((audience) => audience.close()));
    await this.kept;
    this.failures.flush();
  }

  private queue(step: () => Promise<void> | void): void {
    this.steps = this.steps.then(step).catch((error) => this.failures.report(messageOf(error)));
  }

  /** The writer also sees the alerts that were told, so that a later copy of one is no news. */
  private async catchUp(history: History): Promise<void> {
    for await (const logged of history(this.toldThrough)) {
      const isTold = (logged.id ?? 0) <= this.toldThrough;
      const notification = isTold && !logged.about ? undefined : this.write(logged);
      if (notification) for (const audience of this.audiences) audience.recall(notification);
    }
  }

  private write({ entry, about, id = 0 }: Logged): Notification | undefined {
    this.seen = Math.max(this.seen, id);
    const notification = this.writer.write(entry, about);
    return notification && { ...notification, entry: id };
  }

  private keepPlaces(): void {
    this.kept = this.context.places.keep(this.audiences.flatMap(({ outbox }) => outbox.places(this.seen))).then(
      () => this.failures.works(),
      (error) =>
        this.failures.report(`the box cannot record which were sent, so some may be sent again: ${messageOf(error)}`),
    );
  }
}
