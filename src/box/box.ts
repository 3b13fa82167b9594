// The unit itself, wired together. `monitor` gives it devices and the wall clock; `rehearse`, files and a sample count.
import type { Air, OutputListener } from '../devices/ports.js';
import type { FeedListener } from '../cap/feed.js';
import type { Journal } from '../journal/journal.js';
import { BURSTS, burstSeconds, PAUSE_SECONDS } from '../modem/signal.js';
import type { Equipment } from '../outputs/index.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import { stillAwaited } from '../station/awaiting.js';
import { checkpointsOf } from '../station/cluster.js';
import type { Heard } from '../station/entries.js';
import { type Airing, whyGiveWay } from '../station/on-air.js';
import type { Installation } from '../station/situation.js';
import { type Action, Station } from '../station/station.js';
import { AfterEom } from './air/after-eom.js';
import { Aircheck } from './air/aircheck.js';
import { OutputWatch } from './air/output-watch.js';
import { Playout } from './air/playout.js';
import { SOUND_FILES, type StationAudio } from './air/station-audio.js';
import { VoiceStore } from './air/voice-store.js';
import { CapFetcher } from './cap/fetcher.js';
import { CapInbox } from './cap/inbox.js';
import type { Config } from '../config/config.js';
import type { FeedConfig } from '../config/feeds.js';
import { type Clock, Dispatcher } from './dispatcher.js';
import { FrontPanel } from './operator/front-panel.js';
import { MonitoredInput } from './inputs/monitored-input.js';
import { SenderWatch } from './inputs/sender-watch.js';
import { Orders } from './operator/orders.js';
import { OwnAlerts } from './operator/own-alerts.js';
import { AirMonitors } from './proof/air-monitors.js';
import { history } from './records/history.js';
import { RecordKeeper } from './records/record-keeper.js';
import { WeeklyReport } from './records/weekly-report.js';
import { ScheduledDuties } from './scheduled-duties.js';
import { UnitFeed } from './units/unit-feed.js';

const JOURNAL_CHECK_MS = 5 * SECOND_MS;
/** The clock may be this far behind the journal without an alarm, as after a small correction. */
const CLOCK_SLACK_MS = 5 * SECOND_MS;

interface BoxConnections {
  clock: Clock;
  journal: Journal;
  air: Air;
  equipment: Pick<Equipment, 'leadMs' | 'airStart' | 'airEnd'> & Partial<Pick<Equipment, 'wantsReports' | 'recall'>>;
  /** When the box before this one was last known to be running, apart from what it logged. */
  lastAlive?: number;
  /** Resolves when every feed has answered or failed. Absent in a rehearsal, which reaches no network. */
  poll?(): Promise<unknown>;
}

export class Box {
  readonly station: Station;
  readonly dispatcher: Dispatcher;
  readonly records: RecordKeeper;
  readonly panel: FrontPanel;
  readonly inputs: MonitoredInput[];
  readonly units: UnitFeed[];
  readonly duties: ScheduledDuties;
  readonly airMonitors?: AirMonitors;
  private readonly senderWatch: SenderWatch;
  private readonly voices: VoiceStore;
  private readonly capInbox: CapInbox;
  private readonly capFetcher: CapFetcher;
  private readonly aircheck: Aircheck;
  private readonly playout: Playout;
  private readonly outputWatch: OutputWatch;
  private readonly weeklyReport?: WeeklyReport;
  /** What other equipment has been switched for. */
  private keyed?: Airing;
  /** The time of the journal's last entry before this start. */
  private readonly lastLogged?: number;
  private checkedMs = 0;

