// Root gives the commands, and the station is another user's.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { backUp } from '../../src/box/backup/backup.js';
import { Journal } from '../../src/journal/journal.js';
import { cardless } from '../support/cardless.js';
import { scratch } from '../support/cli.js';
import { startMonitor } from '../support/monitor.js';
import { ROOT } from '../support/needs.js';

const NOBODY = { uid: 65534, gid: 65534 };
const env = { ...process.env, SUDO_USER: undefined };
let installed = ROOT;

const main = () => join(installed, 'dist/cli/main.js');
const run = (args: string[], options = {}) =>
  spawnSync(process.execPath, [main(), ...args], { encoding: 'utf8', env, ...options });

function folderOf({ uid, gid }) {
  const folder = scratch();
  chownSync(folder, uid, gid);
  return folder;
}

const rootsFilesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => statSync(join(folder, name)).uid === 0);

// Only root can be two users. Without it there is nothing to try, even in CI.
describe.runIf(process.getuid?.() === 0)('under sudo', () => {
  beforeAll(() => {
    if (spawnSync('test', ['-r', main()], NOBODY).status === 0) return;
    // The clone lies where only root may look.
    installed = mkdtempSync(join(tmpdir(), 'endec-installed-'));
    chmodSync(installed, 0o755);
    execFileSync('cp', ['-RH', 'dist', 'node_modules', 'package.json', installed], { cwd: ROOT });
    execFileSync('chmod', ['-R', 'a+rX', installed]);
  });

  afterAll(() => {
    if (installed !== ROOT) rmSync(installed, { recursive: true });
  });

  test("no command leaves a file of root's with the station, and a backup may go where only root may write", () => {
    const [home, rootsOwn] = [folderOf(NOBODY), scratch()];
    const commands = [
      ['init', '--setup', 'stream', '--id', 'KXXX/FM', '--area', '016001', '--timezone', 'America/Boise'],
      ['token', 'add', 'keyer'],
      ['note', 'the receiver was moved'],
      ['backup', join(rootsOwn, 'backup')],
      ['restore', join(rootsOwn, 'backup'), '--overwrite'],
    ];
    for (const args of commands) {
      const { status, stderr } = run(args, { cwd: home });
      expect([args[0], status, rootsFilesIn(home)], stderr).toEqual([args[0], 0, []]);
    }
    expect(Journal.read(join(home, 'data')).query()).toMatchObject([
      { type: 'note', who: 'root' },
      { what: 'restore' },
    ]);
  });

  test("the box runs as the data folder's owner, with the groups that the unit gives", async () => {
    const home = folderOf(NOBODY);
    const box = await startMonitor(cardless(home), { main: main() });
    const status = readFileSync(`/proc/${box.child.pid}/status`, 'utf8');
    const groups = /^Groups:(.*)/m.exec(status)[1].trim().split(' ');
    expect(status).toMatch(/^Uid:(\s+65534){4}$/m);
    expect(groups).toContain(/^audio:.*:(\d+):/m.exec(readFileSync('/etc/group', 'utf8'))[1]);
    expect(groups).not.toContain('0');
    expect(box.all({ kind: 'input-down' })).toEqual([]);
    expect(rootsFilesIn(join(home, 'data'))).toEqual([]);
  });

  test("a station restored to a folder of root's can be run by its user", async () => {
    const [home, etc, data] = [scratch(), scratch(), folderOf(NOBODY)];
    const config = join(etc, 'station.yaml');
    chmodSync(etc, 0o755);
    writeFileSync(join(home, 'alarm'), '#!/bin/sh\n', { mode: 0o700 });
    chmodSync(cardless(home, { data, equipment: { commands: { alarm: './alarm' } } }), 0o640);
    await backUp(join(home, 'station.yaml'), join(home, 'backup'), false);
    expect(run(['restore', 'backup', '-c', config], { cwd: home }).status).toBe(0);
    expect(statSync(config).uid).toBe(0);
    expect(spawnSync(join(etc, 'alarm'), NOBODY).status).toBe(0);
    expect(run(['note', 'restored', '-c', config], NOBODY)).toMatchObject({ status: 0, stderr: '' });
  });

  test('a configuration that the owner cannot read is refused, and nothing is written', () => {
    const data = folderOf(NOBODY);
    const config = cardless(scratch(), { data });
    expect(run(['note', 'hello', '-c', config]).stderr).toContain(`Let that user read ${config}`);
    expect(readdirSync(data)).toEqual([]);
  });

  test("a box that has always run as root goes on so, in another user's folder", () => {
    const home = folderOf(NOBODY);
    mkdirSync(join(home, 'data'));
    chownSync(join(home, 'data'), NOBODY.uid, NOBODY.gid);
    Journal.open(join(home, 'data')).close();
    expect(run(['note', 'hello', '-c', cardless(home)])).toMatchObject({ status: 0, stderr: '' });
  });
});
