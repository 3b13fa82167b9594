// Network streams as inputs and program, and a command as the output.
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { StreamPacer } from '../../src/devices/child/stream-pacer.js';
import { parseConfig } from '../../src/config/load.js';
import { toneSeconds } from '../support/cap.js';
import { scratch } from '../support/cli.js';
import { helperProcess, listen, selfSign, until } from '../support/equipment.js';
import { icecast } from '../support/icecast.js';
import { startMonitor } from '../support/monitor.js';
import { needs } from '../support/needs.js';
import { direwolf } from '../support/outside.js';
import { alert, header, RATE, stationYaml } from '../support/rehearsal.js';

const QUIETLY = ['-nostdin', '-v', 'error'];
const PROGRAM_HZ = 400;

function startStation(changes, folder = scratch(), options = {}) {
  const output = changes.output && { device: undefined, ...changes.output };
  writeFileSync(join(folder, 'station.yaml'), stationYaml({ ...changes, output }));
  return startMonitor(join(folder, 'station.yaml'), options);
}

/** Serves two seconds of audio over TLS while it is open, with a certificate that `folder` is given. */
async function shortStream(folder) {
  const stream = { isOpen: false, trusting: selfSign(folder) };
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(folder, name)));
  const server = createServer({ key, cert }, (request, response) => {
    const audio = wavBytes(new Float32Array(2 * RATE), RATE);
    if (stream.isOpen) response.writeHead(200, { 'content-length': audio.length }).end(audio);
    else response.writeHead(404).end();
  });
  return Object.assign(stream, { port: await listen(server) });
}

test('Icecast carries the program in and our output out, where an outside decoder reads the relay', async (context) => {
  needs(context, 'atest', 'sox');
  const [server, folder] = [await icecast(context), scratch()];
  const studioTone = ['-re', '-f', 'lavfi', '-i', `sine=${PROGRAM_HZ}:r=44100`];
  helperProcess('ffmpeg', [...QUIETLY, ...studioTone, ...server.encoder('studio')]);
  await server.mounted('studio');
  // The source waits for the test, and then gives its alert as fast as the box will take it.
  const dmo = header('DMO', { issued: Date.now() });
  writeFileSync(join(folder, 'dmo.raw'), wavBytes(alert(dmo), RATE).subarray(44));
  const source = `cd '${folder}'; until [ -e go ]; do head -c 1600 /dev/zero; sleep 0.1; done; cat dmo.raw /dev/zero`;
  const raw = ['-f', 's16le', '-ar', '44100', '-ac', '2', '-probesize', '32', '-i', '-'];
  const box = await startStation(
    {
      inputs: [
        { name: 'lp1', command: ['sh', '-c', source], rate: RATE },
        { name: 'air', url: server.url('air'), air_monitor: true },
      ],
      output: {
        command: ['ffmpeg', ...QUIETLY, ...raw, ...server.encoder('air')],
        program: { url: server.url('studio') },
      },
      devices: { rate: 44_100 },
    },
    folder,
  );
  await server.mounted('air');
  const recording = join(folder, 'listener.mp3');
  const heard = [];
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const { body } = await fetch(server.url('air'), { signal: stop.signal });
  void body.pipeTo(new WritableStream({ write: (bytes) => void heard.push(bytes) })).catch(() => {});
  const stands = (kind) =>
    box.all({ kind, subject: kind === 'input-down' ? 'air' : undefined }).at(-1)?.state === 'raised';
  await until(() => !stands('input-down') && !stands('programme-down'));
  writeFileSync(join(folder, 'go'), '');

  expect(await box.event({ type: 'confirmation' })).toMatchObject({ input: 'air', sender: 'KXXX/FM', problems: [] });
  await box.event({ type: 'transmit', outcome: 'complete' });
  const bytesAtEnd = heard.reduce((sum, { length }) => sum + length, 0);
  await until(() => heard.reduce((sum, { length }) => sum + length, 0) > bytesAtEnd + 48_000);
  writeFileSync(recording, Buffer.concat(heard));
  const bursts = direwolf(recording);
  expect(bursts.filter((text) => text === dmo.replace('KYYY/AM', 'KXXX/FM')).length).toBeGreaterThanOrEqual(2);
  expect(bursts.at(-1)).toBe('NNNN');
  const { ended } = helperProcess('sox', [
    recording,
    '-r',
    `${RATE}`,
    '-c',
    '1',
    '-e',
    'float',
    join(folder, 'air.raw'),
  ]);
  await ended;
  const samples = new Float32Array(new Uint8Array(readFileSync(join(folder, 'air.raw'))).buffer);
  expect(toneSeconds(samples, RATE, PROGRAM_HZ)).toBeGreaterThan(0.5);
});

