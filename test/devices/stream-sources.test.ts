// What a stream's address may lead to: lists, redirects, HLS, odd servers and odd wiring.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, createServer as createRawServer, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Downmix } from '../../src/audio/downmix.js';
import { concat, peakOf } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { StreamSource } from '../../src/devices/child/stream-source.js';
import { killGroup, spawnJob } from '../../src/devices/processes.js';
import { scratch } from '../support/cli.js';
import { closedPort, helperProcess, listen, selfSign, until } from '../support/equipment.js';
import { icecast } from '../support/icecast.js';
import { startMonitor } from '../support/monitor.js';
import { needs, ROOT } from '../support/needs.js';
import { alert, header, RATE, stationYaml } from '../support/rehearsal.js';

describe('an address', () => {
  const AUDIO = Buffer.from('#\x00\xff\xfb'.repeat(100), 'latin1');

  async function open(path, list, type = 'text/plain') {
    const dead = `http://127.0.0.1:${await closedPort()}`;
    const icy = createRawServer((socket) => socket.end(Buffer.concat([Buffer.from('ICY 200 OK\n\n'), AUDIO])));
    const places = { DEAD: dead, ICY: `http://127.0.0.1:${await listen(icy)}` };
    const server = createServer(({ url }, response) => {
      const text = list.replace(/HERE|DEAD|ICY/g, (place) => places[place]);
      if (url === '/moved') response.writeHead(302, { location: '/a/list' }).end();
      else if (url.startsWith('/a/live')) response.end(AUDIO);
      else if (url === '/inner.pls') response.end('[playlist]\nFile1=/a/live');
      else if (url === '/gone') response.writeHead(404).end();
      else response.writeHead(200, { 'content-type': type }).end(text);
    });
    places.HERE = `http://127.0.0.1:${await listen(server)}`;
    return buffer((await new StreamSource(places.HERE + path).open()).body);
  }

  test.for([
    ['a plain .m3u', '/a.m3u', 'HERE/a/live'],
    ['an .m3u saved by Notepad', '/a.m3u', '\uFEFF#EXTM3U\r\n#EXTINF:-1,KXXX\r\n\r\nHERE/a/live?a=b \r\n'],
    ['a relative name after a comment', '/a/b.M3U?c', '# Estación\nlive\n'],
    ['a .pls', '/a.pls', '[playlist]\nNumberOfEntries=1\nFile1=HERE/a/live?a=b\nTitle1=KXXX\nLength1=-1\n'],
    ['a .pls under any name, to SHOUTcast', '/tunein?id=1', '\n[Playlist]\r\nfile1 = ICY/;\r\n'],
    ['a list known by its type, after a redirect', '/moved', 'live', 'audio/x-mpegurl'],
    ['a list whose first streams fail', '/a.m3u', 'mms://a/b\nDEAD/live\nHERE/gone\nHERE/a/live'],
    ['a list in a list', '/a.m3u', 'HERE/inner.pls'],
    ['audio with the name of a list', '/a/live.m3u', ''],
  ])('leads to the audio by way of %s', async ([, ...list]) => expect(await open(...list)).toEqual(AUDIO));

  test.for([
    ['', 'names no http'],
    ['#EXTM3U\nfile:///music/a.mp3', 'names no http'],
    ['<html>\n<p>Not here</p>\n</html>', 'names no http'],
    ['HERE/gone\nDEAD/live', 'HTTP 404'],
    ['a.m3u\na.m3u', 'more than 10'],
  ])('fails with the cause if its list is %j', ([list, cause]) => expect(open('/a.m3u', list)).rejects.toThrow(cause));
});

