// The API as station automation uses it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { jsonLines } from '../support/cli.js';
import { ROOT } from '../support/needs.js';
import { alert, header, RATE, START, studio } from '../support/rehearsal.js';
import { eventually, follow, open, serveHeld, serveStage } from '../support/web.js';

const WHO = 'automation (token, 127.0.0.1)';
const dmo = (county, issued = START) => alert(header('DMO', { locations: [county], issued }), { seconds: 2 });

test('automation learns of a held alert from the stream, and sends it once however often it asks', async () => {
  const web = await serveStage({ plays: [['lp1', dmo('016001')]] });
  const stream = await follow(`${web.url}api/events`, { token: web.reader });
  await web.scene.until(25);
  await eventually(() => stream.all('status').at(-1)?.held).toHaveLength(1);
  const { alert: id } = stream.all('entry').find(({ action }) => action === 'hold');

  // Many clients label even an empty body as JSON.
  expect((await web.post(`alerts/${id}/send`, {}, { body: '' })).status).toBe(200);
  expect(await web.post(`alerts/${id}/send`, null, { body: '' })).toMatchObject({
    status: 400,
    json: { error: expect.stringContaining('already on air') },
  });
  await web.scene.until(60);
  expect(await web.post(`alerts/${id}/send`)).toMatchObject({
    status: 400,
    json: { error: expect.stringContaining('may have aired') },
  });
  expect((await web.scene.until(90)).aired()).toEqual(['DMO', 'EOM']);
  await eventually(() =>
    stream
      .all('entry')
      .filter(({ type }) => type === 'transmit')
      .map(({ phase }) => phase),
  ).toEqual(['start', 'end']);
});

test('every kind of order is journaled with who gave it', async () => {
  const stale = dmo('016001', START - 86_400_000);
  const web = await serveStage({
    plays: [
      ['lp1', dmo('016001')],
      ['state', dmo('016027')],
      ['nwr', stale],
    ],
  });
  const [first, second] = (await web.scene.until(25)).status().held.map(({ alert: id }) => id);
  const orders = [
    [`alerts/${first}/drop`],
    [`alerts/${second}/send`],
    ['abort'],
    ['mode', { unattended: true }],
    ['alarms/acknowledge', { kind: 'untimely' }],
    ['notes', { text: 'Checked the aerial.' }],
    ['alerts', { event: 'RWT' }],
  ];
  for (const [path, body] of orders)
    expect(await web.post(path, body), path).toMatchObject({ status: 200, json: { message: expect.any(String) } });
  const logged = web.scene.journal.query({ types: ['operator', 'note'] }).filter(({ who }) => who === WHO);
  expect(logged.map(({ action, type }) => action ?? type)).toEqual([
    'drop',
    'send',
    'abort',
    'mode',
    'acknowledge',
    'note',
    'originate',
  ]);
});

test('a retried order airs once, even a minute later', async () => {
  const web = await serveStage();
  const order = {
    event: 'DMO',
    locations: ['Canyon, ID'],
    audio: wavBytes(studio().voice(2), RATE).toString('base64'),
    requestId: 'break-7',
  };
  const answers = await Promise.all([web.post('alerts', order), web.post('alerts', order)]);
  await web.scene.until(70);
  answers.push(await web.post('alerts', order));
  expect(answers.map(({ json }) => json)).toEqual(
    Array(3).fill({ ...answers[0].json, header: 'ZCZC-EAS-DMO-016027+0015-0631700-KXXX/FM -' }),
  );
  expect((await web.scene.until(100)).aired()).toEqual(['DMO', 'EOM']);
  expect(web.scene.all({ type: 'transmit', phase: 'end' })).toMatchObject([{ voice: true }]);
});

