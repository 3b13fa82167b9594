// What a slow, stuck or greedy client can cost the box.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MESSAGE_BYTES, RECORDING_BYTES } from '../../src/web/answers.js';
import { inSlices } from '../../src/work/queue.js';
import { needs, ROOT } from '../support/needs.js';
import { commandLine, descendants, isRunning } from '../support/processes.js';
import { RATE } from '../support/rehearsal.js';
import { until } from '../support/rig.js';
import { eventually, follow, open, serveHeld, serveStage } from '../support/web.js';

async function connectTo({ url }) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return socket;
}

/** Promises a body of `bytes`, and sends only its start. */
function beginUpload(web, path, bytes) {
  const headers = {
    authorization: `Bearer ${web.operator}`,
    'content-type': 'application/json',
    'content-length': bytes,
  };
  const upload = request(`${web.url}api/${path}`, { method: 'POST', headers, agent: false }).on('error', () => {});
  onTestFinished(() => void upload.destroy());
  upload.write('{');
  return { upload, status: new Promise((resolve) => upload.on('response', ({ statusCode }) => resolve(statusCode))) };
}

test('a body past its limit is refused before it is read', async () => {
  const web = await serveStage();
  const limits = {
    'sign-in': 4096,
    notes: 64 * 1024,
    alerts: (MESSAGE_BYTES / 3) * 4 + 64 * 1024,
    decode: RECORDING_BYTES,
  };
  for (const [path, bytes] of Object.entries(limits))
    expect(await beginUpload(web, path, bytes + 1).status, path).toBe(413);
  const chunked = { headers: { 'transfer-encoding': 'chunked' } };
  expect(await web.post('sign-in', { password: 'x'.repeat(5000) }, chunked)).toMatchObject({
    status: 413,
    json: { error: expect.stringContaining('4 kB') },
  });
  expect((await web.post('decode', {}, chunked)).status).toBe(411);
});

test('an origination that is too long or malformed is refused with its cause, however it is sent', async () => {
  const web = await serveStage();
  const refusal = async (body, headers = {}) => {
    const { status, json } = await web.post('alerts', {}, { body, headers });
    return `${status} ${json.error}`;
  };
  const endless = `{"audio":"${'A'.repeat((MESSAGE_BYTES / 3) * 4 + 64 * 1024)}`;
  expect(await refusal(endless, { 'transfer-encoding': 'chunked' })).toMatch(/^413 .* takes 32 MB\./);
  expect(await refusal(`[${'[],'.repeat(1e6)}1]`)).toMatch(/^413 .* 256 kB besides the audio/);
  expect(await refusal('{"event":"DMO","audio":"QU\nJD"}')).toMatch(/^400 Body is not valid JSON/);
  expect(await refusal('{"event":"DMO","__proto__":{}}')).toMatch(/^400 Body is not valid JSON/);
  expect(await refusal('{"event":"DMO","audio":{"pieces":[]}}')).toMatch(/^400 audio: .*expected string/);
  expect(await refusal('')).toMatch(/^400 event: /);
  expect(await refusal('{}', { 'content-type': 'text/plain' })).toMatch(/^415 Send JSON/);
});

test('stalled uploads keep out a third, and never an order without audio', async () => {
  const web = await serveStage();
  expect(await Promise.race([1, 2, 3].map(() => beginUpload(web, 'alerts', 1e6).status))).toBe(429);
  expect((await web.post('alerts', { event: 'RWT' })).status).toBe(200);
});