test("a stream's process waits for a slow address as long as the box would", async () => {
  const serve = `const server = http.createServer((_, response) => response.writeHead(418).end());
    server.listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => process.send(server.address().port));`;
  const { child: slow } = helperProcess(process.execPath, ['-e', serve], {
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const [port] = await once(slow, 'message');
  const other = createServer((_, response) => response.writeHead(503).end()).listen(port, '127.0.0.2');
  // With its queue full the server drops our first packet, and the second follows a second later.
  slow.kill('SIGSTOP');
  await Promise.all(
    [1, 2].map(() =>
      once(
        connect(port, '127.0.0.1').on('error', () => {}),
        'connect',
      ),
    ),
  );
  const resolver = join(scratch(), 'resolver.cjs');
  writeFileSync(
    resolver,
    `require('dns').lookup = (name, options, done) => {
      setTimeout(() => process.kill(${slow.pid}, 'SIGCONT'), 300);
      done(null, ['127.0.0.1', '127.0.0.2'].map((address) => ({ address, family: 4 })));
    };`,
  );
  vi.stubEnv('NODE_OPTIONS', `--require ${resolver}`);
  setDefaultAutoSelectFamilyAttemptTimeout(9000);
  const stream = { url: `http://slow.test:${port}/`, channels: 1 };
  const job = spawnJob({ type: 'capture', settings: { rate: RATE, bufferFrames: 512 }, stream, channels: [1] });
  vi.unstubAllEnvs();
  onTestFinished(() => (killGroup(job), void other.close()));
  const reports = [];
  job.on('message', (report) => reports.push(report));
  expect(await until(() => reports.at(-1)?.reason)).toContain('HTTP 418');
});

test('a leg that is reversed only after an hour of programme does not cancel what follows', () => {
  const leg = Float32Array.of(0.5, -0.5);
  const downmix = new Downmix(leg.length);
  for (let block = 0; block < 36_000; block++) downmix.push([leg, leg]);
  const peaks = [1, 2, 3, 4].map(() => peakOf(downmix.push([leg, leg.map((sample) => -sample)])));
  expect(peaks.slice(2)).toEqual([0.5, 0.5]);
});

test('inputs hear alerts through bursts, reversed legs and HLS, and refuse what https does not vouch for', async (context) => {
  needs(context, 'ffmpeg', 'openssl');
  const [folder, stranger] = [scratch(), scratch()];
  const trusting = selfSign(folder);
  selfSign(stranger);
  const dmo = header('DMO', { issued: Date.now() });
  const sound = alert(dmo).subarray(0, 6 * RATE);
  writeFileSync(join(folder, 'dmo.wav'), wavBytes(sound, RATE));
  const [burstSeconds, bytesPerSecond] = [30, 4000];
  writeFileSync(join(folder, 'late.wav'), wavBytes(concat([new Float32Array(24 * RATE), sound]), RATE));
  writeFileSync(join(folder, 'key.bin'), '0123456789abcdef');
  writeFileSync(join(folder, 'key.txt'), 'key.bin\nkey.bin\n');
  const outputs = [
    '-map 0 -af pan=stereo|c0=c0|c1=-1*c0 -c:a libopus reversed.ogg',
    '-map 0 -c:a aac -f hls -hls_key_info_file key.txt -master_pl_name master.m3u8 keyed.m3u8',
    '-map 0 -c:a aac -f hls -hls_segment_type fmp4 -hls_flags single_file ranges.m3u8',
    `-map 1 -af apad=whole_dur=120 -b:a ${8 * bytesPerSecond} late.mp3`,
  ];
  execFileSync('ffmpeg', `-v error -i dmo.wav -i late.wav ${outputs.join(' ')}`.split(' '), { cwd: folder });

  let liveSeconds = 0;
  function live(response) {
    const mp3 = readFileSync(join(folder, 'late.mp3'));
    const byNow = () => (burstSeconds + liveSeconds) * bytesPerSecond;
    response.write(mp3.subarray(0, byNow()));
    const timer = setInterval(() => {
      liveSeconds += 0.25;
      response.write(mp3.subarray(byNow() - bytesPerSecond / 4, byNow()));
    }, 250);
    response.on('close', () => clearInterval(timer));
  }
  function serve({ url, headers }, response) {
    const { pathname, searchParams } = new URL(url, 'http://a');
    const [to, file] = [searchParams.get('to'), join(folder, pathname)];
    if (pathname === '/live') return live(response);
    if (pathname === '/moved') return response.writeHead(302, { location: to }).end();
    if (to) return response.end(`#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n${to}\n`);
    if (!existsSync(file)) return response.writeHead(404).end();
    const whole = readFileSync(file);
    const [, first, last] = /(\d+)-(\d+)/.exec(headers.range)?.map(Number) ?? [];
    if (!last) return response.end(whole);
    response.writeHead(206, { 'content-range': `bytes ${first}-${last}/${whole.length}` });
    response.end(whole.subarray(first, last + 1));
  }
  const secure = async (keys) => {
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(keys, name)));
    return `https://127.0.0.1:${await listen(createSecureServer({ key, cert }, serve))}`;
  };
  const [ours, untrusted] = [await secure(folder), await secure(stranger)];
  const plain = `http://127.0.0.1:${await listen(createServer(serve))}`;
  const heard = {
    live: `${plain}/live`,
    reversed: `${plain}/moved?to=${ours}/reversed.ogg`,
    keyed: `${ours}/master.m3u8`,
    ranges: `${ours}/ranges.m3u8`,
  };
  const refused = {
    untrusted: [`${ours}/a.m3u8?to=${untrusted}/keyed0.ts`, 'self-signed certificate'],
    misnamed: [`${ours}/a.m3u8?to=${ours.replace('127.0.0.1', 'localhost')}/keyed0.ts`, "does not match certificate's"],
    clear: [`${ours}/a.m3u8?to=${plain}/keyed0.ts`, `its list leads from https to ${plain}, which is not secure`],
    missing: [`${ours}/a.m3u8?to=gone.ts`, 'HTTP 404 for a part of it'],
    moved: [`${ours}/moved?to=${plain}/live`, `it redirects from https to ${plain}, which is not secure`],
  };
  /** Each has a box of its own, so that the retries of the one do not slow the other. */
  function start(urls) {
    const inputs = Object.entries(urls).map(([name, url]) => ({ name, url: [url].flat()[0] }));
    const path = join(scratch(), 'station.yaml');
    writeFileSync(path, stationYaml({ inputs, output: undefined, rules: [{ events: ['DMO'], action: 'log' }] }));
    return startMonitor(path, trusting);
  }
  const [box, refusing] = await Promise.all([start(heard), start(refused)]);
  for (const [subject, [, cause]] of Object.entries(refused)) {
    expect((await refusing.event({ kind: 'input-down', subject })).reason).toContain(cause);
  }
  await refusing.stop();
  const levels = [];
  for (const input of Object.keys(heard)) {
    levels.push((await box.event({ type: 'header', input, header: dmo, validation: 'valid' })).levelDbfs);
    // At the pace of the clock, the header would not even have begun.
    if (input === 'live') expect(liveSeconds).toBeLessThan(24);
  }
  expect(Math.max(...levels) - Math.min(...levels)).toBeLessThan(2);
});