test('a stream or an output command that fails has its alarm and is tried again, with no secret in the log', async (context) => {
  needs(context, 'ffmpeg', 'openssl');
  const folder = scratch();
  const page = await listen(createHttpServer((request, response) => response.end('<html>Listen live!</html>')));
  const [known, unknown] = [await shortStream(folder), await shortStream(scratch())];
  unknown.isOpen = true;
  const inputs = Object.entries({ known, unknown }).map(([name, { port }]) => ({
    name,
    url: `https://me:s3cret@127.0.0.1:${port}/s3cret?key=s3cret`,
  }));
  inputs.push({ name: 'page', url: `http://127.0.0.1:${page}/` });
  // It is refused until the test says otherwise, and then takes three seconds of audio and hangs.
  const refusal = 'echo "icecast://source:s3cret@example.org/s3cret: refused" >&2; exit 3';
  const encoder = `[ -e '${folder}/go' ] || { ${refusal}; }; head -c ${3 * 4 * 48_000} >/dev/null; sleep 600`;
  const box = await startStation(
    { inputs, output: { command: ['sh', '-c', encoder] }, devices: {} },
    folder,
    known.trusting,
  );
  const reasonOf = async (fields, nth = 1) => (await box.event({ state: 'raised', ...fields }, nth)).reason;
  expect(await reasonOf({ subject: 'known' })).toBe(`stream "127.0.0.1:${known.port}": Server returned 404 Not Found`);
  expect(await reasonOf({ subject: 'unknown' })).toContain('certificate');
  expect(await reasonOf({ subject: 'page' })).toContain('it is not audio');
  expect(await reasonOf({ kind: 'output-down' })).toBe(
    'command "sh": it ended with status 3: icecast://example.org: refused',
  );

  known.isOpen = true;
  writeFileSync(join(folder, 'go'), '');
  expect(await reasonOf({ subject: 'known', kind: 'input-down' }, 2)).toContain('the server ended it');
  expect(await reasonOf({ kind: 'output-down' }, 2)).toContain('command "sh" is dead or hung');
  expect(box.all({ subject: 'unknown', state: 'cleared' })).toEqual([]);
  expect(JSON.stringify(box.events)).not.toContain('s3cret');
});

describe('the pacer', () => {
  /** A sender at `speed` sends each second's audio in one piece, after a burst of `burst` seconds. */
  function run({ seconds, speed = 1, burst = 4, stall = [0, 0] }) {
    const pacer = new StreamPacer(100, 10);
    const played = [];
    let [sent, longestGapMs, lastMs] = [0, 0, 0];
    for (let ms = 0; ms < seconds * 1000; ms += 50) {
      const isStalled = ms >= stall[0] * 1000 && ms < stall[1] * 1000;
      while (!isStalled && !pacer.isFull && sent < 100 * (burst + (speed * ms) / 1000)) {
        pacer.push(
          Int16Array.from({ length: 100 }, () => sent++),
          ms,
        );
      }
      for (const block of pacer.pull(ms)) {
        played.push(...block);
        [longestGapMs, lastMs] = [Math.max(longestGapMs, ms - lastMs), ms];
      }
    }
    const isWhole = played.every((sample, index) => (sample & 0xffff) === (index & 0xffff));
    return { isWhole, longestGapMs, playedSeconds: played.length / 100, heldSeconds: (sent - played.length) / 100 };
  }

  test.for([0.9998, 1.0002])('follows a clock that runs at %f for hours, with no gap and no backlog', (speed) => {
    const { isWhole, longestGapMs, heldSeconds } = run({ seconds: 20_000, speed });
    expect(isWhole).toBe(true);
    expect(longestGapMs).toBeLessThan(200);
    expect(heldSeconds).toBeLessThan(5.5);
  });

  test('rides out a pause, and loses nothing in a longer one', () => {
    expect(run({ seconds: 30, stall: [10, 13] }).longestGapMs).toBeLessThan(200);
    expect(run({ seconds: 30, stall: [10, 16] })).toMatchObject({ isWhole: true });
  });

  test('holds a file that is served at once to real time', () => {
    const { playedSeconds, heldSeconds } = run({ seconds: 20, burst: 3600 });
    expect(playedSeconds).toBeCloseTo(20, 0);
    expect(heldSeconds).toBeLessThan(32);
  });
});

test.for([
  [{ inputs: [{ name: 'a', url: 'rtsp://me:secret@example.org' }] }, 'starts with http:// or https://'],
  [{ inputs: [{ name: 'a', device: 'http://me:secret@example.org' }] }, 'Write a stream as url'],
  [{ inputs: [{ name: 'a', url: 'http://example.org/secret', rate: 8000 }] }, 'tells its own rate'],
  [{ inputs: [{ name: 'a', url: 'http://example.org/secret', device: 'rx' }] }, 'one of a device'],
  [{ output: { command: ['encode', 'secret'] } }, 'not both'],
  [{ output: { device: 'icecast://me:secret@example.org' } }, 'give an encoder as command'],
  [{ output: { program: 'ftp://example.org/secret' } }, 'starts with http://'],
])('%j is refused, without its secret', ([changes, message]) => {
  const read = () => parseConfig(stationYaml(changes), 'station.yaml');
  expect(read).toThrow(message);
  expect(read).not.toThrow('secret');
});
