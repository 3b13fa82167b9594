// The unit itself, wired together. `monitor` gives it devices and the wall clock; `rehearse`, files and a sample count.
import type { Air, OutputListener } from '../devices/ports.js';
import type { FeedListener } from '../cap/feed.js';
import type { Journal } from '../journal/journal.js';
import { BURSTS, burstSeconds, PAUSE_SECONDS } from '../modem/signal.js';
import type { Equipment } from '../outputs/index.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import type { Airing } from '../station/actions.js';
import type { Entry } from '../station/entries.js';
import type { Installation } from '../station/state.js';
import { AfterEom } from './air/after-eom.js';
import { Aircheck } from './air/aircheck.js';
import type { EomMark } from './air/eom-mark.js';
import { OutputWatch } from './air/output-watch.js';
import { Playout } from './air/playout.js';
import { SOUND_FILES, type StationAudio } from './air/station-audio.js';
import { VoiceStore } from './air/voice-store.js';
import { CapInbox } from './cap/inbox.js';
import type { Config } from '../config/config.js';
import type { FeedConfig } from '../config/feeds.js';
import { type Clock, Dispatcher, type BoxAction } from './dispatcher.js';
import { FrontPanel } from './operator/front-panel.js';
import { MonitoredInput } from './inputs/monitored-input.js';
import { Orders } from './operator/orders.js';
import { AirMonitors } from './proof/air-monitors.js';
import { WeeklyReport } from './records/weekly-report.js';
import { ScheduledDuties } from './scheduled-duties.js';

const JOURNAL_CHECK_MS = 5 * SECOND_MS;
/** The clock may be this far behind the journal without an alarm, as after a small correction. */
const CLOCK_SLACK_MS = 5 * SECOND_MS;

export interface BoxConnections {
  clock: Clock;
  journal: Journal;
  eomMark: EomMark;
  air: Air;
  equipment: Pick<Equipment, 'leadMs' | 'airStart' | 'airEnd' | 'report'> & Partial<Pick<Equipment, 'recall'>>;
  /** Resolves when every feed has answered or failed. Absent in a rehearsal, which reaches no network. */
  poll?(): Promise<unknown>;
}

export class Box {
  readonly dispatcher: Dispatcher;
  readonly panel: FrontPanel;
  readonly inputs: MonitoredInput[];
  readonly duties: ScheduledDuties;
  readonly airMonitors?: AirMonitors;
  private readonly voices: VoiceStore;
  private readonly capInbox: CapInbox;
  private readonly aircheck: Aircheck;
  private readonly playout: Playout;
  private readonly outputWatch: OutputWatch;
  private readonly weeklyReport?: WeeklyReport;
  /** What other equipment has been switched for. */
  private keyed?: Airing;
  /** The time of the journal's last entry before this start. */
  private readonly lastLogged: number;
  private checkedMs = 0;

  /** Picks up from the journal. Nothing is published or aired before the first `tick`. */
  constructor(
    config: Config,
    stationAudio: StationAudio,
    private readonly connections: BoxConnections,
  ) {
    const installation = this.installationOf(config, stationAudio);
    const { journal, clock, eomMark } = connections;
    const dispatcher = new Dispatcher(config, installation, journal, clock, (action) => this.perform(action));
    this.dispatcher = dispatcher;
    const recent = dispatcher.records.recent(dispatcher.now());
    this.voices = new VoiceStore(dispatcher);
    const orders = new Orders(dispatcher, this.voices, recent);
    this.airMonitors = installation.airMonitors && new AirMonitors(dispatcher, this.voices, recent);
    this.inputs = config.inputs.map(
      ({ name, silenceMs, airMonitor }) =>
        new MonitoredInput(name, silenceMs, dispatcher, this.voices, recent, airMonitor ? this.airMonitors : undefined),
    );
    this.capInbox = new CapInbox(dispatcher, this.voices, recent, connections.poll !== undefined);
    this.duties = new ScheduledDuties(dispatcher, orders);
    this.outputWatch = new OutputWatch(dispatcher);
    this.panel = new FrontPanel(dispatcher, this.inputs, this.voices, orders, this.outputWatch);
    this.aircheck = new Aircheck(connections.air, dispatcher.rate);
    this.playout = new Playout(this.aircheck, stationAudio, {
      opened: () => this.settled(dispatcher.station.opened(dispatcher.now())),
      eomSent(entry, result) {
        dispatcher.station.eomSent(result);
        eomMark.set(entry, result);
      },
      closed: (result) => {
        this.settled(dispatcher.station.closed(result, dispatcher.now()));
        eomMark.clear();
      },
      stalled: (stallMs, heard) =>
        this.settled(this.unkey(() => dispatcher.station.stalled(stallMs, heard, dispatcher.now()))),
      headerBroken: () => dispatcher.station.cutShort('gaps in the output broke its header'),
      freed: () => this.settled(this.unkey(() => dispatcher.station.freed(dispatcher.now()))),
    });

    const last = recent.at(-1);
    this.lastLogged = last ? Date.parse(last.time) : -Infinity;
    const { report, recall } = connections.equipment;
    this.weeklyReport = report && new WeeklyReport(dispatcher, last && this.lastLogged, report);
    recall?.(recent);
    this.resume(recent);
    this.reportAnnouncements(stationAudio);
  }

