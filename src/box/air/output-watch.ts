// Watches what the output plays: its level and the program's, dead air, and gaps.
import type { Config } from '../../config/config.js';
import type { OutputReading } from '../../devices/ports.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../../same/time.js';
import type { Dispatcher } from '../dispatcher.js';
import { SILENCE_DBFS } from '../inputs/level-meter.js';
import { NO_LEVEL_DBFS } from '../inputs/level-watch.js';

/** Dead air is over after this much sound, so that a click does not clear the alarm. */
const SOUND_SECONDS = 2;
const PEAK_HOLD_SECONDS = 1;
/** The first gap is logged at once. Those that follow within this time are logged together at its end. */
const GAP_LOG_MS = 10 * MINUTE_MS;

function dbfsOf(peak: number): number {
  return Math.max(NO_LEVEL_DBFS, 20 * Math.log10(peak));
}

export class OutputWatch {
  private recent: OutputReading[] = [];
  private silentSeconds = 0;
  private soundSeconds = 0;
  /** Absent until program has flowed: the wait for it at the start is no gap. */
  private drySeconds?: number;
  private unlogged = { gaps: 0, seconds: 0 };
  private loggedMs = -Infinity;
  private lastUnderrun?: { alert?: string; steadyMs: number };

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'steadyMs' | 'log' | 'setAlarm'>,
    private readonly config: () => Config,
  ) {}

  /** Peaks of the last second. The program has none without loop-through. */
  get levels(): { outputDbfs?: number; programmeDbfs?: number } {
    const { output } = this.config();
    const level = (key: 'outputPeak' | 'programPeak'): number =>
      dbfsOf(Math.max(0, ...this.recent.map((reading) => reading[key])));
    return { outputDbfs: output && level('outputPeak'), programmeDbfs: output?.program && level('programPeak') };
  }

  reading(reading: OutputReading): void {
    if (reading.hasRunDry) this.logUnderrun();
    this.recent.push(reading);
    const heldSeconds = (): number => this.recent.slice(1).reduce((sum, { seconds }) => sum + seconds, 0);
    while (heldSeconds() >= PEAK_HOLD_SECONDS) this.recent.shift();
    if (!this.config().output?.program) return;
    this.judgeSilence(reading);
    this.countGaps(reading);
    if (this.dispatcher.steadyMs() >= this.loggedMs + GAP_LOG_MS) this.logGaps();
  }

  outputDown(): void {
    this.recent = [];
    this.drySeconds = undefined;
  }

  logGaps(): void {
    const { gaps, seconds } = this.unlogged;
    if (gaps === 0) return;
    const length = `${seconds.toFixed(2)} s`;
    const reason = gaps === 1 ? `a gap of ${length}` : `${gaps} more gaps, ${length} in all`;
    this.dispatcher.log({ type: 'system', what: 'programme-gap', reason: `loop-through had ${reason}` });
    this.unlogged = { gaps: 0, seconds: 0 };
    this.loggedMs = this.dispatcher.steadyMs();
  }

  /** Once for each alert, and otherwise seldom. */
  private logUnderrun(): void {
    const { dispatcher, lastUnderrun: last } = this;
    const alert = dispatcher.situation.plant.turn()?.copy;
    const steadyMs = dispatcher.steadyMs();
    const isNewAlert = alert !== undefined && alert !== last?.alert;
    const isRecent = last !== undefined && steadyMs < last.steadyMs + GAP_LOG_MS;
    const isAudible = alert !== undefined || this.config().output?.program !== undefined;
    if (!isAudible || (isRecent && !isNewAlert)) return;
    this.lastUnderrun = { alert, steadyMs };
    const reason = 'the output was fed too late, and played a gap. Reduce the CPU load, or raise devices.buffer';
    dispatcher.log({ type: 'system', what: 'output-gap', alert, reason });
  }

  private judgeSilence({ programPeak, seconds }: OutputReading): void {
    const { dispatcher } = this;
    const { deadAirMs } = this.config().air;
    const sounds = dbfsOf(programPeak) > SILENCE_DBFS;
    this.silentSeconds = sounds ? 0 : this.silentSeconds + seconds;
    if (sounds) this.soundSeconds += seconds;
    else if (this.silentSeconds >= SOUND_SECONDS) this.soundSeconds = 0;
    if (this.silentSeconds * SECOND_MS >= deadAirMs) {
      this.soundSeconds = 0;
      const fault = `the program has been below ${SILENCE_DBFS} dBFS for ${formatDuration(deadAirMs)}`;
      dispatcher.setAlarm('dead-air', undefined, `${fault}. Check the studio and its cable`);
    } else if (this.soundSeconds >= SOUND_SECONDS) {
      dispatcher.setAlarm('dead-air', undefined, undefined, 'the program has sound again');
    }
  }

  /** A gap is counted when it is over. */
  private countGaps({ dryProgramSeconds }: OutputReading): void {
    if (dryProgramSeconds > 0) {
      if (this.drySeconds !== undefined) this.drySeconds += dryProgramSeconds;
      return;
    }
    if (this.drySeconds) {
      this.unlogged = { gaps: this.unlogged.gaps + 1, seconds: this.unlogged.seconds + this.drySeconds };
    }
    this.drySeconds = 0;
  }
}
