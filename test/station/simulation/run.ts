// Takes the whole box through a drawn night on the rehearsal's clock, with a real journal, and keeps what a listener heard.
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { concat } from '../../../src/audio/pcm.js';
import { wavBytes } from '../../../src/audio/write.js';
import { Rehearsal } from '../../../src/box/rehearsal/rehearsal.js';
import { parseConfig } from '../../../src/config/load.js';
import { Journal } from '../../../src/journal/journal.js';
import { Station } from '../../../src/station/station.js';
import { scratch } from '../../support/cli.js';
import { RATE, START, stationYaml } from '../../support/rehearsal.js';
import type { Dice } from '../../support/simulator/dice.js';
import { AIR_FAULTS, configOf, drawSettings } from './draw.js';

const YEARS = 3 * 365 * 86_400_000;
/** Past every limit of an air monitor but an RMT's. */
const LONGEST_SECONDS = 1300;
const HEADER_AND_TONE_SECONDS = 14;

/** An entry stands for itself by its type and time, and a copy's alert by its id. */
function fingerprint(state) {
  return JSON.stringify(state, (key, value) => {
    if (value instanceof Map || value instanceof Set) return [...value];
    if (value?.type && value.time) return `${value.type} ${value.time}`;
    const isPointer = ['alert', 'copy', 'correction'].includes(key) && typeof value === 'object';
    return isPointer ? value.id : value;
  });
}

export class Simulation {
  /** What reached the journal. Each has the `second` of the air at which it did, and the `settings` then in force. */
  entries = [];
  /** Each has `what`, and `from` and `to` in seconds. */
  upsets = [];
  private chunks = [];
  private toMonitor = [];
  private isOff = false;
  /** One-shot faults that wait for their moment. */
  private armed = {};
  private replayed?: string;

  constructor(
    readonly night,
    private readonly dice: Dice,
  ) {
    this.settings = night.settings;
    this.file = join(scratch(), 'station.yaml');
  }

  get box() {
    return this.rehearsal.box;
  }

  get second() {
    return this.rehearsal.elapsedMs / 1000;
  }

  get air() {
    return concat(this.chunks.slice(0, this.chunks.findLastIndex((chunk) => chunk.some(Boolean)) + 2));
  }

  async run() {
    const { plays, caps, mishaps, free } = this.night;
    const config = this.config();
    const script = {
      start: START,
      recordings: plays.map(([input, samples, at]) => ({ input, source: wavBytes(samples, RATE), atMs: 1000 * at })),
      documents: caps.map(([feed, xml, at]) => ({ feed, bytes: Buffer.from(xml), atMs: 1000 * at })),
      onEntry() {},
      onAir: (samples) => this.broadcast(samples),
    };
    this.rehearsal = await Rehearsal.open(config, script, this.openJournal(config));
    onTestFinished(() => this.journal.close());
    this.rigOutput();
    this.rigInputs();
    this.rigBox();
    for (const { what, second } of mishaps) {
      await this.until(second);
      await this[what]();
    }
    await this.until(Math.max(this.second, ...Object.values(free), ...caps.map(([, , at]) => at)) + 30);
    this.armed = {};
    const isWaiting = () =>
      this.box.isOnAir ||
      this.box.inputs.some(({ isBusy }) => isBusy) ||
      this.box.airMonitors?.isBusy ||
      this.box.station.open.size > 0;
    while (isWaiting() && this.second < LONGEST_SECONDS)
      await this.rehearsal.runUntil(this.rehearsal.elapsedMs + 20_000);
    await this.rehearsal.close();
    return this;
  }

  private config() {
    return parseConfig(stationYaml(configOf(this.night.plant, this.settings)), this.file);
  }

  private async until(second) {
    while (this.second < second) {
      await this.rehearsal.runUntil(Math.min(Math.ceil(1000 * second), this.rehearsal.elapsedMs + 1000));
      if (this.isOff) await this.switchOn();
    }
  }

