import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { concat } from '../../../src/audio/pcm.js';
import { capAudio } from '../../../src/box/cap/audio.js';
import { capXml, convert, feedServer, humming, hummingBy, toneFile, toneSeconds } from '../../support/cap.js';
import { scratch } from '../../support/cli.js';
import { needs } from '../../support/needs.js';
import { until } from '../../support/rig.js';

const RATE = 8000;
const STREAM = 'audio/x-ipaws-streaming-audio-mp3';
const start = (fields, options = {}) =>
  capAudio(convert(capXml(fields), options), {
    rate: RATE,
    levelDbfs: -6,
    allowPrivate: true,
    speech: humming(),
    ...options,
  });

async function whole(audio) {
  const blocks = [];
  for await (const block of audio.samples ?? []) blocks.push(block);
  const samples = concat(blocks);
  return { source: audio.source, reason: audio.reason, samples, seconds: samples.length / RATE };
}

const heard = async (fields, options?) => whole(await start(fields, options));

test.for([
  ['mp3', 'linked'],
  ['wav', 'linked'],
  ['mp3', 'inline'],
  ['wav', 'inline'],
])('plays a recording that is %s and %s, at the level of the bursts', async ([format, place]) => {
  const bytes = toneFile(format);
  const { source, samples } = await heard({
    audio: place === 'inline' ? { bytes } : { url: (await feedServer()).serve('/no-extension', bytes) },
  });
  expect(source).toBe('recording');
  expect(toneSeconds(samples, RATE, 440)).toBeCloseTo(2, 0);
  expect(samples.reduce((peak, sample) => Math.max(peak, sample))).toBeCloseTo(0.5, 1);
});

test('tries the link when the inline copy is broken', async () => {
  const url = (await feedServer()).serve('/audio', toneFile('mp3'));
  expect((await heard({ audio: { bytes: Buffer.from('broken'), url } })).source).toBe('recording');
});

test('plays a later recording when the first cannot be played, and says so', async () => {
  const server = await feedServer();
  const gone = { url: server.serve('/gone', (_, response) => response.writeHead(404).end()) };
  const linked = { url: server.serve('/audio', toneFile('mp3')) };
  for (const audio of [
    [gone, linked],
    [{ bytes: toneFile('flac') }, gone, { bytes: toneFile('wav') }],
    [{ bytes: toneFile('wav', { gainDb: -120 }) }, linked],
  ]) {
    const { source, reason, samples } = await heard({ audio });
    expect({ source, reason }).toEqual({ source: 'recording', reason: expect.stringContaining('passed over') });
    expect(toneSeconds(samples, RATE, 440)).toBeCloseTo(2, 0);
  }
});

test('waits out only one link that does not answer, and still takes an inline recording', async () => {
  const server = await feedServer();
  const slow = (path) => ({ url: server.serve(path, (_, response) => response.flushHeaders()) });
  const { source } = await heard({ audio: [slow('/1'), slow('/2'), { bytes: toneFile('wav') }] }, { waitMs: 1000 });
  expect([source, server.requests.length]).toEqual(['recording', 1]);
});

test.for(
  Object.entries({
    'HTTP 404': () => (_, response) => response.writeHead(404).end(),
    'neither MP3 nor WAV': () => toneFile('flac'),
    'it is silent': () => toneFile('wav', { gainDb: -120 }),
    'larger than 40 MiB': () => (_, response) =>
      response.writeHead(200, { 'content-length': 41 * 2 ** 20 }).flushHeaders(),
  }),
)('speaks in place of a recording that fails: %s', async ([why, content]) => {
  const { source, reason, samples } = await heard({ audio: { url: (await feedServer()).serve('/audio', content()) } });
  expect({ source, reason }).toEqual({ source: 'speech', reason: expect.stringContaining(why) });
  expect(toneSeconds(samples, RATE, 700)).toBeCloseTo(1, 0);
});

test.for(['RMT', 'EAN'])('speaks an %s whose recording does not come in time', async (event) => {
  const url = (await feedServer()).serve('/audio', (_, response) => response.flushHeaders());
  expect(await heard({ event, audio: { url } }, { waitMs: 50 })).toMatchObject({
    source: 'speech',
    reason: expect.stringContaining('took longer'),
  });
});

test('fetches nothing from a private address, by number or name, nor by another scheme, nor what is not for broadcast', async () => {
  const server = await feedServer();
  const bytes = toneFile('wav');
  const url = server.serve('/audio', bytes);
  const path = join(scratch(), 'tone.wav');
  writeFileSync(path, bytes);
  for (const host of ['127.0.0.1', 'localhost', '2130706433', '[::ffff:127.0.0.1]']) {
    expect((await heard({ audio: { url: url.replace('127.0.0.1', host) } }, { allowPrivate: false })).reason).toContain(
      'not a public address',
    );
  }
  expect((await heard({ audio: { url: pathToFileURL(path).href } })).reason).toContain('only http and https');
  expect((await heard({ audio: { url, description: 'A map' } })).reason).toContain('labeled "A map"');
  expect(server.requests).toEqual([]);
});

test('speaks the opening in English, and the rest with espeak-ng', async (context) => {
  needs(context, 'espeak-ng');
  const { source, seconds } = await heard(
    { infos: [{ language: 'es-US', description: 'Esto es una prueba.' }] },
    { speech: undefined },
  );
  expect(source).toBe('speech');
  expect(seconds).toBeGreaterThan(10);
});

