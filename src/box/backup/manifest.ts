// A backup is a gzipped tar file with these names in it.
import { z } from 'zod';

export const MANIFEST = 'manifest.json';
export const CONFIGURATION = 'station.yaml';
/** What the configuration names. */
export const FILES = 'files';
/** Laid out as the data folder is. */
export const DATA = 'data';
export const FORMAT = 1;

export const Manifest = z.object({
  format: z.int(),
  made: z.iso.datetime(),
  /** `name` is under `files/`. `path` is absolute, or relative to the configuration's folder. */
  files: z.array(z.object({ name: z.string().regex(/^\d+-[^/\\]*$/), path: z.string().min(1) })),
});
export type Manifest = z.infer<typeof Manifest>;