  private broadcast(output) {
    const samples = this.isOff ? new Float32Array(output.length) : output;
    this.chunks.push(samples);
    const start = this.entries.findLast(({ phase }) => phase === 'start');
    const phase = this.box.station.plant.turn()?.phase;
    const isLost = {
      deaf: true,
      'no-eom': phase === 'closing',
      'no-voice': phase === 'open' && this.second > start?.second + HEADER_AND_TONE_SECONDS,
    }[start?.airFault];
    this.toMonitor.push(isLost ? new Float32Array(samples.length) : samples);
  }

  /** The box stands still in the middle of whatever it is doing, and its output plays on. */
  private freeze(seconds) {
    const { rehearsal } = this;
    this.upsets.push({ what: 'stall', from: this.second, to: this.second + seconds });
    rehearsal.air.isBoxSilent = true;
    for (let tenths = 0; tenths < 10 * seconds; tenths++) {
      this.broadcast(rehearsal.air.pull(RATE / 10));
      rehearsal.elapsedMs += 100;
    }
    rehearsal.air.isBoxSilent = false;
  }

  /** Counts down an armed fault, and answers whether its moment has come. */
  private strikes(fault) {
    return this.armed[fault] !== undefined && this.armed[fault]-- === 0;
  }

  private stallSeconds() {
    return this.dice.oneOf([2, 6, 9, 9, 14, 30]);
  }

  private openJournal(config) {
    const journal = Journal.open(config.data);
    const append = journal.append.bind(journal);
    const recordAudio = journal.recordAudio.bind(journal);
    this.journal = journal;
    journal.recordAudio = (...names) => {
      const file = this.isOff ? undefined : recordAudio(...names);
      return {
        write: (samples) => this.isOff || file?.write(samples),
        close: (isWhole) => file?.close(isWhole && !this.isOff),
      };
    };
    journal.append = (batch) => {
      if (this.journal !== journal || this.isOff) return;
      if (this.strikes('stall-in-journal')) this.freeze(this.stallSeconds());
      const last = batch.findIndex(() => this.strikes('crash-after-entry'));
      const kept = last < 0 ? batch : batch.slice(0, last + 1);
      append(kept);
      for (const entry of kept) {
        const airFault = entry.phase === 'start' ? this.dice.oneOf(AIR_FAULTS) : undefined;
        this.entries.push({ ...entry, second: this.second, settings: this.settings, airFault });
      }
      this.replayed = undefined;
      if (last >= 0) this.switchOff();
    };
    return journal;
  }

  /** A long order is still in the box's own process when that stalls. */
  private rigOutput() {
    const { air } = this.rehearsal;
    for (const name of ['open', 'play', 'close']) {
      const give = air[name].bind(air);
      air[name] = (...audio) => {
        if (!this.isOff && this.strikes('stall-at-output')) this.freeze(this.stallSeconds());
        give(...audio);
      };
    }
  }

  /** What the receivers carried during a stall comes all at once after it. */
  private rigInputs() {
    for (const player of this.rehearsal.players) {
      const play = player.play.bind(player);
      let playedMs = 0;
      player.play = async (input, fromMs, toMs) => {
        for (; playedMs < fromMs; playedMs += 100) await play(input, playedMs, Math.min(fromMs, playedMs + 100));
        playedMs = toMs;
        await play(input, fromMs, toMs);
      };
    }
  }

  private rigBox() {
    const { box } = this;
    const tick = box.tick.bind(box);
    box.tick = () => {
      tick();
      if (this.isOff) return;
      this.replayed ??= this.replay();
      const live = fingerprint(box.station.state);
      if (live !== this.replayed)
        expect(JSON.parse(live), `the live state at ${this.second} s`).toEqual(JSON.parse(this.replayed));
    };
    const monitor = this.night.plant.hasOutput && box.inputs.find(({ name }) => name === 'air');
    if (!monitor) return;
    const silence = monitor.silence.bind(monitor);
    monitor.silence = () => {
      for (const samples of this.toMonitor.splice(0)) {
        if (samples.some(Boolean)) monitor.samples(samples, RATE);
        else silence(samples.length / RATE);
      }
    };
  }

  private replay() {
    const station = new Station({ settings: { ...this.box.config.station, rules: [] } });
    station.replay(this.box.records.recent());
    return fingerprint(station.state);
  }

