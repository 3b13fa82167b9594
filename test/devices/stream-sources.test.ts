// What a stream's address may lead to: lists, redirects, HLS, odd servers and odd wiring.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, createServer as createRawServer, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Downmix } from '../../src/audio/downmix.js';
import { concat, peakOf } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { decodersFor } from '../../src/devices/child/stream-decoder.js';
import { killGroup, spawnJob } from '../../src/devices/processes.js';
import { scratch } from '../support/cli.js';
import { closedPort, helperProcess, listen, selfSign, until } from '../support/equipment.js';
import { icecast } from '../support/icecast.js';
import { startMonitor } from '../support/monitor.js';
import { needs, ROOT } from '../support/needs.js';
import { alert, header, RATE, stationYaml } from '../support/rehearsal.js';

describe('an address', () => {
  const SOUND = Float32Array.from({ length: RATE }, (_, at) => Math.sin(at / 3) / 2);
  const AUDIO = Buffer.from(wavBytes(SOUND, RATE));
  const SEGMENTS = '#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n/segment.flac\n#EXT-X-ENDLIST\n';
  const flac = () => execFileSync('ffmpeg', '-v error -i - -f flac -'.split(' '), { input: AUDIO });
  const variant = (link, more = '') => `#EXT-X-STREAM-INF:BANDWIDTH=64000${more}\n${link}\n`;
  const rawServer = (head) =>
    listen(
      createRawServer((socket) => socket.once('data', () => socket.end(Buffer.concat([Buffer.from(head), AUDIO])))),
    );

  /** Gives the bytes of audio that the address leads to. */
  async function open(path, list = '', type = 'text/plain') {
    const ports = {
      DEAD: await closedPort(),
      ICY: await rawServer('ICY 200 OK\n\n'),
      SLOPPY: await rawServer('HTTP/1.0 200 OK\nicy name : KXXX\nno colon\n\n'),
    };
    const placed = (text) => text.replace(/HERE|DEAD|ICY|SLOPPY/g, (place) => `http://127.0.0.1:${ports[place]}`);
    const server = createServer(({ url, headers }, response) => {
      const ask = (scheme) => response.writeHead(401, { 'www-authenticate': `${scheme} realm="a", nonce="b"` }).end();
      if (url === '/moved') response.writeHead(302, { location: '/a/list' }).end();
      else if (url === '/basic' && headers.authorization !== `Basic ${btoa('me:word')}`) ask('Basic');
      else if (url === '/digest' && !headers.authorization?.startsWith('Digest')) ask('Digest');
      else if (url === '/cookie' && !headers.cookie)
        response.writeHead(302, { location: url, 'set-cookie': 'a=b; path=/' }).end();
      else if (/^\/(a\/live|basic|digest|cookie)/.test(url)) response.end(AUDIO);
      else if (url === '/inner.pls') response.end('[playlist]\nFile1=/a/live');
      else if (url === '/segment.flac') response.end(flac());
      else if (url === '/segments.m3u8') response.end(SEGMENTS);
      else if (url === '/packed.m3u8') response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(SEGMENTS));
      else if (url === '/page') response.end('<html>Listen live!</html>');
      else if (url.startsWith('/gone')) response.writeHead(404).end();
      else response.writeHead(200, { 'content-type': type }).end(placed(list));
    });
    ports.HERE = await listen(server);
    const address = Object.assign(new URL(placed(path), placed('HERE')), { username: 'me', password: 'word' });
    const { value: decoder } = await decodersFor(address, { format: [], trying() {}, lost() {} }).next();
    const parts = [];
    decoder.audio.on('data', (part) => parts.push(part)).resume();
    await decoder.ended;
    return Buffer.concat(parts);
  }

  test.for([
    ['a plain .m3u', '/a.m3u', 'HERE/a/live'],
    ['an .m3u saved by Notepad', '/a.m3u', '\uFEFF#EXTM3U\r\n#EXTINF:-1,KXXX\r\n\r\nHERE/a/live?a=b \r\n'],
    ['a relative name after a comment', '/a/b.M3U?c', '# Estación\nlive\n'],
    ['a .pls', '/a.pls', '[playlist]\nNumberOfEntries=1\nFile1=HERE/a/live?a=b\nTitle1=KXXX\nLength1=-1\n'],
    ['a .pls under any name, to SHOUTcast', '/tunein?id=1', '\n[Playlist]\r\nfile1 = ICY/;\r\n'],
    ['a list known by its type, after a redirect', '/moved', 'live', 'audio/x-mpegurl'],
    ['a list whose first streams fail', '/a.m3u', 'mms://a/b\nDEAD/live\nHERE/gone\nHERE/page\nHERE/a/live'],
    ['a list in a list', '/a.m3u', 'HERE/inner.pls'],
    ['a list whose stream wants the same password', '/a.m3u', 'HERE/basic'],
    ['audio with the name of a list', '/a/live.m3u'],
    ['a server with sloppy headers', 'SLOPPY/live'],
    ['digest sign-in', '/digest'],
    ['a redirect that sets a cookie', '/cookie'],
    ['a gzipped HLS playlist', '/packed.m3u8'],
    ['HLS whose backup is dead', '/a.m3u8', `#EXTM3U\n${variant('/segments.m3u8')}${variant('DEAD/a.m3u8')}`],
    [
      'HLS whose subtitles are gone',
      '/a.m3u8',
      `#EXTM3U\n#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="a",URI="/gone.m3u8"\n${variant('/segments.m3u8', ',SUBTITLES="s"')}`,
    ],
  ])('leads to the audio by way of %s', async ([, ...address], context) => {
    needs(context, 'ffmpeg');
    const audio = await open(...address);
    expect(audio.equals(AUDIO.subarray(44))).toBe(true);
  });

  test.for([
    ['', 'names no http'],
    ['#EXTM3U\nfile:///music/a.mp3', 'names no http'],
    ['<html>\n<p>Not here</p>\n</html>', 'names no http'],
    ['HERE/gone\nDEAD/live', '404'],
    ['a.m3u\na.m3u', 'more than 20'],
    ['live.mpd', 'it is DASH'],
  ])('fails with the cause if its list is %j', ([list, cause], context) => {
    // The others are refused before any stream is tried.
    if (cause === '404') needs(context, 'ffmpeg');
    return expect(open('/a.m3u', list)).rejects.toThrow(cause);
  });
});

