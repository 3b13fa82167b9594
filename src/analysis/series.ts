// A logger's files as a series: when each begins, and which comes next.
import { stat } from 'node:fs/promises';
import { originatedIn } from '../audio/read.js';
import { localTimezone, SECOND_MS } from '../same/time.js';
import { instantsOf, seriesName, writtenStart } from './recording-time.js';

/** A sound card's clock drifts, an encoder pads, and a logger takes a moment to open the next file. */
export const JOIN_SLACK_MS = 5 * SECOND_MS;

export interface TimedFile {
  file: string;
  startMs: number;
}

/** Whether a recording carries on where another ends. */
export function abuts(endMs: number, startMs: number): boolean {
  return Math.abs(startMs - endMs) <= JOIN_SLACK_MS;
}

/** A file that cannot be read goes by its name. A pipe is not looked into, since that would use up its audio. */
async function possibleStarts(file: string, zone: string): Promise<number[]> {
  const stats = await stat(file).catch(() => undefined);
  const originated = stats?.isFile() ? await originatedIn(file).catch(() => undefined) : undefined;
  const written = writtenStart(file, originated);
  return written ? instantsOf(written, zone) : [];
}

/**
 * Those of one logger's files that say when they begin, earliest first. When the clocks go back, a time may be written
 * twice. The later file is then the one whose name has had something added, or else comes later.
 */
export async function inTimeOrder(files: string[], zone: string): Promise<TimedFile[]> {
  const timed: TimedFile[] = [];
  const taken = new Set<number>();
  for (const file of files.toSorted((a, b) => a.length - b.length)) {
    const starts = await possibleStarts(file, zone);
    const startMs = starts.find((start) => !taken.has(start)) ?? starts.at(-1);
    if (startMs === undefined) continue;
    taken.add(startMs);
    timed.push({ file, startMs });
  }
  return timed.sort((a, b) => a.startMs - b.startMs);
}

export interface SeriesPlace {
  startMs: number;
  /** The index of the same logger's next file, which is always later in the list. */
  next?: number;
  hasPrevious?: boolean;
}

/** For each of a list of files, which may be from several loggers. */
export async function placesInSeries(files: string[], zone?: string): Promise<(SeriesPlace | undefined)[]> {
  const loggers = new Map<string, Map<string, number>>();
  for (const [index, file] of files.entries()) {
    const name = seriesName(file);
    if (file !== '-') loggers.set(name, (loggers.get(name) ?? new Map<string, number>()).set(file, index));
  }
  const places: (SeriesPlace | undefined)[] = files.map(() => undefined);
  for (const indexes of [...loggers.values()].filter(({ size }) => size > 1)) {
    const series = await inTimeOrder([...indexes.keys()], zone ?? localTimezone());
    const order = series.map(({ file }) => indexes.get(file)!);
    for (const [place, index] of order.entries()) {
      const next = order[place + 1] > index ? order[place + 1] : undefined;
      places[index] = { startMs: series[place].startMs, next, hasPrevious: order[place - 1] < index };
    }
  }
  return places;
}
