// Puts a station back from its backup.
//  1. Nothing is written until the whole backup has been read, and never while a box runs on the data folder.
//  2. What is in the way stops it, unless `overwrite` is given. Even then that is set aside, and never deleted.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { CREDENTIALS } from '../../config/console.js';
import { dataFolderIn } from '../../config/load.js';
import { asUser, type BoxUser, boxUserOf } from '../../journal/box-user.js';
import {
  AUDIO,
  DATABASE,
  LOCK,
  PLACES,
  SAFETY_COPY,
  setAside,
  SIDE_SUFFIXES,
  UNSAVED_MARK,
} from '../../journal/files.js';
import { Journal } from '../../journal/journal.js';
import { lockFolder } from '../../journal/lock.js';
import { recordingsIn } from '../../journal/recordings.js';
import { messageOf, UsageError } from '../../same/errors.js';
import { printable } from '../../same/text.js';
import { CONFIGURATION, DATA, FILES, type Manifest, unpack } from './archive.js';
import { putBack } from './put-back.js';

const CONFLICTS_LISTED = 10;

interface RestoreSummary {
  made: string;
  /** The data folder. */
  data: string;
  /** Everything but the recordings. */
  written: string[];
  recordings: number;
  /** The new names of what was in the way. */
  kept: string[];
}

/** `from` is in the unpacked backup. */
interface Placement {
  from: string;
  to: string;
}

function isAlreadyThere({ from, to }: Placement): boolean {
  const areFiles = [from, to].every((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  return areFiles && statSync(from).size === statSync(to).size && readFileSync(from).equals(readFileSync(to));
}

function placementsOf({ files }: Manifest, stage: string, configFile: string, data: string): Placement[] {
  const recordings = recordingsIn(join(stage, DATA, AUDIO)).map((path) => join(AUDIO, basename(path)));
  const inData = [DATABASE, CREDENTIALS, ...recordings];
  const all = [
    { from: join(stage, CONFIGURATION), to: configFile },
    ...files.map(({ name, path }) => ({ from: join(stage, FILES, name), to: resolve(dirname(configFile), path) })),
    ...inData.map((name) => ({ from: join(stage, DATA, name), to: join(data, name) })),
  ];
  // A command may name the journal too. Of two for one place, the later is the sound one.
  const byPlace = new Map(all.filter(({ from }) => existsSync(from)).map((placement) => [placement.to, placement]));
  return [...byPlace.values()].filter((placement) => !isAlreadyThere(placement));
}

/** What belongs to a journal that is replaced would be taken for part of the new one. */
function inTheWayOf({ to }: Placement, data: string): string[] {
  if (to !== join(data, DATABASE)) return existsSync(to) ? [to] : [];
  const hasDatabase = ['', ...SIDE_SUFFIXES].some((suffix) => existsSync(to + suffix));
  const others = [SAFETY_COPY, UNSAVED_MARK, PLACES].map((name) => join(data, name)).filter((path) => existsSync(path));
  return hasDatabase ? [to, ...others] : others;
}

/** The places that the configuration gives by an absolute path, which no choice of its own place can change. */
function fixedPlaces({ files }: Manifest, source: Uint8Array, configFile: string): string[] {
  const data = dataFolderIn(source, configFile);
  const elsewhere = join(dirname(configFile), 'elsewhere', CONFIGURATION);
  const isDataFixed = dataFolderIn(source, elsewhere) === data;
  return [...files.map(({ path }) => path).filter(isAbsolute), ...(isDataFixed ? [data] : [])];
}

function refusal(conflicts: string[], fixed: string[]): UsageError {
  const listed = conflicts.slice(0, CONFLICTS_LISTED).map(printable);
  const more = conflicts.length > listed.length ? [`and ${conflicts.length - listed.length} more`] : [];
  const obstacle = fixed.find((place) => conflicts.some((path) => path === place || path.startsWith(place + sep)));
  const otherWay = obstacle
    ? `The configuration names ${printable(obstacle)} by its full path, so another folder will not help.`
    : `Or restore to another folder, with -c FOLDER/${CONFIGURATION}.`;
  const advice = `Add --overwrite to set them aside and go on. ${otherWay}`;
  return new UsageError(
    `nothing was restored, because these are in the way:\n  ${[...listed, ...more].join('\n  ')}\n${advice}`,
  );
}

/** Done before the journal is put in place, which also proves that this release can open it. */
function logRestoring(staged: string, { made }: Manifest, who: string): void {
  if (!existsSync(join(staged, DATABASE))) return;
  const journal = Journal.open(staged);
  try {
    const reason = `${who} restored the backup of ${made}. Whatever was logged after that time is not in this journal`;
    journal.append([{ type: 'system', time: new Date().toISOString(), what: 'restore', reason }]);
  } finally {
    journal.close();
  }
}

async function place(placements: Placement[], conflicts: string[], boxUser?: BoxUser): Promise<string[]> {
  const kept: string[] = [];
  try {
    for (const path of conflicts) kept.push(setAside(path));
    for (const { from, to } of placements) await putBack(from, to, boxUser);
    return kept;
  } catch (error) {
    const safe = kept.length > 0 ? ` What was there is kept as ${kept.join(', ')}.` : '';
    const advice = 'Fix that, and restore again with --overwrite.';
    throw new Error(`the station is only partly restored: ${messageOf(error)}.${safe} ${advice}`, { cause: error });
  }
}

export async function restore(
  backup: string,
  { configFile, overwrite, who }: { configFile: string; overwrite: boolean; who: string },
): Promise<RestoreSummary> {
  if (statSync(configFile, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`${configFile} is a folder. Name the file, as in -c ${join(configFile, CONFIGURATION)}`);
  }
  const stage = mkdtempSync(join(tmpdir(), 'endec-restore-'));
  let unlock: (() => void) | undefined;
  try {
    const manifest = await unpack(backup, stage);
    logRestoring(join(stage, DATA), manifest, who);
    const source = readFileSync(join(stage, CONFIGURATION));
    const data = dataFolderIn(source, configFile);
    const boxUser = boxUserOf(data);
    // A running box comes first, since --overwrite would not get past it.
    if (existsSync(join(data, LOCK))) unlock = asUser(boxUser, () => lockFolder(data));
    const placements = placementsOf(manifest, stage, resolve(configFile), data);
    const conflicts = [...new Set(placements.flatMap((placement) => inTheWayOf(placement, data)))];
    if (conflicts.length > 0 && !overwrite) throw refusal(conflicts, fixedPlaces(manifest, source, configFile));
    asUser(boxUser, () => mkdirSync(data, { recursive: true }));
    unlock ??= asUser(boxUser, () => lockFolder(data));
    const kept = await place(placements, conflicts, boxUser);
    const written = placements.map(({ to }) => to).filter((path) => dirname(path) !== join(data, AUDIO));
    return { made: manifest.made, data, written, recordings: placements.length - written.length, kept };
  } finally {
    unlock?.();
    rmSync(stage, { recursive: true, force: true });
  }
}
