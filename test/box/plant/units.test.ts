// A certified unit's feed: reading it, and what its word leads to.
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { wavBytes } from '../../../src/audio/write.js';
import { SageReader } from '../../../src/box/units/sage-reader.js';
import { readUnit } from '../../../src/box/units/unit-line.js';
import { reportText } from '../../../src/journal/printout.js';
import { endec, scratch } from '../../support/cli.js';
import { monitor, reportOf, say, source, unit } from '../../support/cluster.js';
import { closedPort, listen, serialLine, until } from '../../support/equipment.js';
import { needs } from '../../support/needs.js';
import { alert, header, RATE, rehearse, stage, stationYaml } from '../../support/rehearsal.js';

const RMT = header('RMT', { sender: 'SAGE' });
const UNPADDED = RMT.replace(/ +-$/, '-');
const news = (first, text = UNPADDED) =>
  `<ENDECSTART>\r\n${first}\r\nA test. Not local: at all.\r\n${text}\r\n<ENDECEND>\r\n`;
const SENT = news('Local Alert sent at 03/04/26 10:05:00');
const bytes = (text) => Buffer.from(text, 'latin1');
const FEEDS = [
  [`local:${UNPADDED}\r\nA test.\r\n`, 'sent'],
  [`MATCH: ${RMT}\r\nA test.\r\n`, 'heard'],
  [`nomatch:${RMT}\r\n`, 'unwanted'],
  [`dup:${UNPADDED.slice(0, -1)}\r\nThe words follow.\r\n`, 'duplicate'],
  [SENT, 'sent'],
  [SENT.replaceAll('\r\n', ''), 'sent'],
  [news('Alert Received at 03/04/26 10:00:09'), 'heard'],
  [`${'\xAB'.repeat(16)}${RMT}`, 'sent'],
];

describe('reading', () => {
  test('finds every report, however the feed is wrapped, cut up and littered', () => {
    const litter = fc.uint8Array({ maxLength: 20 }).map((noise) => Buffer.from(noise.map((byte) => byte % 9 || 0xff)));
    const lines = fc.array(fc.tuple(litter, fc.constantFrom(...FEEDS), fc.nat()), { minLength: 1 });
    fc.assert(
      fc.property(lines, fc.integer({ min: 1, max: 300 }), (parts, size) => {
        const wrapped = (text, at) => (at > text.indexOf('SAGE') ? text : `${text.slice(0, at)}\r\n${text.slice(at)}`);
        const all = Buffer.concat(
          parts.flatMap(([noise, [text], at]) => [noise, bytes(wrapped(text, at % text.length))]),
        );
        const reader = new SageReader();
        const reports = [];
        for (let at = 0; at < all.length; at += size) reports.push(...reader.push(all.subarray(at, at + size)));
        expect(reports).toMatchObject(parts.map(([, [, says]]) => ({ header: RMT, says })));
      }),
    );
  });

  test.for([RMT, `local:${RMT.replace('016001', '0160')}`, `local:\r\n${'x'.repeat(1e6)}${RMT}`])(
    'takes nothing from a bare or a damaged header (%#)',
    (text) => expect(new SageReader().push(bytes(`${text}\r\nSome words.`))).toEqual([]),
  );

  test('a flood and a wrong speed raise an alarm, which a good report clears', async () => {
    const scene = await stage({ config: { units: [unit('sage')] }, record: false });
    const standing = () => scene.status().alarms.map(({ reason }) => reason);
    for (let place = 100; place < 400; place++)
      say(scene, 'sage', 'match', header('RWT', { locations: [`016${place}`] }));
    expect([scene.all({ type: 'unit' }).length, standing()]).toEqual([60, [expect.stringContaining('over 60')]]);
    say(await scene.until(61), 'sage', 'match', RMT);
    expect(standing()).toEqual([]);
    scene.box.units[0].bytes(Buffer.alloc(300, 0xf8));
    expect(standing()).toEqual([expect.stringContaining('baud')]);
  });
});

