// Tells people of alerts, alarms and the week's report, by e-mail and by the webhooks that have a format.
import type { Entry } from '../../station/entries.js';
import type { Logged } from '../../station/station.js';
import type { Destination, EquipmentContext, EquipmentSettings, Interests } from '../settings.js';
import { webhookName } from '../webhook.js';
import { Audience } from './audience.js';
import type { Bulletin, Channel } from './bulletin.js';
import { BulletinWriter } from './bulletin-writer.js';
import { chatChannel } from './chat.js';
import { emailChannel } from './email.js';
import { RestartClears } from './restart-clears.js';

export type ReportBulletin = Pick<Bulletin, 'title' | 'body' | 'time'>;

export function channelsOf({ email, webhooks }: EquipmentSettings): { channel: Channel; interests: Interests }[] {
  const chats = webhooks.flatMap((webhook, index) => {
    if (!webhook.chat) return [];
    const { format, interests } = webhook.chat;
    return { channel: chatChannel(webhookName(webhook, index), new URL(webhook.url), format), interests };
  });
  return email ? [{ channel: emailChannel(email), interests: email.interests }, ...chats] : chats;
}

export class People implements Destination {
  private readonly writer: BulletinWriter;
  private readonly audiences: Audience[];
  private readonly restartClears = new RestartClears((bulletin) => this.tell(bulletin));

  constructor(settings: EquipmentSettings, context: EquipmentContext) {
    this.writer = new BulletinWriter(context);
    this.audiences = channelsOf(settings).map(({ channel, interests }) => new Audience(channel, interests, context));
  }

  get wantReports(): boolean {
    return this.audiences.some(({ interests }) => interests.report);
  }

  /** Takes what was logged before a restart, so that a later copy of an alert is no news. */
  recall(entries: Logged[]): void {
    if (this.audiences.length === 0) return;
    for (const { entry, about } of entries) if (about) this.writer.write(entry, about);
  }

  publish(entry: Entry, about?: Logged['about']): void {
    if (this.audiences.length > 0) this.restartClears.pass(entry, this.writer.write(entry, about));
  }

  report(report: ReportBulletin): void {
    this.tell({ ...report, kind: 'report', topic: 'report' });
  }

  async close(): Promise<void> {
    this.restartClears.flush();
    await Promise.allSettled(this.audiences.map((audience) => audience.close()));
  }

  private tell(bulletin: Bulletin): void {
    for (const audience of this.audiences) audience.tell(bulletin);
  }
}
