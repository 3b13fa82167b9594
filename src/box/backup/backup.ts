// Puts a station into one file. It only reads the station's files, so the box may be running.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { create } from 'tar';
import { CREDENTIALS, isLastingCredential } from '../../config/console.js';
import { dataFolderOf } from '../../config/load.js';
import { namedFiles } from '../../config/named-files.js';
import { AUDIO, DATABASE } from '../../journal/files.js';
import { snapshot } from '../../journal/reading.js';
import { recordingsIn } from '../../journal/recordings.js';
import { messageOf, UsageError } from '../../same/errors.js';
import { HOUR_MS } from '../../same/time.js';
import { CONFIGURATION, DATA, FILES, FORMAT, MANIFEST, type Manifest } from './archive.js';

interface BackupSummary {
  entries: number;
  files: number;
  recordings: number;
  /** Files that the station's commands write to. */
  leftOut: string[];
  warnings: string[];
}

function stageConfiguration(configFile: string, stage: string): Pick<BackupSummary, 'files' | 'leftOut' | 'warnings'> {
  const { paths, missing, written } = namedFiles(configFile);
  const files = paths.map((path, index) => ({ name: `${index + 1}-${basename(path)}`, path }));
  const manifest: Manifest = { format: FORMAT, made: new Date().toISOString(), files };
  writeFileSync(join(stage, MANIFEST), `${JSON.stringify(manifest, null, 2)}\n`);
  copyFileSync(configFile, join(stage, CONFIGURATION));
  mkdirSync(join(stage, FILES));
  for (const { name, path } of files) copyFileSync(resolve(dirname(configFile), path), join(stage, FILES, name));
  const warnings = missing.map((path) => `${path} is named by the configuration, but there is no such file.`);
  return { files: files.length, leftOut: written, warnings };
}

/** A folder that may not be read is an error, and must not pass for an empty one. */
function readdirIfAny(folder: string): string[] {
  return statSync(folder, { throwIfNoEntry: false }) ? readdirSync(folder) : [];
}

function stageCredentials(data: string, staged: string): void {
  mkdirSync(join(staged, CREDENTIALS), { mode: 0o700 });
  for (const name of readdirIfAny(join(data, CREDENTIALS)).filter(isLastingCredential)) {
    copyFileSync(join(data, CREDENTIALS, name), join(staged, CREDENTIALS, name));
  }
}

function stageAudio(data: string, staged: string): number {
  const recordings = recordingsIn(join(data, AUDIO));
  mkdirSync(join(staged, AUDIO));
  for (const path of recordings) {
    // A file that grows cannot be packed, and the rest are too many to copy twice.
    const mayGrow = statSync(path).mtimeMs > Date.now() - HOUR_MS;
    (mayGrow ? copyFileSync : symlinkSync)(path, join(staged, AUDIO, basename(path)));
  }
  return recordings.length;
}

/** The backup has its name only once it is whole and on the medium. */
async function pack(stage: string, output: string): Promise<void> {
  const draft = `${output}.${process.pid}.part`;
  const file = await open(draft, 'wx', 0o600);
  try {
    const options = { cwd: stage, gzip: true, follow: true, strict: true };
    for await (const chunk of create(options, [MANIFEST, CONFIGURATION, FILES, DATA])) await file.appendFile(chunk);
    await file.sync();
    await file.close();
    renameSync(draft, output);
  } finally {
    await file.close();
    rmSync(draft, { force: true });
  }
}

export async function backUp(configFile: string, output: string, withAudio: boolean): Promise<BackupSummary> {
  const data = dataFolderOf(configFile);
  if (existsSync(output)) throw new UsageError(`${output} is already there. Give the backup another name.`);
  const stage = mkdtempSync(join(tmpdir(), 'endec-backup-'));
  const staged = join(stage, DATA);
  try {
    mkdirSync(staged);
    const configuration = stageConfiguration(configFile, stage);
    const journal = snapshot(data, join(staged, DATABASE));
    stageCredentials(data, staged);
    const recordings = withAudio ? stageAudio(data, staged) : 0;
    await pack(stage, output);
    const warnings = [...configuration.warnings, ...journal.faults];
    return { ...configuration, entries: journal.entries, recordings, warnings };
  } catch (error) {
    if (error instanceof UsageError) throw error;
    const advice = `Run this as the box's user, with room in ${tmpdir()} and in ${dirname(resolve(output))}`;
    throw new Error(`no backup was made: ${messageOf(error).replace(/\.$/, '')}. ${advice}.`, { cause: error });
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}