  private switchOff(what = 'crash') {
    if (!this.isOff) this.upsets.push({ what, from: this.second, to: Infinity });
    this.isOff = true;
  }

  private async switchOn() {
    await this.rehearsal.runUntil(this.rehearsal.elapsedMs + 1000 * this.dice.oneOf([0, 0, 3, 20]));
    this.journal.close();
    this.rehearsal.config = this.config();
    this.upsets.findLast(({ to }) => to === Infinity).to = this.second;
    this.isOff = false;
    this.toMonitor = [];
    this.rehearsal.boot(this.openJournal(this.rehearsal.config));
    this.rigBox();
  }

  private async order(order) {
    const who = this.dice.oneOf(['ann', 'bob']);
    const receipt = await this.box.panel
      .order(order, who)
      .catch((error) => expect(error.name).toBe('UsageError') && undefined);
    if (order.action === 'abort' && receipt && !this.isOff)
      this.entries.findLast(({ action }) => action === 'abort').receipt = receipt;
    if (this.isOff) await this.switchOn();
  }

  private waiting() {
    const { held, queued } = this.box.panel.status();
    return this.dice.oneOf([...held, ...queued])?.alert ?? 'none';
  }

  // The mishaps, by their names.

  send = () => this.order({ action: 'send', alert: this.waiting() });
  drop = () => this.order({ action: 'drop', alert: this.waiting() });
  mode = () => this.order({ action: 'mode', unattended: !this.box.panel.status().unattended });
  acknowledge = () => this.order({ action: 'acknowledge', kind: this.dice.oneOf(['not-aired', 'interrupted']) });
  originate = () => this.order({ action: 'originate', event: 'RWT', duration: this.dice.oneOf(['15m', '30m']) });
  stall = () => this.freeze(this.stallSeconds());
  'stall-in-journal' = () => (this.armed['stall-in-journal'] = this.dice.below(4));
  'stall-at-output' = () => (this.armed['stall-at-output'] = this.dice.oneOf([0, 0, 1, 1, 2, 3, 5]));
  'crash-after-entry' = () => (this.armed['crash-after-entry'] = this.dice.below(8));

  async abort() {
    // Most often, once something is on air. Two people may then press at once.
    for (let waited = 0; waited < 30 && !this.box.isOnAir; waited++) await this.until(this.second + 1);
    await this.until(this.second + this.dice.between(0, 26));
    for (let count = this.dice.oneOf([1, 2]); count > 0; count--) await this.order({ action: 'abort' });
  }

  async crash() {
    this.switchOff();
    await this.switchOn();
  }

  async restart() {
    this.box.stop();
    this.upsets.push({ what: 'stop', from: this.second, to: this.second + 7 });
    await this.rehearsal.runUntil(this.rehearsal.elapsedMs + 7000);
    this.box.close('stopped');
    await this.crash();
  }

  async output() {
    const { box } = this;
    const seconds = this.dice.oneOf([1, 3, 25]);
    this.upsets.push({ what: 'output', from: this.second, to: this.second + seconds });
    this.rehearsal.air.reset();
    box.output.down('unplugged');
    await this.until(this.second + seconds);
    box.output.up();
  }

  input() {
    this.upsets.push({ what: 'input', from: this.second, to: this.second });
    this.box.inputs[0].down('unplugged');
    this.box.inputs[0].up();
  }

  reload() {
    this.settings = drawSettings(this.dice);
    this.box.configure(this.config(), this.rehearsal.stationAudio);
  }

  async 'clock-step'() {
    this.rehearsal.start += this.dice.oneOf([3000, -3000, 120_000, -120_000]);
    await this.until(this.second + 0.1);
  }

  async 'clock-jump'() {
    const seconds = this.dice.oneOf([1, 5, 40]);
    this.upsets.push({ what: 'clock', from: this.second, to: this.second + seconds });
    this.rehearsal.start += YEARS;
    await this.until(this.second + seconds);
    this.rehearsal.start -= YEARS;
    await this.until(this.second + 0.1);
  }
}
