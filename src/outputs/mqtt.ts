// Publishes entries and a retained status to an MQTT broker, which marks the box offline if it vanishes.
import { createHash } from 'node:crypto';
import type { IClientOptions, MqttClient } from 'mqtt';
import { messageOf } from '../same/errors.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../same/time.js';
import type { Entry } from '../station/entries.js';
import type { Logged } from '../station/station.js';
import { FailureReporter, isFailureReport } from './failure-reporter.js';
import { CLOSE_GRACE_MS, DeliveryQueue, waitAtMost } from './delivery-queue.js';
import { discoveryMessages } from './home-assistant.js';
import { NotificationWriter } from './people/notification-writer.js';
import type { EquipmentContext, HeldAlert, MqttSettings, Destination } from './settings.js';

const TIMEOUT_MS = 10 * SECOND_MS;
const RECONNECT_MS = 2 * SECOND_MS;
const KEEPALIVE_SECONDS = 30;
const LIMITS = { capacity: 1000, timeoutMs: TIMEOUT_MS, retryForMs: DAY_MS };

/** The box's status. What is not named here is passed on as it is. */
export interface PublishedStatus {
  time: string;
  outputDbfs?: number;
  programmeDbfs?: number;
  inputs: { name: string; up: boolean; lastTest?: string }[];
  held?: HeldAlert[];
}

export function brokerName({ url }: MqttSettings): string {
  return `MQTT (${new URL(url).host})`;
}

export function topicOf({ topic }: MqttSettings, station: string): string {
  return topic ?? `endec/${station.replace(/[^A-Za-z0-9]+/g, '-')}`;
}

function brokerOptions({ url }: MqttSettings): IClientOptions {
  const broker = new URL(url);
  return {
    protocol: broker.protocol === 'mqtts:' ? 'mqtts' : 'mqtt',
    host: broker.hostname.replace(/^\[|\]$/g, ''),
    port: Number(broker.port) || (broker.protocol === 'mqtts:' ? 8883 : 1883),
    username: decodeURIComponent(broker.username) || undefined,
    password: decodeURIComponent(broker.password) || undefined,
  };
}

/** With a client ID of its own and no will, so that a running box keeps its connection and its status. */
export async function publishOnce(
  mqtt: MqttSettings,
  topic: string,
  body: string,
  signal: AbortSignal,
): Promise<string> {
  const { connect } = await import('mqtt');
  const client = connect({ ...brokerOptions(mqtt), reconnectPeriod: 0 });
  try {
    await new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason));
      client.on('error', reject).on('close', () => reject(new Error('the connection was closed')));
      client.on('connect', () => client.publishAsync(topic, body, { qos: 1 }).then(resolve, reject));
    });
    return `the broker acknowledged ${topic}`;
  } finally {
    await client.endAsync(true);
  }
}

export class MqttPublisher implements Destination {
  private readonly topic: string;
  private readonly failures: FailureReporter;
  private readonly queue: DeliveryQueue;
  private readonly loaded: Promise<void>;
  private readonly refresh = setInterval(() => this.sendStatus(), MINUTE_MS).unref();
  /** For Home Assistant, which shows the last alert in our area. */
  private readonly writer?: NotificationWriter;
  private lastAlert?: { event?: string; title: string; time: string };
  private inputNames?: string[];
  private isAnnounced = false;
  private client?: MqttClient;
  private status = {};
  private statusTime?: string;
  private outage = false;

  constructor(
    private readonly settings: MqttSettings,
    private readonly context: EquipmentContext,
  ) {
    this.topic = topicOf(settings, context.station);
    this.failures = new FailureReporter(brokerName(settings), context);
    this.writer = settings.discoveryPrefix === undefined ? undefined : new NotificationWriter(context);
    this.queue = new DeliveryQueue(this.failures, LIMITS);
    this.queue.hold(true);
    this.loaded = this.connect().catch((error) => this.lost(messageOf(error)));
  }

  recall(entries: Logged[]): void {
    for (const { entry, about } of entries) this.noteAlert(entry, about);
  }

