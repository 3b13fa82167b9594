// The box in real time: on sound cards, the wall clock, the journal on disk, the feeds and other equipment.
import { setTimeout as sleep } from 'node:timers/promises';
import { checkBackend, openAudioChain, usesCards } from '../devices/index.js';
import { collectBuffers } from '../devices/v8-tuning.js';
import type { Air, OutputListener } from '../devices/ports.js';
import { Feed } from '../cap/feed.js';
import { lastAlive, markAlive } from '../journal/alive-mark.js';
import { Journal } from '../journal/journal.js';
import { Places } from '../journal/places.js';
import { openEquipment, type Equipment } from '../outputs/index.js';
import { messageOf, UsageError } from '../same/errors.js';
import { SECOND_MS } from '../same/time.js';
import { alarmKey } from '../station/alarms.js';
import type { Entry } from '../station/entries.js';
import { loadStationAudio, type StationAudio } from './air/station-audio.js';
import { Box } from './box.js';
import { watchClock } from './clock-watch.js';
import type { Config } from '../config/config.js';
import { despiteMissingSounds } from '../config/fields.js';
import { loadConfig } from '../config/load.js';
import { reloadable } from '../config/reload.js';
import { type Controls, openControl } from './operator/control-socket.js';
import type { Receipt } from './operator/messages.js';
import { readUnit } from './units/unit-line.js';

/** While the output plays, each of its reports is a tick instead, since that is when the queue's length is known. */
const TICK_MS = 120;
const POLL_MS = 10;
/** Waking costs more than a tick does, and an idle box has nothing that cannot wait this long. */
const IDLE_TICK_MS = 250;
/** The box is not idle for this long after anything has been logged. */
const ROUSED_MS = 2 * SECOND_MS;
const STATUS_MS = SECOND_MS;
/** Enough for the pause and three EOMs, with a slow output. */
const STOP_WAIT_MS = 10 * SECOND_MS;
/** Longer than a slow device is given to start and open. */
const READY_WAIT_MS = 60 * SECOND_MS;

export type OpenChain = typeof openAudioChain;

async function waitUntil(condition: () => boolean, limitMs: number): Promise<void> {
  const deadline = performance.now() + limitMs;
  while (!condition() && performance.now() < deadline) await sleep(POLL_MS);
}

export class LiveBox {
  readonly box: Box;
  private readonly equipment: Equipment;
  private readonly feeds: Feed[];
  private readonly chain: ReturnType<OpenChain>;
  private readonly timers: NodeJS.Timeout[];
  private readonly unitLines = new AbortController();
  private clockWatch?: { close(): void };
  private control?: { close(): void };
  private ticker?: { timer: NodeJS.Timeout; everyMs: number };
  private loggedMs = 0;
  private isProgramFlowing = false;
  private stopped?: Promise<void>;

  private constructor(
    config: Config,
    stationAudio: StationAudio,
    readonly journal: Journal,
    onEntry: (entry: Entry) => void,
    openChain: OpenChain,
  ) {
    // Equipment asks for these before there is a box.
    const station = (): Config['station'] => (this.box?.config ?? config).station;
    this.equipment = openEquipment(config.equipment, {
      get station() {
        return station().id;
      },
      get timezone() {
        return station().timezone;
      },
      get partNames() {
        return station().partNames;
      },
      get area() {
        return station().area;
      },
      places: new Places(journal),
      failed: (reason) => this.box.dispatcher.log({ type: 'system', what: 'equipment-failure', reason }),
      alarm: (name, fault) => this.box.dispatcher.setAlarm('equipment', name, fault, 'it works again'),
      chainBroken: (reason) => this.box.cutShort(reason),
      chainFailed: (...failure) => this.box.chainFailed(...failure),
    });
    // The chain needs the box's listeners, and the box the chain's output.
    const output = (): Air => this.chain.air;
    const air: Air = {
      play: (samples) => output().play(samples),
      discard: () => output().discard(),
      open: (samples, eom) => output().open(samples, eom),
      close: (samples) => output().close(samples),
      release: () => output().release(),
      get queuedSeconds() {
        return output().queuedSeconds;
      },
      get droppedSeconds() {
        return output().droppedSeconds;
      },
    };
    const clock = { wallMs: () => Date.now(), steadyMs: () => performance.now() };
    const poll = (): Promise<unknown> => Promise.allSettled(this.feeds.map((feed) => feed.pollNow()));
    const box = new Box(config, stationAudio, {
      clock,
      journal,
      air,
      equipment: this.equipment,
      poll,
      lastAlive: lastAlive(journal.folder),
    });
    this.box = box;
    box.panel.onEntry(onEntry);
    box.panel.onEntry(() => this.rouse());
    box.panel.onEntry((...logged) => this.equipment.publish(...logged));
    this.chain = openChain({
      settings: config.devices,
      inputs: config.inputs.map(({ name, source }, index) => ({
        source,
        listener: box.inputs[index],
        wrongRate: (reason) => box.dispatcher.setAlarm('wrong-rate', name, reason, 'its sample rate is right again'),
      })),
      output: config.output && { ...config.output, listener: this.outputListener() },
    });
    this.tickEvery(TICK_MS);
    this.feeds = config.feeds.map((feed) => new Feed(feed, box.feed(feed)));
    config.units.forEach(({ line }, index) => void readUnit(line, box.units[index], this.unitLines.signal));
    this.timers = [
      collectBuffers(),
      markAlive(journal.folder),
      setInterval(() => this.equipment.setStatus(box.panel.status()), STATUS_MS),
    ];
  }

