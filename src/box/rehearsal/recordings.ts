// What the inputs are to hear in a rehearsal, and so when it begins and ends if that was not typed.
import { once } from 'node:events';
import { resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { threadCount } from '../../analysis/threads.js';
import { JOIN_SLACK_MS, type TimedFile } from '../../analysis/series.js';
import { UsageError } from '../../same/errors.js';
import { localTime } from '../../same/local-time.js';
import { DAY_MS, formatDuration, SECOND_MS } from '../../same/time.js';
import type { Config } from '../../config/config.js';
import { endOf, endToEnd, filesDuring, gapsIn, readFolders, type SurveyedFile } from './logger-files.js';
import { cueOf, type Play } from './plays.js';
import { cannotPlay } from './recording-player.js';
import type { RehearsalScript } from './rehearsal.js';
import { survey, type Survey, type SurveyJob } from './survey.js';

const MAX_LENGTH_MS = 800 * DAY_MS;
const MAX_WAV_BYTES = 2 ** 32 - 44;

export interface RehearsalBounds {
  /** With folders, these two default to the span of their files. */
  start?: number;
  lengthMs?: number;
  output?: string;
}

export interface RecordingsListener {
  /** `fraction` is of the whole of the work. */
  onProgress(this: void, name: string, seconds: number, fraction: number): void;
  /** Of a logger's file that is left out or damaged. */
  onWarning(this: void, line: string): void;
}

type Recordings = Required<Pick<RehearsalScript, 'start' | 'recordings' | 'gaps'>> & { lengthMs: number };
type InputFile = SurveyedFile & { input: string; isLogged: boolean };

export function checkNotOverwritten(path: string, { output }: RehearsalBounds): void {
  if (output === undefined || resolve(path) !== resolve(output)) return;
  throw new UsageError(`-o would overwrite ${path}, which is to be played. Name another file`);
}

function checkLength(neededMs: number, { lengthMs, output }: RehearsalBounds, { devices }: Config): void {
  const maxMs = output === undefined ? MAX_LENGTH_MS : (MAX_WAV_BYTES / 2 / devices.rate) * SECOND_MS;
  if (neededMs <= maxMs) return;
  const limit = formatDuration(maxMs) + (output === undefined ? '' : ' with -o, which is all that a WAV file holds');
  if (lengthMs !== undefined) throw new UsageError(`--for is limited to ${limit}`);
  const span = `the recordings span ${formatDuration(neededMs)} or more`;
  throw new UsageError(`${span}, and a rehearsal is limited to ${limit}. Choose a part with --start and --for`);
}

/** By input. */
async function loggedFiles(
  plays: Play[],
  zone: string,
  warn: (line: string) => void,
): Promise<Map<string, TimedFile[]>> {
  const folders = plays.filter(({ kind }) => kind === 'folder');
  const logged = new Map<string, TimedFile[]>();
  for (const input of new Set(folders.map(({ name }) => name))) {
    const paths = folders.filter(({ name }) => name === input).map(({ path }) => path);
    logged.set(input, await readFolders(paths, zone, warn));
  }
  return logged;
}

/** On every core. This thread takes its share, and shows the progress. */
async function surveyAll(jobs: SurveyJob[], onProgress: RecordingsListener['onProgress']): Promise<Survey[]> {
  const surveys: Survey[] = [];
  const waiting = jobs.entries();
  let done = 0;
  async function work(surveyOne: (job: SurveyJob) => Promise<Survey>): Promise<void> {
    for (const [index, job] of waiting) {
      surveys[index] = await surveyOne(job);
      done++;
    }
  }
  async function inWorker(): Promise<void> {
    const worker = new Worker(new URL('./survey-worker.js', import.meta.url));
    await work(async (job) => {
      worker.postMessage(job);
      const [made] = (await once(worker, 'message')) as [Survey];
      return made;
    });
    await worker.terminate();
  }
  const here = work((job) =>
    survey(job, (seconds, fraction = 0) => onProgress(job.file, seconds, (done + fraction) / jobs.length)),
  );
  await Promise.all([here, ...Array.from({ length: Math.min(threadCount(), jobs.length) - 1 }, inWorker)]);
  return surveys;
}

/** A file that was named must be readable. One of a logger's many only leaves a gap. */
async function surveyed(
  files: Omit<InputFile, 'survey'>[],
  lengthMs: number,
  { onProgress, onWarning }: RecordingsListener,
): Promise<InputFile[]> {
  const neededOf = (atMs: number): number => (lengthMs + JOIN_SLACK_MS - atMs) / SECOND_MS;
  const jobs = files.map(({ source, atMs }) => ({ file: source, mostSeconds: neededOf(atMs) }));
  const surveys = await surveyAll(jobs, onProgress);
  for (const [index, { source, isLogged }] of files.entries()) {
    const { failure, damage } = surveys[index];
    if (failure && !isLogged) throw cannotPlay(source, failure);
    if (failure) onWarning(`${source} cannot be read: ${failure}`);
    for (const sentence of damage) onWarning(`${source}: ${sentence}`);
  }
  return files.map((file, index) => ({ ...file, survey: surveys[index] }));
}

export async function readRecordings(
  plays: Play[],
  bounds: RehearsalBounds,
  config: Config,
  listener: RecordingsListener,
): Promise<Recordings> {
  const { timezone } = config.station;
  const logged = await loggedFiles(plays, timezone, listener.onWarning);
  if (logged.size === 0 && bounds.lengthMs === undefined) {
    throw new UsageError('--for is needed, such as --for 10m, unless --play names a folder');
  }
  const firsts = [...logged.values()].map((files) => files[0].startMs);
  const lasts = [...logged.values()].map((files) => files.at(-1)!.startMs);
  const start = bounds.start ?? (logged.size > 0 ? Math.min(...firsts) : Date.now());
  const mostMs = bounds.lengthMs ?? Infinity;
  checkLength(bounds.lengthMs ?? Math.max(...lasts) - start, bounds, config);

  const named = plays
    .filter(({ kind }) => kind === 'recording')
    .map((play) => ({ input: play.name, source: play.path, atMs: cueOf(play, start, mostMs), isLogged: false }));
  const found = [...logged].flatMap(([input, files]) =>
    filesDuring(files, start, start + mostMs).map(({ file, startMs }) => {
      return { input, source: file, atMs: startMs - start, isLogged: true };
    }),
  );
  for (const { file } of [...logged.values()].flat()) checkNotOverwritten(file, bounds);
  const files = await surveyed([...named, ...found], mostMs, listener);

  const playable = files.filter((file) => file.survey.seconds > 0 && endOf(file) > 0);
  if (logged.size > 0 && !playable.some(({ isLogged }) => isLogged)) {
    const [from, to] = [start, Math.min(...firsts)].map((time) => localTime(new Date(time).toISOString(), timezone));
    throw new Error(`the folders have no audio for a rehearsal that begins at ${from}. Their files begin at ${to}`);
  }
  const lengthMs = bounds.lengthMs ?? Math.ceil(playable.reduce((last, file) => Math.max(last, endOf(file)), 0));
  checkLength(lengthMs, bounds, config);

  const recordings: Recordings['recordings'] = files.filter(({ isLogged }) => !isLogged);
  const gaps: Recordings['gaps'] = [];
  for (const [input, all] of logged) {
    const own = files.filter((file) => file.input === input);
    const ownLogged = own.filter(({ isLogged }) => isLogged);
    const later = all.find(({ startMs }) => startMs >= start + lengthMs && bounds.lengthMs !== undefined);
    for (const file of endToEnd(ownLogged, listener.onWarning)) recordings.push({ ...file, input });
    for (const gap of gapsIn(input, own, lengthMs, later && later.startMs - start)) gaps.push({ ...gap, input });
  }
  return { start, lengthMs, recordings, gaps };
}
