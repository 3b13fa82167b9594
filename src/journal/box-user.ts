// The user that the box runs as, for a process that root started. What root made in the data folder, the box could not write.
import { existsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { attempt } from './faults.js';
import { DATABASE } from './files.js';

const ROOT = 0;
/** endec.service gives the box these, so its account need not have them. */
const DEVICE_GROUPS = ['audio', 'dialout'];

/** Node has this, though its types lack it. */
type ProcessWithGroups = NodeJS.Process & { initgroups(user: string, group: number): void };

export interface BoxUser {
  uid: number;
  gid: number;
  name: string;
  /** There is none for a user with no account. */
  home?: string;
}

/** The path itself, or the folder that it would be made in. */
function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

/** Does one synchronous step as `user`, and is root again afterward. With no user it just does the step. */
export function asUser<T>(user: Pick<BoxUser, 'uid' | 'gid'> | undefined, step: () => T): T {
  if (!user) return step();
  try {
    process.setegid?.(user.gid);
    process.seteuid?.(user.uid);
    return step();
  } finally {
    process.seteuid?.(ROOT);
    process.setegid?.(ROOT);
  }
}

/** Whoever owns the journal, or else the folder for it. There is none unless we are root and that is someone else. */
export function boxUserOf(data: string): BoxUser | undefined {
  if (process.getuid?.() !== ROOT) return undefined;
  const place = nearestExisting(join(data, DATABASE));
  const owner = statSync(place);
  if (owner.uid === ROOT) return undefined;
  // A copy that was unpacked in root's home keeps its owner, who runs no box there.
  const isInReach = attempt(() => asUser(owner, () => statSync(place))) !== undefined;
  if (!isInReach) return undefined;
  const account = attempt(() => asUser(owner, () => userInfo()));
  if (!account) return { uid: owner.uid, gid: owner.gid, name: `user ${owner.uid}` };
  return { uid: account.uid, gid: account.gid, name: account.username, home: account.homedir };
}

/** Gives up root for good, for this process and all that it starts. */
export function becomeUser({ uid, gid, name, home }: BoxUser): void {
  process.setgid?.(gid);
  process.setgroups?.([]);
  if (home !== undefined) (process as ProcessWithGroups).initgroups(name, gid);
  for (const group of DEVICE_GROUPS) attempt(() => process.setgroups?.([...(process.getgroups?.() ?? []), group]));
  process.setuid?.(uid);
  process.env.HOME = home ?? '/';
}
