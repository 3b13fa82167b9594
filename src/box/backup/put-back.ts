// Copies a file or folder out of an unpacked backup. Under sudo, what it makes is still of use to the box's user.
import {
  closeSync,
  createReadStream,
  fchmodSync,
  fchownSync,
  futimesSync,
  mkdirSync,
  openSync,
  readdirSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { asUser, type BoxUser } from '../../journal/box-user.js';

const GROUP_MAY_READ = 0o040;
const SAME_OWNER = -1;

/** As the box's user wherever that user may, and as root in a folder such as /etc/endec. */
function make<T>(boxUser: BoxUser | undefined, step: () => T): T {
  try {
    return asUser(boxUser, step);
  } catch (error) {
    if (!boxUser || (error as NodeJS.ErrnoException).code !== 'EACCES') throw error;
    return step();
  }
}

export async function putBack(from: string, to: string, boxUser: BoxUser | undefined): Promise<void> {
  const source = statSync(from);
  make(boxUser, () => mkdirSync(dirname(to), { recursive: true }));
  if (source.isDirectory()) {
    asUser(boxUser, () => mkdirSync(to, { mode: source.mode }));
    for (const name of readdirSync(from)) await putBack(join(from, name), join(to, name), boxUser);
    return;
  }
  const file = make(boxUser, () => openSync(to, 'wx', 0o600));
  try {
    for await (const chunk of createReadStream(from) as AsyncIterable<Buffer>) writeFileSync(file, chunk);
    // What root had to make stays root's, if the box can read it by its group.
    if (boxUser) fchownSync(file, source.mode & GROUP_MAY_READ ? SAME_OWNER : boxUser.uid, boxUser.gid);
    fchmodSync(file, source.mode);
    // `keep_audio` goes by a recording's time.
    futimesSync(file, source.atime, source.mtime);
  } finally {
    closeSync(file);
  }
}
