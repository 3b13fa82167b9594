// Under sudo, a command that writes the station's files first becomes the box's user.
// The rest stay root, so that they reach whatever file they are given. `log`, `report` and `backup` make only SQLite's
// side files, which it hands to the journal's owner. `restore` also writes where only root may, so it goes file by file.
import { accessSync, constants, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';

const WRITERS = ['init', 'monitor', 'calibrate', 'selftest', 'note', 'password', 'user', 'token'];

/** A configuration that cannot be read is left for the command to report. */
async function folderWrittenBy(name: string, config: string): Promise<string | undefined> {
  if (name === 'init') return dirname(config);
  const { dataFolderOf } = await import('../config/load.js');
  try {
    // A pipe can be read only once.
    return statSync(config).isFile() ? dataFolderOf(config) : undefined;
  } catch {
    return undefined;
  }
}

function isForbidden(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES';
  }
}

export async function leaveRoot(program: Command, command: Command): Promise<void> {
  const [name] = program.args;
  if (process.getuid?.() !== 0 || !WRITERS.includes(name)) return;
  const config = resolve(command.opts<{ config: string }>().config);
  const folder = await folderWrittenBy(name, config);
  if (folder === undefined) return;
  const { becomeUser, boxUserOf } = await import('../journal/box-user.js');
  const user = boxUserOf(folder);
  if (!user) return;
  // The log names who gave the command.
  process.env.SUDO_USER ??= 'root';
  becomeUser(user);
  const forbidden = [config, import.meta.filename].find(isForbidden);
  if (forbidden) {
    throw new Error(`this runs as ${user.name}, who owns ${folder}. Let that user read ${forbidden}, and try again.`);
  }
  if (name === 'monitor') console.error(`endec: running as ${user.name}, who owns ${folder}.`);
}
