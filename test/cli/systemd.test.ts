import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { cardless } from '../support/cardless.js';
import { scratch } from '../support/cli.js';
import { startMonitor } from '../support/monitor.js';
import { needs, ROOT } from '../support/needs.js';
import { until } from '../support/rig.js';

const UNIT = join(ROOT, 'native-notes/endec.service');
const HANG_MS = 1000;
// At SIGUSR2 the box's loop stands still, while its other threads and its children go on.
const HANG = `process.on('SIGUSR2', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${HANG_MS}))`;
const LISTEN = `
import socket, sys
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind(sys.argv[1])
while True: print(listener.recv(4096).decode(), flush=True)`;

function childrenOf(pid: number) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number);
}

test('the unit waits for the box and watches it, and systemd finds no fault in it', (context) => {
  needs(context, 'systemd-analyze');
  expect(readFileSync(UNIT, 'utf8').split('\n')).toEqual(
    expect.arrayContaining(['Type=notify', 'NotifyAccess=all', 'WatchdogSec=30']),
  );
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', UNIT], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, expect.not.stringContaining('endec.service')]);
});

test('systemd is told that the box is ready, and is pinged only while its loop turns', async (context) => {
  needs(context, 'systemd-notify', 'python3');
  const folder = scratch();
  const socket = join(folder, 'notify');
  const listener = spawn('python3', ['-c', LISTEN, socket]);
  onTestFinished(() => void listener.kill());
  let heard = '';
  listener.stdout.on('data', (text) => (heard += text));
  const pings = () => heard.split('WATCHDOG=1').length - 1;
  await until(() => existsSync(socket));

  const box = await startMonitor(cardless(folder), {
    env: { ...process.env, NOTIFY_SOCKET: socket, WATCHDOG_USEC: '300000' },
    node: ['--import', `data:text/javascript,${HANG}`],
  });
  await until(() => pings() >= 2);
  expect(heard).toMatch(/^READY=1\n/);

  box.child.kill('SIGUSR2');
  await sleep(HANG_MS / 2);
  const whenHung = pings();
  await sleep(HANG_MS / 3);
  expect(pings()).toBe(whenHung);
  await until(() => pings() > whenHung);

  const speakers = childrenOf(box.child.pid).filter((pid) =>
    readFileSync(`/proc/${pid}/environ`, 'utf8').includes('NOTIFY_SOCKET'),
  );
  expect(speakers).toHaveLength(1);
  process.kill(speakers[0], 'SIGKILL');
  const whenKilled = pings();
  await until(() => pings() > whenKilled + 2);
  expect(await box.stop()).toBe(0);
});