  publish(entry: Entry, about?: Logged['about']): void {
    this.noteAlert(entry, about);
    const topic = `${this.topic}/events/${entry.type}`;
    const body = JSON.stringify({ station: this.context.station, ...entry });
    this.queue.add({
      what: `the ${entry.type} entry of ${entry.time}`,
      quiet: isFailureReport(entry),
      run: (signal) => this.send(topic, body, signal),
    });
  }

  /** Meters and lamps are left out, since they change all the time. */
  setStatus({ time, inputs, ...rest }: PublishedStatus): void {
    const status = {
      ...rest,
      outputDbfs: undefined,
      programmeDbfs: undefined,
      inputs: inputs.map(({ name, up, lastTest }) => ({ name, up, lastTest })),
      lastAlert: this.lastAlert,
    };
    this.inputNames = inputs.map(({ name }) => name);
    const changed = JSON.stringify(status) !== JSON.stringify(this.status);
    this.status = status;
    this.statusTime = time;
    if (changed) this.sendStatus();
  }

  async close(): Promise<void> {
    clearInterval(this.refresh);
    await this.loaded;
    await this.queue.close();
    const { client } = this;
    this.client = undefined;
    if (!client) return;
    if (client.connected) client.publish(`${this.topic}/status`, this.offline('stopped'), { retain: true });
    const ended = client.endAsync(!client.connected).catch(() => {});
    await waitAtMost(CLOSE_GRACE_MS, ended);
    client.stream.destroy();
  }

  private async connect(): Promise<void> {
    const { connect } = await import('mqtt');
    const client = connect({
      ...brokerOptions(this.settings),
      // The same at every start, so that the broker drops a dead connection now, and does not act on its will a minute
      // later.
      clientId: `endec${createHash('sha256').update(this.topic).digest('hex').slice(0, 18)}`,
      will: { topic: `${this.topic}/status`, payload: this.offline('lost'), qos: 1, retain: true },
      keepalive: KEEPALIVE_SECONDS,
      connectTimeout: TIMEOUT_MS,
      reconnectPeriod: RECONNECT_MS,
      reconnectOnConnackError: true,
      queueQoSZero: false,
    });
    this.client = client;
    client.on('connect', () => {
      this.outage = false;
      this.isAnnounced = false;
      this.failures.works();
      this.sendStatus();
      this.queue.hold(false);
    });
    client.on('error', (error) => this.lost(messageOf(error)));
    client.on('close', () => {
      this.queue.hold(true);
      if (this.client) this.lost('the connection was closed');
    });
  }

  private noteAlert(entry: Entry, about: Logged['about']): void {
    const notification = this.writer?.write(entry, about);
    if (notification?.kind === 'alert') {
      this.lastAlert = { event: notification.code, title: notification.title, time: notification.time };
    }
  }

  /** Retained, for a Home Assistant that starts later, and sent on each connection, for a broker that forgets. */
  private announce(client: MqttClient): void {
    const { topic, inputNames: inputs } = this;
    const { discoveryPrefix } = this.settings;
    if (this.isAnnounced || discoveryPrefix === undefined || !inputs) return;
    this.isAnnounced = true;
    for (const message of discoveryMessages(discoveryPrefix, { station: this.context.station, topic, inputs })) {
      client.publish(message.topic, message.body, { retain: true });
    }
  }

  private lost(cause: string): void {
    if (!this.outage) this.failures.report(`the broker cannot be reached, and will be tried again: ${cause}`);
    this.outage = true;
  }

  private offline(reason: 'stopped' | 'lost'): string {
    return JSON.stringify({ station: this.context.station, online: false, reason });
  }

  /** Needs no acknowledgement: it is sent again on every connection, and every minute. */
  private sendStatus(): void {
    const status = { station: this.context.station, online: true, time: this.statusTime, ...this.status };
    if (!this.client?.connected) return;
    this.announce(this.client);
    this.client.publish(`${this.topic}/status`, JSON.stringify(status), { retain: true });
  }

  private send(topic: string, body: string, signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const client = this.client?.publish(topic, body, { qos: 1 }, (error) => (error ? reject(error) : resolve()));
      const id = client?.getLastMessageId();
      signal.addEventListener('abort', () => {
        reject(signal.reason);
        // The queue retries; the client's own store would grow without bound.
        if (id) client?.removeOutgoingMessage(id);
      });
    });
  }
}