  /** Picks up from the journal. Nothing is published or aired before the first `tick`. */
  constructor(
    public config: Config,
    stationAudio: StationAudio,
    private readonly connections: BoxConnections,
  ) {
    const { journal, clock, equipment } = connections;
    const { rate } = config.devices;
    const current = (): Config => this.config;
    const station = new Station({
      settings: config.station,
      installation: this.installationOf(stationAudio),
      outputUp: false,
      stopping: false,
      turn: () => {
        const { turn } = this.playout;
        return turn && { ...turn, since: this.dispatcher.wallTimeOf(turn.sinceMs) };
      },
      audioOf: (id) => this.voices.audioOf(id),
      isFetched: (copy) => this.capFetcher.isFetched(copy),
      isPolled: (copy) => this.capInbox.isPolled(copy),
      isStillListening: (alert, input) => this.airMonitors?.isStillListening(alert, input) ?? false,
    });
    const dispatcher = new Dispatcher(
      station,
      clock,
      (entries) => this.records.append(entries),
      (action) => this.perform(action),
    );
    const records = new RecordKeeper(journal, dispatcher);
    this.station = station;
    this.dispatcher = dispatcher;
    this.records = records;
    const recent = records.recent();
    const replayed = station.replay(recent);
    this.lastLogged = station.state.lastLogged;

    const hasAirMonitor = config.inputs.some(({ airMonitor }) => airMonitor);
    const airMonitors = hasAirMonitor ? new AirMonitors(dispatcher, rate) : undefined;
    const voices = new VoiceStore(dispatcher, records, current, (copy) => airMonitors?.addSource(copy));
    const ownAlerts = new OwnAlerts(dispatcher, records, current, voices);
    const orders = new Orders(dispatcher, records, current, ownAlerts);
    this.airMonitors = airMonitors;
    this.voices = voices;
    this.inputs = config.inputs.map(
      (input) =>
        new MonitoredInput(
          input,
          dispatcher,
          records,
          current,
          (input.airMonitor && airMonitors) || voices,
          recent,
          () => this.inputs,
        ),
    );
    this.units = config.units.map(({ name }) => new UnitFeed(name, dispatcher, records));
    this.senderWatch = new SenderWatch(dispatcher, records, current);
    this.capInbox = new CapInbox(dispatcher, records, current, recent, connections.poll);
    this.capFetcher = new CapFetcher(dispatcher, current, this.capInbox.documents, voices, !connections.poll);
    this.duties = new ScheduledDuties(dispatcher, records, current, ownAlerts);
    this.outputWatch = new OutputWatch(dispatcher, current);
    const { inputs, units, capFetcher, outputWatch } = this;
    this.panel = new FrontPanel(dispatcher, records, current, inputs, units, capFetcher, voices, orders, outputWatch);
    this.aircheck = new Aircheck(connections.air, rate);
    this.playout = new Playout(this.aircheck, stationAudio, () => clock.steadyMs(), {
      opened: (entry) => this.settled(dispatcher.take({ type: 'header-due', entry })).length > 0,
      cutShort: (reason) => dispatcher.take({ type: 'cut', cut: { cause: 'fault', reason } }),
      messageSent: (alert, heard) => this.messageSent(alert, heard),
      closed: (heard) => this.settled(dispatcher.take({ type: 'ended', heard })),
      freed: () => this.settled(this.unkey()),
    });
    const { lastRunning } = station.state;
    if (equipment.wantsReports) this.weeklyReport = new WeeklyReport(dispatcher, records, current, lastRunning);
    equipment.recall?.(replayed, (after) => history(journal, station.plant, replayed, after));
    this.start();
    this.senderWatch.logAssignments();
    this.reportAnnouncements(stationAudio);
  }

  get isOnAir(): boolean {
    return this.playout.turn !== undefined;
  }

  readonly output: OutputListener = {
    up: (unsteady) => {
      this.station.plant.outputUp = true;
      if (!unsteady) this.dispatcher.setAlarm('output-down', undefined, undefined, 'the output is playing again');
    },
    down: (reason) => {
      this.station.plant.outputUp = false;
      this.dispatcher.setAlarm('output-down', undefined, reason);
      this.outputWatch.outputDown();
      this.abandonAir('the output failed');
    },
    programUp: () => this.dispatcher.setAlarm('programme-down', undefined, undefined, 'program is flowing again'),
    programDown: (reason) => this.dispatcher.setAlarm('programme-down', undefined, reason),
    reading: (reading) => {
      this.outputWatch.reading(reading);
      if (reading.hasRunDry) this.playout.outputRanDry();
    },
  };

