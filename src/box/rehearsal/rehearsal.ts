// The real box on recordings and a simulated clock. Time moves in small steps while anything sounds, and in strides otherwise.
import { Journal } from '../../journal/journal.js';
import { MINUTE_MS, SECOND_MS } from '../../same/time.js';
import type { Entry } from '../../station/entries.js';
import { SimulatedAir } from '../air/simulated.js';
import { loadSounds, type Sounds } from '../air/station-audio.js';
import { Box } from '../box.js';
import type { Config } from '../../config/config.js';
import { type Cue, Track } from './recording-player.js';

const STEP_MS = 100;

export interface Script {
  start: number;
  recordings: (Cue & { input: string })[];
  documents: { feed: string; bytes: Uint8Array; atMs: number }[];
  onEntry(entry: Entry): void;
  /** Gets the output, with no gaps. */
  onAir?(samples: Float32Array): void | Promise<void>;
}

export class Rehearsal {
  box: Box;
  elapsedMs = 0;
  /** What the wall clock reads when `elapsedMs` is 0. */
  start: number;
  readonly air: SimulatedAir;
  private readonly documents: Script['documents'];

  private constructor(
    private readonly config: Config,
    private readonly sounds: Sounds,
    private readonly tracks: Track[],
    private readonly script: Script,
    journal: Journal,
  ) {
    this.start = script.start;
    this.air = new SimulatedAir(sounds.rate);
    this.documents = script.documents.toSorted((a, b) => a.atMs - b.atMs);
    this.box = this.boot(journal);
  }

  static async open(config: Config, script: Script, journal = Journal.memory()): Promise<Rehearsal> {
    const tracks: Track[] = [];
    for (const { name } of config.inputs)
      tracks.push(await Track.open(script.recordings.filter(({ input }) => input === name)));
    return new Rehearsal(config, await loadSounds(config), tracks, script, journal);
  }

  /** Switches a box on, in the place of any that was running. */
  boot(journal: Journal): Box {
    const clock = { wallMs: () => this.start + this.elapsedMs, steadyMs: () => this.elapsedMs };
    const equipment = { leadMs: this.config.equipment.commands?.leadMs ?? 0, airStart() {}, airEnd() {} };
    this.air.discard();
    this.box = new Box(this.config, this.sounds, { clock, journal, air: this.air, equipment });
    this.box.panel.onEntry((entry) => this.script.onEntry(entry));
    for (const input of this.box.inputs) {
      input.up();
      input.silence(this.elapsedMs / SECOND_MS);
    }
    this.box.output.up();
    return this.box;
  }

  async runUntil(endMs: number): Promise<void> {
    for (await this.act(); this.elapsedMs < endMs; await this.act()) {
      const [fromMs, toMs] = [this.elapsedMs, Math.min(endMs, this.nextMs())];
      const [from, to] = [fromMs, toMs].map((ms) => Math.round((ms / SECOND_MS) * this.sounds.rate));
      if (this.script.onAir || this.air.queuedSeconds > 0) {
        const aired = this.air.pull(to - from);
        await this.script.onAir?.(aired);
      }
      this.elapsedMs = toMs;
      for (const [index, track] of this.tracks.entries()) await track.play(this.box.inputs[index], fromMs, toMs);
    }
  }

  async close(): Promise<void> {
    for (const track of this.tracks) await track.close();
  }

  private async act(): Promise<void> {
    const { box, documents } = this;
    box.tick();
    while (documents.length > 0 && documents[0].atMs <= this.elapsedMs) {
      const [{ feed: name, bytes }] = documents.splice(0, 1);
      for (const feed of this.config.feeds) if (feed.name === name) box.feed(feed).document(bytes);
    }
    while (box.core.pending.size > 0) {
      await Promise.allSettled(box.core.pending);
      box.tick();
    }
  }

  private nextMs(): number {
    const { box, tracks, elapsedMs } = this;
    const { alerts } = box.core.station;
    const sounding =
      box.isOnAir ||
      tracks.some(({ isPlaying, nextMs }) => isPlaying || nextMs <= elapsedMs) ||
      box.inputs.some(({ isBusy }) => isBusy) ||
      alerts.some(({ state }) => state === 'queued');
    const strideMs = sounding ? STEP_MS : alerts.length > 0 ? SECOND_MS : MINUTE_MS;
    const due = [
      ...tracks.map(({ nextMs }) => nextMs),
      this.documents.at(0)?.atMs ?? Infinity,
      (box.routine.dueAt ?? Infinity) - this.start,
    ];
    return Math.min(elapsedMs + strideMs, ...due.filter((ms) => ms > elapsedMs));
  }
}
