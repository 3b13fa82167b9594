// A backup is a gzipped tar file with these names in it. Unpacking proves that it is whole before anything is done with it.
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract, type ReadEntry } from 'tar';
import { z } from 'zod';
import { messageOf, UsageError } from '../../same/errors.js';

export const MANIFEST = 'manifest.json';
export const CONFIGURATION = 'station.yaml';
/** What the configuration names. */
export const FILES = 'files';
/** Laid out as the data folder is. */
export const DATA = 'data';
export const FORMAT = 1;

const ManifestShape = z.object({
  format: z.int(),
  made: z.iso.datetime(),
  /** `name` is under `files/`. `path` is absolute, or relative to the configuration's folder. */
  files: z.array(z.object({ name: z.string().regex(/^\d+-[^/\\]*$/), path: z.string().min(1) })),
});
export type Manifest = z.infer<typeof ManifestShape>;

const isPlain = (_: string, entry: unknown): boolean => ['File', 'Directory'].includes((entry as ReadEntry).type);

async function contentsOf(backup: string, folder: string): Promise<Manifest> {
  const files = extract({ cwd: folder, sync: true, strict: true, preserveOwner: false, filter: isPlain });
  // Only gzip's last bytes hold its checksum, so it is read to the end by itself.
  await pipeline(createReadStream(backup), createGunzip(), files);
  const manifest = JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')) as Partial<Manifest>;
  if ((manifest.format ?? 0) > FORMAT) {
    throw new UsageError(`${backup} was made by a newer soft-endec. Upgrade this one first.`);
  }
  const checked = ManifestShape.safeParse(manifest).data;
  if (!checked) throw new Error(`its ${MANIFEST} was not written by soft-endec`);
  const names = [CONFIGURATION, ...checked.files.map(({ name }) => join(FILES, name))];
  const lacking = names.find((name) => !existsSync(join(folder, name)));
  if (lacking) throw new Error(`it lacks ${lacking}`);
  return checked;
}

export async function unpack(backup: string, folder: string): Promise<Manifest> {
  if (!existsSync(backup)) throw new UsageError(`there is no file ${backup}.`);
  try {
    return await contentsOf(backup, folder);
  } catch (error) {
    if (error instanceof UsageError) throw error;
    const isShortOfRoom = (error as NodeJS.ErrnoException).code === 'ENOSPC';
    const advice = isShortOfRoom ? 'Set TMPDIR to a folder with room' : 'Is it a whole file from "endec backup"?';
    throw new Error(`cannot unpack ${backup}: ${messageOf(error)}. Nothing was changed. ${advice}`, { cause: error });
  }
}
