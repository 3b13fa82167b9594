// How an MQTT broker is reached, and under which topic.
import type { IClientOptions } from 'mqtt';
import type { MqttSettings } from './settings.js';

export function brokerName({ url }: MqttSettings): string {
  return `MQTT (${new URL(url).host})`;
}

export function topicOf({ topic }: MqttSettings, station: string): string {
  return topic ?? `endec/${station.replace(/[^A-Za-z0-9]+/g, '-')}`;
}

export function brokerOptions({ url }: MqttSettings): IClientOptions {
  const broker = new URL(url);
  return {
    protocol: broker.protocol === 'mqtts:' ? 'mqtts' : 'mqtt',
    host: broker.hostname.replace(/^\[|\]$/g, ''),
    port: Number(broker.port) || (broker.protocol === 'mqtts:' ? 8883 : 1883),
    username: decodeURIComponent(broker.username) || undefined,
    password: decodeURIComponent(broker.password) || undefined,
  };
}
