// Finds an audio logger's files, lays them end to end, and says what they lack. Times are in milliseconds of the rehearsal.
//  1. A file plays at its own start, so small errors do not add up over a month.
//  2. But where an alert may cross a join, the file after it follows on from the very last sample.
//  3. Where files overlap, the earlier plays to its end, and the later takes over from there.
//  4. A gap is any time without a file that is too long for a join.
import { basename } from 'node:path';
import { listRecordings } from '../../analysis/recordings.js';
import { abuts, inTimeOrder, JOIN_SLACK_MS, type TimedFile } from '../../analysis/series.js';
import { formatDuration, SECOND_MS } from '../../same/time.js';
import { stretchesOf, type TimedRecording } from './recording-player.js';
import type { Survey } from './survey.js';

const HOW_TO_TIME = 'Name it like LOG_20260304_1000.wav';

export interface SurveyedFile extends TimedRecording {
  source: string;
  survey: Survey;
}

export interface Gap {
  atMs: number;
  /** When the next recording begins, if there is one. */
  untilMs?: number;
  reason: string;
}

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

export function endOf({ atMs, survey }: SurveyedFile): number {
  return atMs + survey.seconds * SECOND_MS;
}

/** `files` are in order of time. */
export function endToEnd(files: SurveyedFile[], warn: (line: string) => void): SurveyedFile[] {
  const placed: SurveyedFile[] = [];
  let signalUntilMs = -Infinity;
  for (const file of files.filter(({ survey }) => survey.seconds > 0)) {
    const last = placed.at(-1);
    const lastEndMs = last ? endOf(last) : -Infinity;
    const mayCross = signalUntilMs > lastEndMs || file.survey.stretches.some(({ from }) => from < 0);
    const atMs = mayCross && abuts(lastEndMs, file.atMs) ? lastEndMs : file.atMs;
    const next = { ...file, atMs, fromMs: Math.max(0, atMs, lastEndMs) };
    signalUntilMs = Math.max(signalUntilMs, stretchesOf(next).at(-1)?.to ?? -Infinity);
    if (endOf(next) > next.fromMs) placed.push(next);
    else if (last) warn(`${file.source} is left out: ${last.source} covers the same time`);
  }
  return placed;
}

function gapReason(input: string, atMs: number, toMs: number, files: SurveyedFile[]): string {
  const isBroken = ({ survey }: SurveyedFile): boolean => survey.failure !== undefined || survey.seconds === 0;
  const broken = files.find((file) => isBroken(file) && endOf(file) >= atMs - JOIN_SLACK_MS && endOf(file) < toMs);
  const cause = broken ? `. ${basename(broken.source)} cannot be read: ${broken.survey.failure ?? 'it is empty'}` : '';
  return `the recording of ${input} is missing for ${formatDuration(toMs - atMs)}${cause}`;
}

/** `laterMs` is when the first file after the rehearsal's end begins. */
export function gapsIn(input: string, files: SurveyedFile[], lengthMs: number, laterMs?: number): Gap[] {
  const gaps: Gap[] = [];
  let recordedMs = 0;
  function reach(untilMs?: number): void {
    if (Math.min(untilMs ?? lengthMs, lengthMs) - recordedMs <= JOIN_SLACK_MS) return;
    const reason = gapReason(input, recordedMs, untilMs ?? lengthMs, files);
    gaps.push({ atMs: Math.round(recordedMs), untilMs, reason });
  }
  for (const file of files.filter(({ survey }) => survey.seconds > 0).sort((a, b) => a.atMs - b.atMs)) {
    reach(file.atMs);
    recordedMs = Math.max(recordedMs, endOf(file));
  }
  reach(laterMs);
  return gaps;
}
