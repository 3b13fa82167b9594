// The real box on recordings and a simulated clock. Time moves in small steps while the box listens or airs, and in
// strides otherwise.
import { Journal } from '../../journal/journal.js';
import { MINUTE_MS, SECOND_MS } from '../../same/time.js';
import { overdueAt, stillAwaited } from '../../station/awaiting.js';
import type { Entry } from '../../station/entries.js';
import { SimulatedAir } from '../air/simulated.js';
import { loadStationAudio, type StationAudio } from '../air/station-audio.js';
import { Box } from '../box.js';
import type { Config } from '../../config/config.js';
import type { PlayedReport } from './captures.js';
import { type TimedRecording, RecordingPlayer } from './recording-player.js';
import type { Gap } from './logger-files.js';

const STEP_MS = 100;

export interface RehearsalScript {
  start: number;
  recordings: (TimedRecording & { input: string })[];
  gaps?: (Gap & { input: string })[];
  documents: { feed: string; bytes: Uint8Array; atMs: number }[];
  reports?: PlayedReport[];
  onEntry(entry: Entry): void;
  onStep?(elapsedMs: number): void;
  /** Gets the output, with no gaps. */
  onAir?(samples: Float32Array): void | Promise<void>;
}

function inOrder<Cue extends { atMs: number }>(cues: Cue[] = []): Cue[] {
  return cues.toSorted((a, b) => a.atMs - b.atMs);
}

export class Rehearsal {
  box: Box;
  elapsedMs = 0;
  /** What the wall clock reads when `elapsedMs` is 0. */
  start: number;
  readonly air: SimulatedAir;
  /** What the script has yet to bring, earliest first. */
  private readonly coming: Required<Pick<RehearsalScript, 'documents' | 'reports' | 'gaps'>>;

  private constructor(
    /** For the next `boot`. */
    public config: Config,
    readonly stationAudio: StationAudio,
    private readonly players: RecordingPlayer[],
    private readonly script: RehearsalScript,
    journal: Journal,
  ) {
    this.start = script.start;
    this.air = new SimulatedAir(stationAudio.rate);
    this.coming = {
      documents: inOrder(script.documents),
      reports: inOrder(script.reports),
      gaps: inOrder(script.gaps),
    };
    this.box = this.boot(journal);
  }

  static async open(config: Config, script: RehearsalScript, journal = Journal.memory()): Promise<Rehearsal> {
    const players: RecordingPlayer[] = [];
    for (const { name } of config.inputs) {
      players.push(await RecordingPlayer.open(script.recordings.filter(({ input }) => input === name)));
    }
    return new Rehearsal(config, await loadStationAudio(config), players, script, journal);
  }

  /** Switches a box on, in the place of any that was running. */
  boot(journal: Journal): Box {
    const clock = { wallMs: () => this.start + this.elapsedMs, steadyMs: () => this.elapsedMs };
    const equipment = { leadMs: this.config.equipment.commands?.leadMs ?? 0, airStart() {}, airEnd() {} };
    this.air.reset();
    this.box = new Box(this.config, this.stationAudio, { clock, journal, air: this.air, equipment });
    this.box.panel.onEntry((entry) => this.script.onEntry(entry));
    for (const input of this.box.inputs) {
      input.up();
      input.silence(this.elapsedMs / SECOND_MS);
    }
    this.box.output.up();
    return this.box;
  }

  async runUntil(endMs: number): Promise<void> {
    await this.act();
    while (this.elapsedMs < endMs) {
      const fromMs = this.elapsedMs;
      const toMs = Math.min(endMs, this.nextMs());
      const [from, to] = [fromMs, toMs].map((ms) => Math.round((ms / SECOND_MS) * this.stationAudio.rate));
      if (this.script.onAir || this.air.isSounding) {
        const aired = this.air.pull(to - from);
        await this.script.onAir?.(aired);
      }
      this.elapsedMs = toMs;
      for (const [index, player] of this.players.entries()) await player.play(this.box.inputs[index], fromMs, toMs);
      await this.act();
      this.script.onStep?.(toMs);
    }
  }

  async close(): Promise<void> {
    for (const player of this.players) await player.close();
  }

  private async act(): Promise<void> {
    const { box } = this;
    const { documents, reports, gaps } = this.coming;
    await Promise.allSettled(box.dispatcher.pending);
    for (const { input, untilMs, reason } of this.takeDue(gaps)) {
      const until = untilMs === undefined ? undefined : new Date(this.start + untilMs).toISOString();
      box.dispatcher.log({ type: 'system', what: 'unrecorded', input, until, reason });
    }
    for (const { unit, captured, ...report } of this.takeDue(reports)) {
      box.units.find(({ name }) => name === unit)?.report(report, captured);
    }
    box.tick();
    for (const { feed: name, bytes } of this.takeDue(documents)) {
      for (const feed of this.config.feeds) if (feed.name === name) await box.feed(feed).document(bytes);
    }
    while (box.dispatcher.pending.size > 0) {
      await Promise.allSettled(box.dispatcher.pending);
      box.tick();
    }
  }

  private *takeDue<Cue extends { atMs: number }>(cues: Cue[]): Generator<Cue> {
    while (cues.length > 0 && cues[0].atMs <= this.elapsedMs) yield* cues.splice(0, 1);
  }

  private nextMs(): number {
    const { box, players, elapsedMs } = this;
    const { waiting } = box.station.state;
    const isPlaying = players.some((player, index) => player.isHeardBy(box.inputs[index], elapsedMs));
    const isListening = box.inputs.some(({ isBusy }) => isBusy) || box.airMonitors?.isBusy;
    const isAiring = box.isOnAir || [...waiting].some(({ stage }) => stage === 'queued');
    const quietStrideMs = waiting.size > 0 ? SECOND_MS : MINUTE_MS;
    const strideMs = isPlaying || isListening || isAiring ? STEP_MS : quietStrideMs;
    const nextCuesMs = Object.values(this.coming).map((cues) => cues.at(0)?.atMs ?? Infinity);
    const nextTestMs = (box.duties.dueAt ?? Infinity) - this.start;
    const limits = [...box.station.open].flatMap((alert) => stillAwaited(alert).map((wait) => overdueAt(alert, wait)));
    const overdueMs = limits.map((limit) => limit + 1 - this.start);
    const playersDueMs = players.flatMap((player, index) => player.dueMs(box.inputs[index], elapsedMs));
    const due = [...playersDueMs, ...nextCuesMs, nextTestMs, ...overdueMs];
    return Math.min(elapsedMs + strideMs, ...due.filter((ms) => ms > elapsedMs));
  }
}