test('a different order under a used requestId is refused, even after a restart', async () => {
  const web = await serveStage();
  const audio = wavBytes(studio().voice(2), RATE).toString('base64');
  const order = { event: 'DMO', requestId: 'break-7' };
  const { json: first } = await web.post('alerts', order);
  for (const change of [{ event: 'RWT' }, { locations: ['016027'] }, { duration: '30m' }, { audio }]) {
    expect(await web.post('alerts', { ...order, ...change })).toMatchObject({
      status: 400,
      json: { error: expect.stringMatching(/"break-7" was used for a different order, .*-DMO-.*Nothing was sent/) },
    });
  }
  (await web.scene.until(70)).crash();
  const again = (change) => web.scene.order({ action: 'originate', ...order, ...change });
  await expect(again({ event: 'RWT' })).rejects.toThrow('different order');
  expect((await again({ event: 'dmo', locations: ['Ada, ID'] })).alert).toBe(first.alert);
  expect((await web.scene.until(100)).aired()).toEqual(['DMO', 'EOM']);
});

test('a wrong order is refused with a sentence, and airs nothing', async () => {
  const web = await serveStage();
  const refusals = [
    [{ event: 'CEM', agency: 'County' }, 'type CEM again'],
    [{ event: 'CEM', confirm: 'CEM', agency: ' ' }, 'Name the agency'],
    [{ event: 'RMT' }, 'needs its script'],
    [{ event: 'DMO', location: '016027' }, 'location'],
    [{ event: 'DMO', locations: ['Atlantis'] }, 'Atlantis'],
    [{ event: 'DMO', audio: 'bm90IGF1ZGlv' }, 'cannot use the message'],
    [{ event: 7 }, 'event'],
  ];
  for (const [order, words] of refusals)
    expect(await web.post('alerts', order)).toMatchObject({
      status: 400,
      json: { error: expect.stringContaining(words) },
    });
  expect(await web.post('alerts', {}, { body: '{' })).toMatchObject({
    status: 400,
    json: { error: expect.stringContaining('JSON') },
  });
  expect((await web.scene.until(10)).aired()).toEqual([]);
});

test('a late abort does not cut off the alert that followed', async () => {
  const web = await serveStage();
  const ids = [];
  for (const event of ['RWT', 'DMO']) ids.push((await web.post('alerts', { event })).json.alert);
  for (let second = 1; web.scene.status().onAir?.alert !== ids[1]; second++) await web.scene.until(second);
  expect((await web.post('abort', { alert: ids[0] })).status).toBe(409);
  expect((await web.scene.until(60)).all({ type: 'transmit', phase: 'end' }).map(({ outcome }) => outcome)).toEqual([
    'complete',
    'complete',
  ]);
});

test("counties of the station's own state are offered first", async () => {
  const web = await serveStage({ config: { station: { area: ['Dane, WI'] } } });
  const { json } = await web.get('places?text=Washington');
  expect(json).toHaveLength(12);
  expect(json[0]).toEqual({ code: '055131', name: 'Washington County, WI' });
});

test('the log is paged, filtered and exported', async () => {
  const web = await serveStage();
  for (const text of ['aerial one', 'mast two', 'aerial three']) await web.post('notes', { text });
  const { json: page } = await web.get('log?type=note&limit=2');
  expect(page.entries.map(({ text }) => text)).toEqual(['aerial three', 'mast two']);
  expect((await web.get(`log?type=note&limit=2&before=${page.older}`)).json).toEqual({
    entries: [expect.objectContaining({ text: 'aerial one' })],
  });
  expect(jsonLines((await web.get('log/export?format=json&search=aerial')).text).map(({ text }) => text)).toEqual([
    'aerial one',
    'aerial three',
  ]);
  expect((await web.get('log?from=2026-03-05&to=2026-03-04')).json.error).toMatch(
    /^the start, 2026-03-05, is not before/,
  );
  expect((await web.get('log?limit=501')).status).toBe(400);
  expect((await web.get('report?format=text')).text).toContain('aerial three');
});

