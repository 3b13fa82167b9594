// A rehearsal as it is typed: `--play lp1=alert.wav@30s`.
import { pcmBytes, WavFile, wavHeader } from '../../audio/write.js';
import type { Journal } from '../../journal/journal.js';
import { MAX_RATE, MIN_RATE } from '../../modem/signal.js';
import { SECOND_MS } from '../../same/time.js';
import { isInHand } from '../../station/alert.js';
import { stillAwaited } from '../../station/awaiting.js';
import { checkpointsOf } from '../../station/cluster.js';
import type { Entry } from '../../station/entries.js';
import type { Report } from '../../station/report.js';
import { type Period, periodAt } from '../../station/periods.js';
import type { Config } from '../../config/config.js';
import type { Box } from '../box.js';
import { everyReport } from '../records/report.js';
import type { UnitReport } from '../units/sage-reader.js';
import { readCapture, reportsIn } from './captures.js';
import { cueOf, type Play, readDocument, readPlay } from './plays.js';
import { checkNotOverwritten, readRecordings, type RecordingsListener, type RehearsalBounds } from './recordings.js';
import { Rehearsal, type RehearsalScript } from './rehearsal.js';

interface RehearsalRequest extends RehearsalBounds {
  plays: string[];
  report?: Period['kind'];
}

interface RehearsalListener extends RecordingsListener {
  onEntry(this: void, entry: Entry): void;
}

interface RehearsalResult {
  /** What is still held, queued, on air or awaited at the end. */
  unfinished: string[];
  /** One for each station, and each week or month that the rehearsal touched, if they were asked for. */
  reports: Report[];
  /** The air monitors that were given nothing to play. */
  deafMonitors: string[];
  /** The units that have no report inside the rehearsal's time. */
  silentUnits: string[];
}

function openOutput(path: string, rate: number, lengthMs: number): Pick<WavFile, 'write' | 'close'> {
  if (path !== '-') return new WavFile(path, rate);
  process.stdout.write(wavHeader(rate, 2 * Math.round((lengthMs / SECOND_MS) * rate)));
  return {
    write: (samples) => new Promise((done) => process.stdout.write(pcmBytes(samples), () => done())),
    close: async () => {},
  };
}

function unfinishedIn({ station }: Box): string[] {
  return [...station.open].flatMap((alert) => {
    const stages = alert.copies.filter(isInHand).map(({ stage }) => (stage === 'on-air' ? 'on air' : stage));
    const awaited = stillAwaited(alert).map(({ input }) => `awaited on ${input}`);
    return [...stages, ...awaited].map((what) => `${alert.fields.event} ${what}`);
  });
}

function reportsOn(journal: Journal, config: Config, kind: Period['kind'], from: number, to: number): Report[] {
  const reports: Report[] = [];
  for (let time = from; time < to;) {
    const period = periodAt(kind, time, config.station.timezone);
    reports.push(...everyReport(journal, config, period, to));
    time = period.to;
  }
  return reports;
}

/** Where nothing airs the output's rate is of no account, and changing each message to it is a third of an audit's work. */
function atCheapestRate(config: Config, { recordings }: RehearsalScript): Config {
  const rate = recordings.at(0)?.survey?.rate ?? 0;
  const isFree = !config.output && rate >= MIN_RATE && rate <= MAX_RATE;
  return isFree ? { ...config, devices: { ...config.devices, rate } } : config;
}

export async function rehearse(
  config: Config,
  request: RehearsalRequest,
  listener: RehearsalListener,
): Promise<RehearsalResult> {
  const { output, report } = request;
  const { rate } = config.devices;
  const plays = request.plays.map((typed) => readPlay(typed, config));
  for (const { path } of plays) checkNotOverwritten(path, request);
  // A month's recordings take long to read, and a mistake in these should not wait for that.
  const documents = new Map<Play, Buffer>();
  const captures = new Map<Play, UnitReport[]>();
  for (const play of plays) {
    if (play.kind === 'document') documents.set(play, await readDocument(play.path));
    if (play.kind === 'capture') captures.set(play, await readCapture(play.path));
  }
  const { start, lengthMs, recordings, gaps } = await readRecordings(plays, request, config, listener);
  // Where a link may be blamed, it must not be for want of a file.
  const checkpoints = config.units.length > 0 ? checkpointsOf(config) : [];
  const unplayed = checkpoints.filter((checkpoint) => !plays.some(({ name }) => name === checkpoint.name));
  const blindSpots = [...new Set(unplayed.map(({ name }) => name))].map((input) => ({
    input,
    atMs: 0,
    reason: `${input} was given no file`,
  }));
  const script: RehearsalScript = {
    start,
    recordings,
    gaps: [...gaps, ...blindSpots],
    documents: [...documents].map(([play, bytes]) => ({ feed: play.name, bytes, atMs: cueOf(play, start, lengthMs) })),
    reports: [...captures].flatMap(([play, said]) => reportsIn(play, said, start, lengthMs, config.station.timezone)),
    onEntry: listener.onEntry,
    onStep: (elapsedMs) => listener.onProgress('rehearsing', elapsedMs / SECOND_MS, elapsedMs / lengthMs),
  };

  const rehearsal = await Rehearsal.open(output === undefined ? atCheapestRate(config, script) : config, script);
  const file = output === undefined ? undefined : openOutput(output, rate, lengthMs);
  if (file) script.onAir = (samples) => file.write(samples);
  try {
    await rehearsal.runUntil(lengthMs);
  } finally {
    await rehearsal.close();
    await file?.close();
  }
  const { journal } = rehearsal.box.records;
  const reports = report ? reportsOn(journal, config, report, start, start + lengthMs) : [];
  const played = plays.map(({ name }) => name);
  const deaf = config.inputs.filter(({ name, airMonitor }) => airMonitor && !played.includes(name));
  const silent = config.units.filter(({ name }) => !script.reports?.some(({ unit }) => unit === name));
  const [deafMonitors, silentUnits] = [deaf, silent].map((some) => some.map(({ name }) => name));
  return { unfinished: unfinishedIn(rehearsal.box), reports, deafMonitors, silentUnits };
}
