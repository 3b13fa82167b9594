import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';

const BASE =
  'version: 1\nstation: { id: KXXX/FM, timezone: America/Boise, area: 016001 }\ninputs: [{ name: lp1, device: rx1 }]\n';
const read = (yaml) => parseConfig(`${BASE}equipment:\n  ${yaml}`, 'site/station.yaml').equipment;

test('there is no equipment unless it is configured', () =>
  expect(parseConfig(BASE, 'station.yaml').equipment).toEqual({ text: [], webhooks: [] }));

test.each([
  [
    'commands: { air-start: ./key on, lead: 250ms }',
    { commands: { airStart: [resolve('site/key'), 'on'], leadMs: 250, timeoutMs: 10_000, folder: resolve('site') } },
  ],
  ['text: { format: News Feed, serial: COM3 }', { text: [{ format: 'news-feed', to: { path: 'COM3', baud: 9600 } }] }],
  ['text: { format: news-feed, tcp: "[::1]:4001" }', { text: [{ to: { host: '::1', port: 4001 } }] }],
  [
    'webhooks: [https://example.org/a, { url: https://example.org/b, types: Alarm }]',
    { webhooks: [{ url: 'https://example.org/a' }, { types: ['alarm'] }] },
  ],
  ['mqtt: { url: mqtts://example.org, topic: eas/kxxx/ }', { mqtt: { topic: 'eas/kxxx' } }],
  ['mqtt: { url: mqtts://example.org, home_assistant: ha }', { mqtt: { discoveryPrefix: 'ha' } }],
  [
    'email: { url: smtp://example.org, from: "KXXX <a@example.org>", to: "b@example.org; c@example.org", alerts: rmt, alarms: no }',
    {
      email: {
        from: { name: 'KXXX' },
        to: [{}, { address: 'c@example.org' }],
        interests: { alerts: ['RMT'], alarms: false, report: true },
      },
    },
  ],
])('%s is read', (yaml, expected) => expect(read(yaml)).toMatchObject(expected));

test.each([
  ['commands: { lead: 1s }', 'Add air_start'],
  ['commands: { air_start: key, lead: 1m }', 'out of range'],
  ['commands: { air_stat: key }', 'Did you mean air_start?'],
  ['text: { format: news-feed }', 'either "serial"'],
  ['text: { format: news-feed, serial: COM1, tcp: "host:1" }', 'either "serial"'],
  ['text: { format: news-feed, tcp: host }', 'not a host and a port'],
  ['webhooks: ftp://me:secret@example.org', 'starts with http:// or https://'],
  ['mqtt: mqtt://me:secret/x@example.org', '%2F'],
  ['mqtt: mqtt://me:secret%@example.org', '%25'],
  ['mqtt: { url: mqtt://example.org, topic: "eas/#" }', 'cannot hold #'],
  [
    'email: { url: "smtp://me:secret@example.org?ignoreTLS=true", from: a@example.org, to: b@example.org }',
    'nothing after its host',
  ],
  ['email: { url: smtp://example.org, from: a@example.org, to: engineer }', 'not an e-mail address'],
  [
    'email: { url: smtp://example.org, from: "a@example.org\\nBcc: b@example.org", to: b@example.org }',
    'not an e-mail address',
  ],
  ['email: { url: smtp://example.org, from: a@example.org }', 'to: is missing'],
  ['webhooks: { url: https://example.org/secret, format: slack, alarms: [not-herd] }', 'Did you mean not-heard?'],
  ['webhooks: { url: https://example.org/secret, format: slack, types: alarm }', 'only for JSON'],
  ['webhooks: { url: https://example.org/secret, alerts: RMT }', 'needs a format'],
])('%s is refused at its line, without its password', (yaml, message) => {
  expect(() => read(yaml)).toThrow(message);
  expect(() => read(yaml)).toThrow(/^(?![^]*secret).*station.yaml:5/);
});