  feed(feed: FeedConfig): FeedListener {
    const { dispatcher, panel } = this;
    return {
      document: (bytes) => this.capInbox.document(bytes, feed),
      up() {
        panel.feedsUp.add(feed.name);
        dispatcher.setAlarm('feed-down', feed.name, undefined, 'the feed answers again');
      },
      down(reason) {
        panel.feedsUp.delete(feed.name);
        dispatcher.setAlarm('feed-down', feed.name, reason);
      },
      entryFailed: (reason) =>
        dispatcher.log({ type: 'system', what: 'feed-entry', reason: `${feed.name}: ${reason}` }),
    };
  }

  /** About ten times a second while anything is on air. */
  tick(): void {
    const { dispatcher } = this;
    dispatcher.followClock();
    if (dispatcher.now() >= (this.lastLogged ?? 0)) {
      dispatcher.setAlarm('clock', undefined, undefined, 'the clock has passed the last log entry');
    }
    if (dispatcher.steadyMs() >= this.checkedMs + JOURNAL_CHECK_MS) {
      this.checkedMs = dispatcher.steadyMs();
      this.records.check();
    }
    this.voices.tidy();
    this.station.tick(dispatcher.now());
    dispatcher.settle();
    this.aircheck.tick(dispatcher.steadyMs());
    this.playout.tick(dispatcher.steadyMs());
    this.capInbox.tick();
    this.capFetcher.tick();
    this.duties.tick();
    this.senderWatch.tick();
    this.proveRelays();
    if (!this.isOnAir) this.weeklyReport?.tick();
    dispatcher.settle();
  }

  /** Takes the rules and the sounds. Devices, feeds and other equipment stay as they were opened. */
  configure(config: Config, stationAudio: StationAudio): void {
    this.config = config;
    this.playout.nextStationAudio = stationAudio;
    Object.assign(this.station.plant, { settings: config.station, installation: this.installationOf(stationAudio) });
    this.reportAnnouncements(stationAudio);
    this.senderWatch.logAssignments();
    for (const input of this.inputs) {
      input.watch.silenceMs = config.inputs.find(({ name }) => name === input.name)?.silenceMs ?? 0;
    }
  }

  /** A fault has spoiled what is on air, which can still be given its EOM. */
  cutShort(reason: string): void {
    this.playout.cutShort(reason);
  }

  /** A command that switches the air chain has failed for this alert. */
  chainFailed(alert: string, reason: string, keepsItOffAir: boolean): void {
    this.dispatcher.log({ type: 'system', what: keepsItOffAir ? 'air-chain' : 'equipment-failure', alert, reason });
    if (!keepsItOffAir) return;
    this.dispatcher.setAlarm('interrupted', alert, `alert ${alert} may not have reached the transmitter: ${reason}`);
  }

  /** Starts nothing more, and closes what is on air. Tick on while `isOnAir`, then call `close`. */
  stop(): void {
    this.station.plant.stopping = true;
    this.cutShort('the box was stopped');
    this.dispatcher.settle();
  }

  close(reason: string): void {
    this.station.plant.outputUp = false;
    for (const input of this.inputs) input.interrupt();
    this.capInbox.close();
    this.capFetcher.close();
    this.voices.close();
    this.outputWatch.logGaps();
    this.abandonAir('the box was stopped');
    this.dispatcher.log({ type: 'system', what: 'stop', reason });
    this.dispatcher.settle();
  }

  private start(): void {
    const { dispatcher, lastLogged } = this;
    const { hasStopped, onAir } = this.station.state;
    if (lastLogged !== undefined && !hasStopped) this.connections.equipment.airEnd(onAir?.start);
    dispatcher.take({ type: 'start', lastAlive: this.connections.lastAlive });
    this.voices.restore();
    const behindMs = (lastLogged ?? 0) - dispatcher.now();
    if (behindMs <= CLOCK_SLACK_MS) return;
    const fault = `the clock is ${formatDuration(behindMs)} behind the log's last entry`;
    dispatcher.setAlarm('clock', undefined, `${fault}, so alerts may be refused for their dates`);
  }