test("the manual's Icecast settings bring listeners back after a restart, and leave the programme alone", async (context) => {
  const [, manual] = /```xml([^`]*)/.exec(readFileSync(join(ROOT, 'docs/streams.md'), 'utf8'));
  const noOverride = '<mount><mount-name>/stuck</mount-name><fallback-mount>/studio</fallback-mount></mount>';
  const server = await icecast(context, manual + noOverride);
  const [studio, air, stuck] = ['studio', 'air', 'stuck'].map((mount) => server.source(mount));
  await Promise.all([studio.start(), air.start(), stuck.start()]);
  await server.mounted('bypass');
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const hearing = {};
  for (const mount of ['studio', 'air', 'stuck']) {
    const { body } = await fetch(server.url(mount), { signal: stop.signal });
    const write = (bytes) => void (hearing[mount] = /.*<(\w+)>/.exec(Buffer.from(bytes).toString())?.[1]);
    void body.pipeTo(new WritableStream({ write })).catch(() => {});
  }
  await until(() => hearing.air === 'air' && hearing.stuck === 'stuck');
  for (const source of [air, stuck]) source.stop();
  await until(() => hearing.air === 'studio' && hearing.stuck === 'studio');
  await stuck.start();
  await air.start();
  await until(() => hearing.air === 'air');
  Object.assign(hearing, { studio: undefined, stuck: undefined });
  await until(() => hearing.studio && hearing.stuck);
  expect(hearing).toMatchObject({ studio: 'studio', stuck: 'studio' });
});