describe('its word', () => {
  test('airs nothing, and does not keep a copy from a source off the air', async () => {
    const scene = await stage({ config: { units: [unit('sage')] }, plays: [['lp1', alert(header('DMO')), 20]] });
    say(scene, 'sage', 'local', header('DMO'));
    expect((await scene.until(20)).aired()).toEqual([]);
    expect((await scene.until(45)).aired()).toEqual(['DMO', 'EOM']);
  });

  const beside = (inputs) => ({ output: undefined, inputs: [source('lp1'), ...inputs], units: [unit('sage')] });

  test('with no air monitor is reported as unconfirmed, and its silence raises not-sent', async () => {
    const plays = [
      ['lp1', alert(header('RMT'))],
      ['lp1', alert(header('DMO')), 20],
    ];
    const scene = await rehearse(40, { config: beside([]), plays, record: false });
    say(scene, 'sage', 'local', RMT);
    say(scene, 'sage', 'nomatch', header('DMO'));
    const report = reportOf(await scene.until(1000));
    expect(report.required).toMatchObject([{ status: 'unconfirmed' }]);
    expect(report.alarms).toMatchObject([{ kind: 'not-sent', reason: expect.stringContaining('none of its filters') }]);
  });

  test('is not held against it while its feed is down', async () => {
    const scene = await stage({
      config: beside([monitor('air')]),
      plays: [['lp1', alert(header('DMO'))]],
      record: false,
    });
    scene.box.units[0].down('unplugged');
    (await scene.until(100)).box.units[0].up();
    const [{ reason }] = (await scene.until(1000)).all({ kind: 'not-heard' });
    expect(reason).toContain('the feed from sage was down');
  });

  test('is not missed while its feed is down, if the air has the alert', async () => {
    const plays = ['lp1', 'air'].map((input, index) => [
      input,
      alert(header('DMO', index ? { sender: 'KXXX' } : {})),
      20 * index,
    ]);
    const scene = await stage({ config: beside([monitor('air')]), plays, record: false });
    scene.box.units[0].down('unplugged');
    (await scene.until(100)).box.units[0].up();
    const { airMonitors } = reportOf(await scene.until(1000));
    expect([scene.alarms(), airMonitors[0].units]).toEqual([['unit-down'], [{ unit: 'sage', status: 'unknown' }]]);
  });

  test('is not gainsaid by a monitor that could not listen', async () => {
    const scene = await stage({
      config: beside([monitor('air')]),
      plays: [['lp1', alert(header('RMT'))]],
      record: false,
    });
    scene.box.inputs[1].down('unplugged');
    say(await scene.until(30), 'sage', 'local', RMT);
    expect(reportOf(await scene.until(200)).required).toMatchObject([{ status: 'unconfirmed' }]);
    expect(scene.entries.filter(({ link }) => link)).toEqual([]);
  });

  test('that it sent its own weekly test must be borne out by the air', async () => {
    const scene = await stage({ config: beside([monitor('air')]), record: false });
    say(scene, 'sage', 'local', header('RWT'));
    expect(reportText(reportOf(await scene.until(200)))).toMatch(
      /none of our sources\s+sage +sent .*\s+air +NOT HEARD +due by \S+ 10:02:00/,
    );
  });
});

test.for([
  ['decoder', `match:${header('RMT')}\r\nlocal:${UNPADDED}\r\nA test.\r\n`],
  ['news-feed', SENT],
])('a rehearsal reads a %s feed from a capture', ([format, capture]) => {
  const cwd = scratch();
  const inputs = [source('lp1'), monitor('air')];
  writeFileSync(
    join(cwd, 'station.yaml'),
    stationYaml({ output: undefined, inputs, units: [unit('sage', undefined, format)] }),
  );
  writeFileSync(join(cwd, 'rmt.wav'), wavBytes(alert(header('RMT')), RATE));
  writeFileSync(join(cwd, 'quiet.wav'), wavBytes(new Float32Array(RATE), RATE));
  writeFileSync(join(cwd, 'feed.txt'), capture);
  const plays = ['--play', 'lp1=rmt.wav@20s', 'sage=feed.txt', 'air=quiet.wav'];
  const { events } = endec(['rehearse', '--start', '2026-03-04T17:00', '--for', '2h', ...plays, '--json'], { cwd });
  expect(events.find(({ says }) => says === 'sent').time).toBe(
    `2026-03-04T17:0${format === 'decoder' ? 0 : 5}:00.000Z`,
  );
  expect(events.filter(({ type }) => type === 'alarm')).toMatchObject([
    { kind: 'not-heard', reason: expect.stringContaining('sage says that it sent it, but the air did not have it') },
  ]);
});

test('a rehearsal blames no monitor or unit that was given no file, and refuses a file that is no capture', () => {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'station.yaml'),
    stationYaml({ output: undefined, inputs: [source('lp1'), monitor('air')], units: [unit('sage')] }),
  );
  writeFileSync(join(cwd, 'rmt.wav'), wavBytes(alert(header('RMT')), RATE));
  const run = (...plays) =>
    endec(['rehearse', '--start', '2026-03-04T17:00', '--for', '2h', '--report', '--json', '--play', ...plays], {
      cwd,
    });
  const { events } = run('lp1=rmt.wav');
  expect([events.filter(({ link }) => link), events.at(-1).required[0].status]).toEqual([[], 'unconfirmed']);
  expect(run('sage=station.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no report from a unit'),
  });
});

describe('the line', () => {
  function read(line) {
    const stop = new AbortController();
    const feed = { text: '', states: [], up: () => feed.states.push('up'), down: (why) => feed.states.push(why) };
    void readUnit(line, { ...feed, bytes: (chunk) => (feed.text += chunk) }, stop.signal);
    onTestFinished(() => stop.abort());
    return feed;
  }

  test('by TCP is read from a server that comes up late and hangs up', async () => {
    const port = await closedPort();
    const feed = read({ host: '127.0.0.1', port });
    expect(await until(() => feed.states[0])).toContain('ECONNREFUSED');
    await listen(
      createServer((socket) => socket.end('word ')),
      port,
    );
    await until(() => feed.text === 'word word ');
    expect(feed.states).toContainEqual(expect.stringContaining('hangs up at once'));
  });

  test('by a serial port is opened again after it was unplugged', async (context) => {
    needs(context, 'python3');
    const path = join(scratch(), 'tty');
    const feed = read({ path, baud: 9600 });
    for (const word of ['first', 'second']) {
      const { child, stop } = serialLine(path, 'send');
      await until(() => existsSync(path) && feed.states.at(-1) === 'up');
      child.stdin.write(word);
      await until(() => feed.text.endsWith(word));
      await stop('SIGTERM');
      await until(() => feed.states.at(-1) !== 'up');
    }
  });
});