test('speaks in the built-in voice when the speech command fails, and says so', async () => {
  const { source, seconds, reason } = await heard({}, { speech: [join(scratch(), 'absent')] });
  expect({ source, reason }).toEqual({ source: 'speech', reason: expect.stringContaining('absent was not found') });
  expect(seconds).toBeGreaterThan(10);
});

test('says what it left out of a long text, and counts only a lost instruction as a cut', async () => {
  const speech = hummingBy({ '*Rain*Go*': 200, '*Rain*': 50, '*Go*': 50, '*': 5 });
  const options = { speech };
  expect(await start({ description: 'Rain. Rain. Rain.', instruction: 'Go.' }, options)).toMatchObject({
    reason: expect.stringContaining('without the end of its description to fit'),
    isCut: false,
  });
  expect(await start({ description: 'Rain. Rain.', instruction: 'Go. Go. Go.' }, options)).toMatchObject({
    reason: expect.stringContaining('description or instruction'),
    isCut: true,
  });
});

describe('with no voice for the primary language', () => {
  const unspoken = { language: 'tlh', description: 'Qapla.' };
  const options = {
    language: 'tlh',
    secondaryLanguages: ['en'],
    speech: hummingBy({ '*Qapla*': 0, '*demonstration*': 3, '*': 1 }),
  };

  test('English airs, once', async () => {
    const { seconds, reason } = await heard({ infos: [unspoken, {}] }, options);
    expect(seconds).toBe(3);
    expect(reason).toMatch(/^in English: speech.*nothing in tlh/);
  });

  test('the English recording airs if there is one', async () => {
    const audio = { bytes: toneFile('wav') };
    expect((await heard({ infos: [unspoken, { audio }] }, options)).source).toBe('recording');
  });

  test('the opening sentence airs if there is no English block', async () => {
    expect(await heard({ infos: [unspoken] }, options)).toMatchObject({
      seconds: 1,
      reason: expect.stringContaining('opening sentence alone'),
    });
  });
});

test('a secondary language that is slow to come does not hold up the primary, and follows the EOM', async () => {
  let respond;
  const url = (await feedServer()).serve('/es', (_, response) => (respond = response));
  const infos = [{}, { language: 'es-US', description: 'Uno.', audio: { url } }];
  const audio = await start({ infos }, { secondaryLanguages: ['es'], patienceMs: 1 });
  expect((await whole(audio)).seconds).toBe(1);
  await until(() => respond);
  respond.end(toneFile('wav'));
  expect(toneSeconds((await audio.afterEom[0].audio).samples, RATE, 440)).toBeCloseTo(2, 0);
});

test('keeps a recording, a stream and speech to two minutes, but not those of an EAN', async () => {
  const url = (await feedServer()).serve('/audio', toneFile('wav', { seconds: 125, rate: RATE }));
  for (const audio of [{ url }, { url, mimeType: STREAM }, null]) {
    for (const [event, seconds] of [
      ['RMT', 120],
      ['EAN', 125],
    ])
      expect((await heard({ event, audio }, { speech: humming(125) })).seconds).toBeCloseTo(seconds, 3);
  }
});

describe('the live stream of an EAN', () => {
  async function live(options = {}) {
    const server = await feedServer();
    const bytes = toneFile('mp3', { seconds: 6 });
    let response;
    const url = server.serve('/live', (_, opened) => (response = opened).write(bytes));
    const breaks = [];
    const audio = await start(
      { event: 'EAN', audio: { url, mimeType: STREAM } },
      { onBreak: (reason) => breaks.push(reason), ...options },
    );
    return { audio, response, bytes, breaks };
  }

  test('starts before its end has been sent, and runs to that end', async () => {
    const { audio, response, bytes, breaks } = await live();
    response.end(bytes);
    expect(toneSeconds((await whole(audio)).samples, RATE, 440)).toBeCloseTo(12, 0);
    expect(breaks).toEqual([]);
  });

  test('ends without an error when it breaks off, so that the EOM follows', async () => {
    const { audio, response, breaks } = await live();
    response.destroy();
    expect((await whole(audio)).seconds).toBeGreaterThanOrEqual(1);
    expect(breaks).toEqual([expect.stringContaining('broke off')]);
  });

  test.for([
    ['ICY 200 OK\r\nicy-name: test\r\n\r\n', 'recording'],
    ['ICY 200 OK\nicy-br:64\n\n', 'recording'],
    ['ICY 401 Service Unavailable\r\n\r\n', 'speech'],
  ])('from a server that answers %j is %s', async ([head, source]) => {
    // A listener joins in the middle of a frame.
    const bytes = toneFile('mp3', { seconds: 6 }).subarray(333);
    const server = createServer({ noDelay: true }, (socket) =>
      socket
        .on('error', () => {})
        .once('data', () => {
          socket.write(head.slice(0, 2), () =>
            setImmediate(() => socket.end(Buffer.concat([Buffer.from(head.slice(2)), bytes]))),
          );
        }),
    );
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close());
    const url = `http://127.0.0.1:${server.address().port}/;`;
    const audio = await heard({ event: 'EAN', audio: { url, mimeType: STREAM } });
    expect(audio.source).toBe(source);
    if (source === 'speech') expect(audio.reason).toContain('401');
    else expect(toneSeconds(audio.samples, RATE, 440)).toBeCloseTo(6, 0);
  });

  test('is hung up on when it is no longer wanted', async () => {
    const wanted = new AbortController();
    const { response, breaks } = await live({ signal: wanted.signal });
    wanted.abort();
    await until(() => response.closed);
    expect(breaks).toEqual([]);
  });
});
