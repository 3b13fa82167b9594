// Lays a logger's files end to end, and finds what they lack. Times are in milliseconds of the rehearsal.
//  1. A file plays at its own start, so small errors do not add up over a month.
//  2. But where an alert may cross a join, the file after it follows on from the very last sample.
//  3. Where files overlap, the earlier plays to its end, and the later takes over from there.
//  4. A gap is any time without a file that is too long for a join.
import { basename } from 'node:path';
import { abuts, JOIN_SLACK_MS } from '../../analysis/series.js';
import { formatDuration, SECOND_MS } from '../../same/time.js';
import { stretchesOf, type TimedRecording } from './recording-player.js';
import type { Survey } from './survey.js';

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