  private proveRelays(): void {
    this.airMonitors?.tick();
    // What we air ourselves has its audio fetched for that.
    if (!this.airMonitors || this.config.output) return;
    for (const alert of this.station.open) if (stillAwaited(alert).length > 0) this.capFetcher.fetchRecordings(alert);
  }

  private reportAnnouncements({ faults }: StationAudio): void {
    for (const key of SOUND_FILES) this.dispatcher.setAlarm('announcement', key, faults[key]);
  }

  private installationOf({ before, after, rate, attention }: StationAudio): Installation {
    const { inputs, output, feeds } = this.config;
    const [beforeMs, tailMs] = [before, after].map((samples) => ((samples?.length ?? 0) / rate) * SECOND_MS);
    return {
      hasOutput: output !== undefined,
      hasFeeds: feeds.length > 0,
      checkpoints: checkpointsOf(this.config),
      senders: new Map(inputs.map(({ name, senders }) => [name, senders])),
      leadMs: this.connections.equipment.leadMs + beforeMs,
      attentionMs: (attention.length / rate) * SECOND_MS,
      threeBurstsMs: (characters) => BURSTS * (burstSeconds(characters) + PAUSE_SECONDS) * SECOND_MS,
      tailMs,
    };
  }

  /** What is passed over, while audio is read back from the disk, is asked for again. */
  private perform(action: Action): void {
    switch (action.type) {
      case 'air':
        return this.voices.isAtHand(action.airing.copy) ? this.air(action.airing) : undefined;
      case 'close':
        return this.playout.close(action.airing, () => this.key(action.airing));
      case 'cut':
        return this.playout.cut();
      case 'fetch':
        return this.voices.isAtHand(action.copy) ? this.capFetcher.fetch(action.copy) : undefined;
      case 'poll':
        return this.capInbox.poll(action.copy);
    }
  }

  private air(airing: Airing): void {
    const { dispatcher } = this;
    const { copy } = airing;
    const afterEom = new AfterEom(
      () => this.capFetcher.laterLanguages(copy),
      () => whyGiveWay(dispatcher.situation, copy),
      (reason) => dispatcher.log({ type: 'system', what: 'cap-audio', alert: copy.id, reason }),
    );
    this.playout.start(airing, this.voices.forAir(copy), afterEom, () => this.key(airing));
  }

  /** So that neither a crash nor a failed output from now on has the alert air again. */
  private messageSent(alert: string, heard: Heard): void {
    const reason = 'the message and its first EOM have left the output';
    this.settled(this.dispatcher.log({ type: 'system', what: 'message-sent', alert, heard, reason }));
  }

  /** Nothing is playing any more. An alert that is left open is owed its EOM. */
  private abandonAir(reason: string): void {
    this.dispatcher.take({ type: 'cut', cut: { cause: 'fault', reason }, heard: this.playout.abandon() });
    this.unkey();
  }

  private key(airing: Airing): number {
    const { equipment } = this.connections;
    this.keyed = airing;
    this.aircheck.record(this.records.recording(airing.copy.id, 'aired', this.config.devices.rate));
    equipment.airStart({ ...airing.entry, time: new Date(this.dispatcher.now()).toISOString() });
    return equipment.leadMs;
  }

  private unkey(): void {
    this.aircheck.stop();
    const time = new Date(this.dispatcher.now()).toISOString();
    if (this.keyed) this.connections.equipment.airEnd({ ...this.keyed.entry, phase: 'end', time });
    this.keyed = undefined;
  }

  /** Whatever the playout reports is in the journal before it goes on. */
  private settled<T>(result: T): T {
    this.dispatcher.settle();
    return result;
  }
}
