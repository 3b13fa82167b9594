// The files that an audio logger has left for one input, with the time at which each begins.
import { listRecordings } from '../../analysis/recordings.js';
import { inTimeOrder, type TimedFile } from '../../analysis/series.js';

const HOW_TO_TIME = 'Name it like LOG_20260304_1000.wav';

/** Earliest first, and never empty. `warn` is told of each that is left out. */
export async function readFolders(folders: string[], zone: string, warn: (line: string) => void): Promise<TimedFile[]> {
  const { recordings } = await listRecordings(folders);
  const refusal = (cause: string): Error => new Error(`cannot play ${folders.join(' and ')}: ${cause}`);
  const files = recordings.filter(({ failure }) => !failure).map(({ file }) => file);
  if (files.length === 0) throw refusal(recordings.at(0)?.failure ?? 'there is no audio in it');

  const timed = await inTimeOrder(files, zone);
  if (timed.length === 0) {
    throw refusal(`no file says when it begins, by its name or as a Broadcast WAV. One is ${files[0]}. ${HOW_TO_TIME}`);
  }
  const doubled = timed.slice(1).flatMap(({ file, startMs }, before) => {
    return startMs === timed[before].startMs ? `${timed[before].file} and ${file}` : [];
  });
  // One such pair among many is a stray copy.
  if (2 * doubled.length >= timed.length) {
    throw refusal(`${doubled[0]} begin at the same time. Give each input a folder of its own`);
  }

  const kept = new Set(timed.map(({ file }) => file));
  for (const { file, failure = `it does not say when it begins. ${HOW_TO_TIME}` } of recordings) {
    if (!kept.has(file)) warn(`${file} is left out: ${failure}`);
  }
  return timed;
}

/** Those that may hold some of a time. How long each lasts is not yet known. */
export function filesDuring(files: TimedFile[], fromMs: number, toMs: number): TimedFile[] {
  const firstMs = files.findLast(({ startMs }) => startMs <= fromMs)?.startMs ?? -Infinity;
  return files.filter(({ startMs }) => startMs >= firstMs && startMs < toMs);
}