test('a recording is decoded in a process of the lowest priority, one at a time, which ends with its client', async (context) => {
  needs(context, '/proc');
  const web = await serveHeld();
  const { upload } = beginUpload(web, 'decode', 1e6);
  const pid = await until(() => descendants(process.pid).find((child) => commandLine(child).includes('decode-child')));
  expect(getPriority(Number(pid))).toBe(19);
  expect((await web.post('decode')).status).toBe(429);
  await web.post(`alerts/${web.held}/send`);
  expect((await web.scene.until(60)).aired()).toEqual(['DMO', 'EOM']);

  upload.destroy();
  await eventually(() => isRunning(pid)).toBe(false);
  const { json } = await web.post('decode', null, { body: readFileSync(join(ROOT, 'fixtures/rwt.wav')) });
  expect(json).toMatchObject({
    rate: 8000,
    omitted: 0,
    hints: [],
    transmissions: [{ header: { validation: 'valid' }, text: expect.stringContaining('Weekly Test') }],
  });
  expect(web.scene.all({ action: 'decode' })).toMatchObject(Array(2).fill({ who: 'automation (token, 127.0.0.1)' }));
});

test.for(['events', 'inputs/lp1/audio'])(
  'a client that stops reading %s is cut off, and one that reads is not',
  async (path) => {
    const web = await serveStage();
    const listenersAtStart = web.scene.box.dispatcher.listeners.size;
    const [stuck, reading] = await Promise.all([1, 2].map(() => open(`${web.url}api/${path}`, { token: web.reader })));
    let read = 0;
    reading.on('data', (chunk) => (read += chunk.length));
    const {
      dispatcher,
      inputs: [input],
    } = web.scene.box;
    const pieceBytes = 100_000;
    const publish = () => {
      for (const listener of dispatcher.listeners) listener({ type: 'note', text: 'x'.repeat(pieceBytes) });
      for (const tap of input.taps) tap(new Float32Array(pieceBytes / 2), RATE);
    };

    // The system's own buffers take some megabytes first.
    let sent = 0;
    while ((await web.metric('streams')) === 2) {
      expect(sent).toBeLessThan(64e6);
      publish();
      sent += pieceBytes;
      while (read < sent) await nextTurn();
    }
    expect(await web.metric('streams')).toBe(1);
    expect(reading.destroyed).toBe(false);
    await new Promise((resolve) => stuck.resume().on('close', resolve));
    reading.destroy();
    await eventually(() => [input.taps.size, dispatcher.listeners.size]).toEqual([0, listenersAtStart]);
  },
);

test("a token's seventeenth stream replaces its first", async () => {
  const web = await serveStage();
  const streams = [];
  while (streams.length < 17) streams.push(await follow(`${web.url}api/events`, { token: web.reader }));
  await streams[0].closed;
  expect(streams[0].events.at(-1).name).toBe('replaced');
  expect(await web.metric('streams')).toBe(16);
});

test('a client that sends hundreds of requests without waiting has few of them worked on, and is cut off', async () => {
  const web = await serveStage();
  const query = vi.spyOn(web.scene.journal, 'query');
  const socket = await connectTo(web);
  socket.write(`GET /api/log HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${web.reader}\r\n\r\n`.repeat(300));
  await new Promise((resolve) => socket.resume().on('close', resolve));
  expect((await web.get('status')).status).toBe(200);
  expect(query.mock.calls.length).toBeLessThanOrEqual(8);
});

test('an address gets 100 connections, and none of them holds up a stop', async () => {
  const web = await serveStage();
  const sockets = [];
  while (sockets.length < 105) sockets.push((await connectTo(web)).resume());
  const stillOpen = () => sockets.filter(({ closed }) => !closed).length;
  await eventually(stillOpen).toBe(100);
  await web.close();
  await eventually(stillOpen).toBe(0);
});

test('long answers are refused while the queue of work is full, and the status is not', async () => {
  const web = await serveStage();
  let isBusy = true;
  function* busy() {
    while (isBusy) yield;
  }
  const jobs = Array.from({ length: 40 }, () => inSlices(busy()));
  const answers = await Promise.all(['report', 'status'].map((path) => web.get(path)));
  isBusy = false;
  await Promise.all(jobs);
  expect([...answers, await web.get('report')].map(({ status }) => status)).toEqual([429, 200, 200]);
});

test("a stall of the box's loop shows in the metrics", async () => {
  const web = await serveStage();
  await sleep(200);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
  await eventually(() => web.metric('loop_delay_max_seconds')).toSatisfy((seconds) => seconds > 0.5 && seconds < 100);
});