test("an alert's audio is served whole or by range, and no other file is", async () => {
  const web = await serveHeld();
  const path = `alerts/${web.held}/audio/heard`;
  const file = readFileSync(web.scene.journal.audioPath(web.held, 'heard'));
  expect((await web.get(path)).bytes.equals(file)).toBe(true);
  expect(await web.get(path, { headers: { range: 'bytes=8-11' } })).toMatchObject({ status: 206, text: 'WAVE' });
  expect((await web.get(path, { headers: { range: `bytes=${file.length}-` } })).status).toBe(416);
  expect((await web.get(`alerts/..%2Faudio%2F${web.held}/audio/heard`)).status).toBe(404);
});

test('a preview is the saved voice, whole or by any range', async () => {
  const web = await serveHeld();
  const path = `alerts/${web.held}/audio/preview`;
  const { bytes } = await web.get(path);
  const saved = readFileSync(web.scene.journal.audioPath(web.held, 'voice'));
  expect([bytes.length > 20_000, bytes.readUInt32LE(40)]).toEqual([true, bytes.length - 44]);
  expect(bytes.subarray(44).equals(saved.subarray(44, bytes.length))).toBe(true);
  for (const [first, last] of [
    [0, 0],
    [43, 44],
    [45, 19_999],
    [16_044, ''],
  ]) {
    const part = await web.get(path, { headers: { range: `bytes=${first}-${last}` } });
    expect(part.bytes.equals(bytes.subarray(first, last === '' ? undefined : last + 1)), `from ${first}`).toBe(true);
  }
});

test('an input is streamed as it is heard', async () => {
  const tone = studio().tone('nws', 1);
  const web = await serveStage({ plays: [['nwr', tone]] });
  const chunks = [];
  (await open(`${web.url}api/inputs/nwr/audio`, { token: web.reader })).on('data', (chunk) => chunks.push(chunk));
  await web.scene.until(2);
  const samples = wavBytes(tone, RATE).subarray(44);
  await eventually(() => Buffer.concat(chunks).includes(samples)).toBe(true);
  expect(Buffer.concat(chunks).readUInt32LE(24)).toBe(RATE);
  expect((await web.get('inputs/none/audio')).status).toBe(404);
});

test('every series is there at zero before its first event', async () => {
  const web = await serveStage({
    config: { feeds: [{ name: 'ipaws', url: 'http://127.0.0.1:9/feed', accept: 'unsigned' }] },
  });
  const series = [
    'headers_total{source="lp1",validation="recovered"}',
    'cap_alerts_total{source="ipaws",result="rejected"}',
    'alarm{kind="not-heard"}',
  ];
  expect(await Promise.all(series.map(web.metric))).toEqual([0, 0, 0]);
});

test('metrics follow the box and are those of docs/api.md, and health reveals nothing', async () => {
  const web = await serveHeld();
  const read = (...names) => Promise.all(names.map(web.metric));
  expect(
    await read('alerts_held', 'on_air', 'headers_total{source="lp1",validation="valid"}', 'source_up{source="nwr"}'),
  ).toEqual([1, 0, 1, 1]);
  await web.post(`alerts/${web.held}/send`);
  web.scene.box.inputs[1].down('unplugged');
  await web.scene.until(26);
  expect(await read('alerts_held', 'on_air', 'alarm{kind="input-down"}', 'source_up{source="nwr"}')).toEqual([
    0, 1, 1, 0,
  ]);
  await web.scene.until(60);
  expect(
    await read('on_air', 'transmissions_total{outcome="complete"}', 'transmissions_total{outcome="aborted"}'),
  ).toEqual([0, 1, 0]);

  const served = (await web.get('metrics')).text.match(/(?<=^# TYPE )\w+/gm);
  expect(served.sort()).toEqual(
    readFileSync(join(ROOT, 'docs/api.md'), 'utf8')
      .match(/(?<=`)endec_\w+/g)
      .sort(),
  );
  expect(await web.get('health', { token: undefined })).toMatchObject({ status: 200, text: '{"ok":true}' });
});