test("a stream's process waits for a slow address as long as the box would", async () => {
  const serve = `const server = http.createServer((_, response) => response.end());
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
  const stream = { url: `http://localhost:${port}/a.m3u`, channels: 1 };
  const job = spawnJob({ type: 'capture', settings: { rate: RATE, bufferFrames: 512 }, stream, channels: [1] });
  vi.unstubAllEnvs();
  onTestFinished(() => (killGroup(job), void other.close()));
  const reports = [];
  job.on('message', (report) => reports.push(report));
  expect(await until(() => reports.at(-1)?.reason)).toContain('its list names no');
});

test('a leg that is reversed only after an hour of program does not cancel what follows', () => {
  const leg = Float32Array.of(0.5, -0.5);
  const downmix = new Downmix(leg.length);
  for (let block = 0; block < 36_000; block++) downmix.push([leg, leg]);
  const peaks = [1, 2, 3, 4].map(() => peakOf(downmix.push([leg, leg.map((sample) => -sample)])));
  expect(peaks.slice(2)).toEqual([0.5, 0.5]);
});

test('inputs hear alerts through bursts, pauses, jingles, reversed legs and HLS, and refuse what https does not vouch for', async (context) => {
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
    `-map 0 -af apad=whole_dur=60 -b:a ${2 * 8 * bytesPerSecond} paused.mp3`,
    '-map 1 -t 3 jingle.mp3',
    '-map 1 -t 6 -c:a aac -f hls -hls_time 1 -hls_list_size 0 holed.m3u8',
  ];
  execFileSync('ffmpeg', `-v error -i dmo.wav -i late.wav ${outputs.join(' ')}`.split(' '), { cwd: folder });

  rmSync(join(folder, 'holed3.ts'));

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
  /** The network holds up the rest of the header for 6 s. */
  function paused(response) {
    const mp3 = readFileSync(join(folder, 'paused.mp3'));
    response.write(mp3.subarray(0, 3 * 2 * bytesPerSecond));
    const timer = setTimeout(() => response.write(mp3.subarray(3 * 2 * bytesPerSecond)), 9000);
    response.on('close', () => clearTimeout(timer));
  }
  function serve({ url, headers }, response) {
    const { pathname, searchParams } = new URL(url, 'http://a');
    const [to, file] = [searchParams.get('to'), join(folder, pathname)];
    if (pathname === '/live') return live(response);
    if (pathname === '/paused') return paused(response);
    if (pathname === '/list.m3u') return response.end(searchParams.getAll('to').join('\n'));
    if (pathname === '/moved') return response.writeHead(302, { location: to }).end();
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
    paused: `${plain}/paused`,
    jingle: `${ours}/list.m3u?to=jingle.mp3&to=reversed.ogg`,
    keyed: `${ours}/master.m3u8`,
    ranges: `${ours}/ranges.m3u8`,
  };
  const refused = {
    untrusted: [`${ours}/list.m3u?to=${untrusted}/dmo.wav`, 'certificate'],
    misnamed: [`${ours}/moved?to=${ours.replace('127.0.0.1', 'localhost')}/dmo.wav`, "does not match certificate's"],
    clear: [`${ours}/list.m3u?to=${plain}/dmo.wav`, `its list leads from https to ${plain}, which is not secure`],
    moved: [`${ours}/moved?to=${plain}/live`, `it redirects from https to ${plain}, which is not secure`],
  };
  /** Each has a box of its own, so that the retries of the one do not slow the other. */
  function start(urls) {
    const inputs = Object.entries(urls).map(([name, url]) => ({ name, url: [url].flat()[0] }));
    const path = join(scratch(), 'station.yaml');
    writeFileSync(path, stationYaml({ inputs, output: undefined, rules: [{ events: ['DMO'], action: 'log' }] }));
    return startMonitor(path, trusting);
  }
  const [box, refusing] = await Promise.all([start({ ...heard, holed: `${plain}/holed.m3u8` }), start(refused)]);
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
  expect(box.all({ kind: 'input-down', subject: 'paused' })).toEqual([]);
  await box.event({ kind: 'lost-samples' });
  expect([...new Set(box.all({ kind: 'lost-samples' }).map(({ subject }) => subject))]).toEqual(['holed']);
  expect(Math.max(...levels) - Math.min(...levels)).toBeLessThan(2);
});

test("the manual's Icecast settings bring listeners back after a restart, and leave the program alone", async (context) => {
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