  /** With `simulated`, no sound card is touched. */
  static async start(config: Config, onEntry: (entry: Entry) => void, simulated?: OpenChain): Promise<LiveBox> {
    const sources = config.inputs.map(({ source }) => source);
    const needsBackend = !simulated && usesCards(sources, config.output);
    const [stationAudio] = await Promise.all([
      loadStationAudio(config),
      needsBackend && checkBackend(config.devices.backend),
    ]);
    const live = new LiveBox(config, stationAudio, Journal.open(config.data), onEntry, simulated ?? openAudioChain);
    const { panel, dispatcher } = live.box;
    const controls: Controls = {
      status: () => panel.status(),
      order: (order, who) => (order.action === 'reload' ? live.reloadFor(who) : panel.order(order, who)),
    };
    const control = await openControl(config.data, controls, (fault) =>
      dispatcher.setAlarm('control', undefined, fault),
    );
    if (control.faultAtStart) dispatcher.log({ type: 'system', what: 'control', reason: control.faultAtStart });
    live.control = control;
    if (!simulated) live.clockWatch = watchClock((fault) => dispatcher.setAlarm('clock', 'synchronisation', fault));
    return live;
  }

  /** Resolves once every device either works or has its alarm. */
  async ready(): Promise<void> {
    const { station, config } = this.box;
    const hasAlarm = (kind: string, subject?: string): boolean => station.state.alarms.has(alarmKey(kind, subject));
    const inputsKnown = (): boolean => this.box.inputs.every(({ isUp, name }) => isUp || hasAlarm('input-down', name));
    const outputKnown = (): boolean => !config.output || station.plant.outputUp || hasAlarm('output-down');
    const programKnown = (): boolean => this.programWorks || hasAlarm('programme-down');
    const allKnown = (): boolean => inputsKnown() && outputKnown() && programKnown();
    await waitUntil(() => this.stopped !== undefined || allKnown(), READY_WAIT_MS);
    this.box.dispatcher.settle();
  }

  /** Never rejects. A file that is refused leaves the old rules in force, and raises an alarm. */
  async reload(who?: string): Promise<{ isTaken: boolean; message: string }> {
    const { dispatcher } = this.box;
    const { file } = this.box.config;
    const log = (reason: string): void => dispatcher.log({ type: 'system', what: 'reload', reason });
    if (who) dispatcher.log({ type: 'operator', who, action: 'reload', reason: `asked for ${file} to be read again` });
    try {
      const read = despiteMissingSounds(() => loadConfig(file));
      const { config, outcome, details } = reloadable(this.box.config, read);
      this.box.configure(config, await loadStationAudio(config));
      log(outcome);
      dispatcher.setAlarm('configuration', undefined, undefined, 'the file is good again');
      return { isTaken: true, message: [`Reloaded: ${outcome}.`, ...details].join('\n') };
    } catch (error) {
      const message = `the old rules stay in force: ${messageOf(error)}`;
      const fault = `${file} has a mistake that would keep the box from starting again: ${messageOf(error)}`;
      log(message);
      dispatcher.setAlarm('configuration', undefined, fault);
      return { isTaken: false, message };
    }
  }

  /** Closes what is on air with its EOM first. */
  stop(reason: string): Promise<void> {
    this.stopped ??= this.shutDown(reason);
    return this.stopped;
  }

  private async reloadFor(who: string): Promise<Receipt> {
    const { isTaken, message } = await this.reload(who);
    this.box.dispatcher.settle();
    if (!isTaken) throw new UsageError(message);
    return { message };
  }

  private get programWorks(): boolean {
    return this.isProgramFlowing || !this.box.config.output?.program;
  }

  /** The bypass relay follows the program itself. Its alarm is later to come at the start, and may be later to go. */
  private outputListener(): OutputListener {
    const { output } = this.box;
    return {
      ...output,
      reading: (reading) => {
        output.reading?.(reading);
        if (!this.ticker || !this.box.isOnAir) return;
        this.ticker.timer.refresh();
        this.tick();
      },
      programUp: (unsteady) => {
        this.isProgramFlowing = true;
        if (!unsteady) output.programUp();
      },
      programDown: (reason) => {
        this.isProgramFlowing = false;
        output.programDown(reason);
      },
    };
  }

  private rouse(): void {
    this.loggedMs = performance.now();
    if (this.ticker) this.tickEvery(TICK_MS);
  }

  private tickEvery(everyMs: number): void {
    if (everyMs === this.ticker?.everyMs) return;
    clearInterval(this.ticker?.timer);
    this.ticker = { timer: setInterval(() => this.tick(), everyMs), everyMs };
  }

  private tick(): void {
    const { station, config } = this.box;
    this.box.tick();
    const outputWorks = !config.output || station.plant.outputUp;
    this.equipment.setHealthy(outputWorks && this.programWorks);
    const isIdle = !this.box.isOnAir && performance.now() > this.loggedMs + ROUSED_MS;
    this.tickEvery(isIdle ? IDLE_TICK_MS : TICK_MS);
  }

  private async shutDown(reason: string): Promise<void> {
    this.control?.close();
    this.clockWatch?.close();
    for (const feed of this.feeds) feed.close();
    this.unitLines.abort();
    this.box.stop();
    await waitUntil(() => !this.box.isOnAir, STOP_WAIT_MS);
    for (const timer of [...this.timers, this.ticker?.timer]) clearInterval(timer);
    this.ticker = undefined;
    this.equipment.setHealthy(false);
    await this.chain.close();
    this.box.close(reason);
    await this.equipment.close();
    this.box.dispatcher.settle();
    this.journal.close();
    if (this.journal.fault) throw new Error(`entries were lost: ${this.journal.fault}`);
  }
}