  get isOnAir(): boolean {
    return this.playout.busy;
  }

  readonly output: OutputListener = {
    up: (unsteady) => {
      this.dispatcher.station.outputUp();
      if (!unsteady) this.dispatcher.setAlarm('output-down', undefined, undefined, 'the output is playing again');
    },
    down: (reason) => {
      this.dispatcher.setAlarm('output-down', undefined, reason);
      const heard = this.playout.abandon();
      this.outputWatch.outputDown();
      this.unkey(() => this.dispatcher.station.outputDown(heard, this.dispatcher.now()));
    },
    programmeUp: () => this.dispatcher.setAlarm('programme-down', undefined, undefined, 'programme is flowing again'),
    programmeDown: (reason) => this.dispatcher.setAlarm('programme-down', undefined, reason),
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

  /** At least ten times a second while anything is on air. */
  tick(): void {
    const { dispatcher } = this;
    dispatcher.followClock();
    if (dispatcher.now() >= this.lastLogged) {
      dispatcher.setAlarm('clock', undefined, undefined, 'the clock has passed the last entry of the journal');
    }
    if (dispatcher.steadyMs() >= this.checkedMs + JOURNAL_CHECK_MS) {
      this.checkedMs = dispatcher.steadyMs();
      dispatcher.records.check();
    }
    this.voices.tidy();
    dispatcher.settle();
    this.aircheck.tick(dispatcher.steadyMs());
    this.playout.tick(dispatcher.steadyMs());
    this.capInbox.tick();
    this.duties.tick();
    this.proveRelays();
    if (!this.isOnAir) this.weeklyReport?.tick();
    dispatcher.settle();
  }

  /** Takes the rules and the sounds. Devices, feeds and other equipment stay as they were opened. */
  configure(config: Config, stationAudio: StationAudio): void {
    this.dispatcher.config = config;
    this.playout.nextStationAudio = stationAudio;
    this.reportAnnouncements(stationAudio);
    this.dispatcher.station.configure(config.station, this.installationOf(config, stationAudio), this.dispatcher.now());
    for (const input of this.inputs) {
      input.watch.silenceMs = config.inputs.find(({ name }) => name === input.name)?.silenceMs ?? 0;
    }
  }

  /** Starts nothing more, and closes what is on air. Tick on while `isOnAir`, then call `close`. */
  stop(): void {
    this.dispatcher.station.stop();
    this.dispatcher.settle();
  }

  close(reason: string): void {
    for (const input of this.inputs) input.interrupt();
    this.capInbox.close();
    this.voices.close();
    this.outputWatch.logGaps();
    this.unkey(() => this.playout.abandon());
    this.dispatcher.log({ type: 'system', what: 'stop', reason });
    this.dispatcher.settle();
  }

  private proveRelays(): void {
    if (!this.airMonitors) return;
    // What we air ourselves has its audio fetched for that.
    const isOthersToAir = !this.dispatcher.config.output;
    if (isOthersToAir) for (const id of this.airMonitors.awaitedCapCopies) this.capInbox.fetchRecording(id);
    this.airMonitors.tick();
  }

  private resume(recent: Entry[]): void {
    const { dispatcher } = this;
    const lastRun = recent.findLast((entry) => entry.type === 'system' && ['start', 'stop'].includes(entry.what));
    const stoppedInOrder = lastRun?.type === 'system' && lastRun.what === 'stop';
    const crashed = recent.length > 0 && !stoppedInOrder;
    const reason = `${dispatcher.config.station.id} has started${crashed ? ', after stopping without warning' : ''}`;
    dispatcher.log({ type: 'system', what: 'start', reason });
    const alarms = dispatcher.records.read((journal) => journal.openAlarms(), []);
    dispatcher.station.restore(recent, alarms, dispatcher.now());
    this.voices.restore();

    const lastTransmit = recent.findLast((entry) => entry.type === 'transmit');
    const leftOpen = lastTransmit?.phase === 'start' ? lastTransmit : undefined;
    const aired = leftOpen && this.connections.eomMark.resultOf(leftOpen);
    if (aired) dispatcher.station.eomSent(aired);
    else this.connections.eomMark.clear();
    if (crashed) this.connections.equipment.airEnd(leftOpen);
    const behindMs = this.lastLogged - dispatcher.now();
    if (behindMs <= CLOCK_SLACK_MS) return;
    const fault = `the clock is ${formatDuration(behindMs)} behind the journal's last entry`;
    dispatcher.setAlarm('clock', undefined, `${fault}, so alerts may be refused as untimely`);
  }

  private reportAnnouncements({ faults }: StationAudio): void {
    for (const key of SOUND_FILES) this.dispatcher.setAlarm('announcement', key, faults[key]);
  }

  private installationOf(
    { inputs, output, feeds }: Config,
    { before, after, rate, attentionSeconds }: StationAudio,
  ): Installation {
    const [beforeMs, tailMs] = [before, after].map((samples) => ((samples?.length ?? 0) / rate) * SECOND_MS);
    const airMonitors = inputs.filter(({ airMonitor }) => airMonitor).map(({ name }) => name);
    return {
      hasOutput: output !== undefined,
      hasFeeds: feeds.length > 0,
      airMonitors: airMonitors.length > 0 ? airMonitors : undefined,
      leadMs: this.connections.equipment.leadMs + beforeMs,
      attentionMs: attentionSeconds * SECOND_MS,
      threeBurstsMs: (characters) => BURSTS * (burstSeconds(characters) + PAUSE_SECONDS) * SECOND_MS,
      tailMs,
    };
  }

  private perform(action: BoxAction): void {
    const { dispatcher, playout, voices } = this;
    switch (action.type) {
      case 'air':
        return this.air(action.airing);
      case 'close':
        return playout.close(action.airing, () => this.key(action.airing));
      case 'cut':
        return playout.cut();
      case 'finish':
        return voices.finish(action.alert);
      case 'fetch':
        return this.capInbox.fetch(action.alert);
      case 'poll':
        return void dispatcher.track(this.pollFeeds(action.alert));
    }
  }

  private air(airing: Airing): void {
    const { dispatcher } = this;
    const { alert } = airing.entry;
    const afterEom = new AfterEom(
      () => this.capInbox.laterLanguages(alert),
      () => dispatcher.station.whyGiveWay(dispatcher.now()),
      (reason) => dispatcher.log({ type: 'system', what: 'cap-audio', alert, reason }),
    );
    this.playout.start(airing, this.voices.forAir(alert), afterEom, () => this.key(airing));
  }

  private async pollFeeds(alert: string): Promise<void> {
    await this.connections.poll?.();
    this.dispatcher.station.polled(alert);
  }

  private key(airing: Airing): number {
    const { dispatcher } = this;
    const { equipment } = this.connections;
    this.keyed = airing;
    this.aircheck.record(dispatcher.records.recording(airing.entry.alert, 'aired', dispatcher.rate));
    equipment.airStart({ ...airing.entry, time: new Date(dispatcher.now()).toISOString() });
    return equipment.leadMs;
  }

  private unkey(then: () => void): void {
    this.aircheck.stop();
    const time = new Date(this.dispatcher.now()).toISOString();
    if (this.keyed) this.connections.equipment.airEnd({ ...this.keyed.entry, phase: 'end', time });
    this.keyed = undefined;
    then();
  }

  /** Whatever the playout reports is in the journal before it goes on. */
  private settled<T>(result: T): T {
    this.dispatcher.settle();
    return result;
  }
}
