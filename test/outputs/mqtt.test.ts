import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { endec, scratch } from '../support/cli.js';
import { decided, heard, note, verdicts } from '../support/entries.js';
import { closedPort, equip, equipApart, helperProcess, listen, selfSign, until } from '../support/equipment.js';
import { stationYaml } from '../support/config.js';
import { findProgram, needs } from '../support/needs.js';
import { PYTHON, pythonPackage } from '../support/mail.js';

const T = '2026-03-04T17:30:00.000Z';
const STATUS = 'endec/KXXX-FM/status';
const status = (levelDbfs, up = true) => ({ time: T, held: [], inputs: [{ name: 'lp1', up, levelDbfs }] });

async function broker(context, folder = scratch(), more = []) {
  needs(context, 'mosquitto', 'mosquitto_passwd');
  const port = await closedPort();
  execFileSync(findProgram('mosquitto_passwd'), ['-c', '-b', 'users', 'box', 's3cret:@/'], { cwd: folder });
  const lines = [
    `listener ${port} 127.0.0.1`,
    `user ${userInfo().username}`,
    'password_file users',
    'persistence true',
    ...more,
  ];
  writeFileSync(join(folder, 'mosquitto.conf'), `${lines.join('\n')}\n`);
  const url = `mqtt://box:s3cret%3A%40%2F@127.0.0.1:${port}`;
  async function start() {
    const running = helperProcess(findProgram('mosquitto'), ['-c', 'mosquitto.conf'], {
      cwd: folder,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    let said = '';
    running.child.stderr.on('data', (text) => (said += text));
    await until(() => said.includes(' running'));
    return running;
  }
  /** Its session outlasts a restart of the broker. */
  async function watch(clientId) {
    const client = await connectAsync({
      host: '127.0.0.1',
      port,
      username: 'box',
      password: 's3cret:@/',
      clientId,
      clean: false,
      reconnectPeriod: 100,
    });
    onTestFinished(() => client.endAsync(true));
    const seen = [];
    client
      .on('error', () => {})
      .on('message', (topic, body, { retain }) => seen.push({ topic, retain, ...JSON.parse(body) }));
    await client.subscribeAsync('#', { qos: 1 });
    return seen;
  }
  return { url, start, watch };
}

test('the status is retained, sent when it changes and not when a meter moves, and says when the box has stopped', async (context) => {
  const { url, start, watch } = await broker(context);
  await start();
  const seen = await watch('early');
  const { equipment, failures } = equip({ mqtt: url });
  equipment.setStatus(status(-10));
  equipment.publish(note(T, 'one'));
  await until(() => seen.length === 2);
  equipment.setStatus(status(-20));
  equipment.setStatus(status(-20, false));
  await until(() => seen.length === 3);
  const common = { topic: STATUS, retain: false, station: 'KXXX/FM', online: true, time: T, held: [] };
  expect(seen).toEqual([
    { ...common, inputs: [{ name: 'lp1', up: true }] },
    { topic: 'endec/KXXX-FM/events/note', retain: false, station: 'KXXX/FM', ...note(T, 'one') },
    { ...common, inputs: [{ name: 'lp1', up: false }] },
  ]);
  const late = await watch('late');
  await equipment.close();
  await until(() => late.length === 2);
  expect(late).toMatchObject([
    { retain: true, online: true },
    { online: false, reason: 'stopped' },
  ]);
  expect(failures).toEqual([]);
});

test('the last will marks a killed box offline', async (context) => {
  const { url, start, watch } = await broker(context);
  await start();
  const seen = await watch('early');
  const box = equipApart({ mqtt: { url, topic: 'eas/kxxx' } });
  await until(() => seen.length === 1);
  await box.stop('SIGKILL');
  await until(() => seen.length === 2);
  const late = await watch('late');
  expect(await until(() => late[0])).toEqual({
    topic: 'eas/kxxx/status',
    retain: true,
    station: 'KXXX/FM',
    online: false,
    reason: 'lost',
  });
});

test('entries wait out a restart of the broker, which is logged once', async (context) => {
  const { url, start, watch } = await broker(context);
  const first = await start();
  const seen = await watch('durable');
  const { equipment, failures } = equip({ mqtt: url });
  await until(() => seen.length === 1);
  await first.stop('SIGTERM');
  await until(() => failures.length > 0);
  for (const text of ['one', 'two']) equipment.publish(note(T, text));
  await start();
  await until(() => seen.some(({ text }) => text === 'two'));
  expect(seen.filter(({ type }) => type).map(({ text, what }) => text ?? what)).toEqual([
    'equipment-failure',
    'one',
    'two',
  ]);
  expect(failures).toEqual([expect.stringMatching(/^MQTT \(127.0.0.1:\d+\): the broker cannot be reached/)]);
});

test('a wrong password is logged as such, and not repeated in the log', async (context) => {
  const { url, start } = await broker(context);
  await start();
  const { failures } = equip({ mqtt: url.replace('s3cret', 'wr0ng') });
  expect(await until(() => failures[0])).toMatch(/^(?!.*wr0ng).*Not authorized$/);
});

test('over TLS, the broker is used only once its certificate is trusted', async (context) => {
  needs(context, 'openssl');
  const [folder, port] = [scratch(), await closedPort()];
  const trusting = selfSign(folder);
  const { url, start, watch } = await broker(context, folder, [
    `listener ${port} 127.0.0.1`,
    'certfile cert.pem',
    'keyfile key.pem',
  ]);
  await start();
  const seen = await watch('early');
  const mqtt = { url: url.replace('mqtt', 'mqtts').replace(/\d+$/, port), topic: 'secure' };
  const { failures } = equip({ mqtt });
  expect([await until(() => failures[0]), seen]).toEqual([expect.stringContaining('self-signed certificate'), []]);
  equipApart({ mqtt }, '', trusting);
  expect(await until(() => seen[0])).toMatchObject({ topic: 'secure/status', online: true });
});

test('a broker that accepts the connection and then acknowledges nothing does not keep the box from stopping', async () => {
  let bytes = '';
  const mute = createServer({ allowHalfOpen: true }, (socket) =>
    socket.on('data', (data) => (bytes += data)).write(Buffer.from([0x20, 2, 0, 0])),
  );
  const { equipment, failures } = equip({ mqtt: `mqtt://127.0.0.1:${await listen(mute)}` });
  equipment.publish(note(T, 'one'));
  await until(() => bytes.includes('events/note'));
  await equipment.close();
  expect(failures).toEqual([expect.stringContaining('was dropped when the box stopped')]);
});

/** Home Assistant's templates are Jinja's. */
const RENDER = `
import json, sys, jinja2
templates, status = json.load(sys.stdin)
print(json.dumps({name: jinja2.Template(text).render(value_json=status) for name, text in templates.items()}))`;

test('Home Assistant is told of entities whose templates read the status, and a trial leaves the box online', async (context) => {
  needs(context, pythonPackage('jinja2'));
  const folder = scratch();
  const { url, start, watch } = await broker(context, folder);
  await start();
  const early = await watch('early');
  const { equipment, failures } = equip({ mqtt: { url, home_assistant: 'true' } });
  const rmt = heard(T, '20260304-1', 'lp1', 'RMT');
  equipment.recall(verdicts()(rmt, decided(rmt, 'relay', 'it must be')));
  equipment.setStatus({ ...status(-10), onAir: { header: rmt.header }, alarms: [{ kind: 'silence' }] });
  writeFileSync(join(folder, 'station.yaml'), stationYaml({}, `equipment: { mqtt: "${url}" }`));
  await until(() => early.some(({ onAir }) => onAir));
  expect(endec(['trial'], { cwd: folder }).stdout).toMatch(/^ok +MQTT .*acknowledged/);
  await until(() => early.some(({ what }) => what === 'trial'));

  const late = await watch('late');
  await until(() => late.length >= 7);
  const entities = late.filter(({ topic }) => topic !== STATUS);
  for (const entity of entities) {
    expect(entity.topic).toMatch(/^homeassistant\/(binary_)?sensor\/[\w-]+\/[\w-]+\/config$/);
    expect(entity).toMatchObject({ state_topic: STATUS, availability_topic: STATUS, device: entities[0].device });
  }
  expect(new Set(entities.map(({ unique_id }) => unique_id)).size).toBe(6);
  const templates = Object.fromEntries(entities.map(({ name, value_template }) => [name, value_template]));
  const render = (json) => {
    const input = JSON.stringify([{ ...templates, box: entities[0].availability_template }, json]);
    return JSON.parse(execFileSync(PYTHON, ['-c', RENDER], { input }));
  };
  expect(render(late.find(({ topic }) => topic === STATUS))).toEqual({
    box: 'online',
    'Alert on air': 'ON',
    Alarm: 'ON',
    Alarms: 'silence',
    'Alerts held': '0',
    'Last alert': 'Required Monthly Test for Ada County, ID',
    'Input lp1': 'ON',
  });
  expect(render({ online: false })).toMatchObject({ box: 'offline', Alarms: 'none', 'Input lp1': 'OFF' });
  expect(failures).toEqual([]);
});
