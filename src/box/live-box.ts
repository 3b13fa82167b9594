// The box in real time: on sound cards, the wall clock, the journal on disk, the feeds and other equipment.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { checkBackend, openAudioChain, usesCards } from '../devices/index.js';
import { collectBuffers } from '../devices/collect-buffers.js';
import type { Air, OutputListener } from '../devices/ports.js';
import { Feed } from '../cap/feed.js';
import { Journal } from '../journal/journal.js';
import { topicOf } from '../outputs/broker.js';
import { openEquipment, type Equipment } from '../outputs/index.js';
import { messageOf } from '../same/errors.js';
import { SECOND_MS } from '../same/time.js';
import { alarmKey } from '../station/alarms.js';
import type { Entry } from '../station/entries.js';
import { loadStationAudio, type StationAudio } from './air/station-audio.js';
import { Box } from './box.js';
import { watchClock } from './clock-watch.js';
import type { Config } from '../config/config.js';
import { despiteMissingSounds } from '../config/fields.js';
import { loadConfig } from '../config/load.js';
import { openControl } from './operator/control-socket.js';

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

/** What is opened once, at the start. */
function wiringOf(config: Config): Record<string, unknown> {
  const { station, inputs, devices, output, data, feeds, equipment, console } = config;
  const polled = feeds.map((feed) => ({ ...feed, roots: feed.roots.map(String) }));
  return {
    inputs: inputs.map(({ name, source, airMonitor }) => ({ name, source, airMonitor })),
    devices,
    output,
    data,
    feeds: polled,
    equipment,
    'the MQTT topic': equipment.mqtt && topicOf(equipment.mqtt, station.id),
    console,
  };
}

async function waitUntil(condition: () => boolean, limitMs: number): Promise<void> {
  const deadline = performance.now() + limitMs;
  while (!condition() && performance.now() < deadline) await sleep(POLL_MS);
}

/** What a running box can take of a new configuration, and the keys whose changes must wait for a restart. */
function reloadable(running: Config, read: Config): { config: Config; deferred: string[] } {
  const [was, is] = [running, read].map(wiringOf);
  const deferred = Object.keys(was).filter((key) => !isDeepStrictEqual(was[key], is[key]));
  const { devices, output, data, feeds, equipment, console } = running;
  const inputs = deferred.includes('inputs') ? running.inputs : read.inputs;
  const sources = [...inputs, ...feeds].map(({ name }) => name);
  const stray = read.station.rules.flatMap((rule) => rule.inputs ?? []).find((name) => !sources.includes(name));
  if (stray) throw new Error(`a rule names the input "${stray}", which needs a restart`);
  return { config: { ...read, inputs, devices, output, data, feeds, equipment, console }, deferred };
}

export class LiveBox {
  readonly box: Box;
  private readonly equipment: Equipment;
  private readonly feeds: Feed[];
  private readonly chain: ReturnType<OpenChain>;
  private readonly timers: NodeJS.Timeout[];
  private clockWatch?: { close(): void };
  private control?: { close(): void };
  private ticker?: { timer: NodeJS.Timeout; everyMs: number };
  private loggedMs = 0;
  private isProgrammeFlowing = false;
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
    const box = new Box(config, stationAudio, { clock, journal, air, equipment: this.equipment, poll });
    this.box = box;
    box.panel.onEntry(onEntry);
    box.panel.onEntry(() => this.rouse());
    box.panel.onEntry((entry, about) => this.equipment.publish(entry, about));
    this.chain = openChain({
      settings: config.devices,
      inputs: config.inputs.map(({ name, source }, index) => ({
        source,
        listener: box.inputs[index],
        wrongRate: (reason) => box.dispatcher.setAlarm('wrong-rate', name, reason, 'it keeps time again'),
      })),
      output: config.output && { ...config.output, listener: this.outputListener() },
    });
    this.tickEvery(TICK_MS);
    this.feeds = config.feeds.map((feed) => new Feed(feed, box.feed(feed)));
    this.timers = [collectBuffers(), setInterval(() => this.equipment.setStatus(box.panel.status()), STATUS_MS)];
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
    live.control = await openControl(config.data, panel, (fault) => dispatcher.setAlarm('control', undefined, fault));
    if (!simulated) live.clockWatch = watchClock((fault) => dispatcher.setAlarm('clock', 'synchronisation', fault));
    return live;
  }

  /** Resolves once every device either works or has its alarm. */
  async ready(): Promise<void> {
    const { station, config } = this.box;
    const hasAlarm = (kind: string, subject?: string): boolean => station.state.alarms.has(alarmKey(kind, subject));
    const inputsKnown = (): boolean => this.box.inputs.every(({ isUp, name }) => isUp || hasAlarm('input-down', name));
    const outputKnown = (): boolean => !config.output || station.plant.outputUp || hasAlarm('output-down');
    const programmeKnown = (): boolean => this.programmeWorks || hasAlarm('programme-down');
    const allKnown = (): boolean => inputsKnown() && outputKnown() && programmeKnown();
    await waitUntil(() => this.stopped !== undefined || allKnown(), READY_WAIT_MS);
    this.box.dispatcher.settle();
  }

  async reload(): Promise<void> {
    const { dispatcher } = this.box;
    try {
      const { config, deferred } = reloadable(
        this.box.config,
        despiteMissingSounds(() => loadConfig(this.box.config.file)),
      );
      this.box.configure(config, await loadStationAudio(config));
      const waiting = deferred.length > 0 ? `; changes to ${deferred.join(', ')} wait for a restart` : '';
      dispatcher.log({ type: 'system', what: 'reload', reason: `the new rules are in force${waiting}` });
      dispatcher.setAlarm('configuration', undefined, undefined, 'the file is good again');
    } catch (error) {
      dispatcher.log({ type: 'system', what: 'reload', reason: `the old rules stay in force: ${messageOf(error)}` });
      dispatcher.setAlarm(
        'configuration',
        undefined,
        `${this.box.config.file} was refused, and would stop the next start: ${messageOf(error)}`,
      );
    }
  }

  /** Closes what is on air with its EOM first. */
  stop(reason: string): Promise<void> {
    this.stopped ??= this.shutDown(reason);
    return this.stopped;
  }

  private get programmeWorks(): boolean {
    return this.isProgrammeFlowing || !this.box.config.output?.programme;
  }

  /** The bypass relay follows the programme itself. Its alarm is later to come at the start, and may be later to go. */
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
      programmeUp: (unsteady) => {
        this.isProgrammeFlowing = true;
        if (!unsteady) output.programmeUp();
      },
      programmeDown: (reason) => {
        this.isProgrammeFlowing = false;
        output.programmeDown(reason);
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
    this.equipment.setHealthy(outputWorks && this.programmeWorks);
    const isIdle = !this.box.isOnAir && performance.now() > this.loggedMs + ROUSED_MS;
    this.tickEvery(isIdle ? IDLE_TICK_MS : TICK_MS);
  }

  private async shutDown(reason: string): Promise<void> {
    this.control?.close();
    this.clockWatch?.close();
    for (const feed of this.feeds) feed.close();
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
