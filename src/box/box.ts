// The unit itself, wired together. `monitor` gives it devices and the wall clock; `rehearse`, files and a sample count.
import type { Air, OutputListener } from '../devices/ports.js';
import type { FeedListener } from '../cap/feed.js';
import type { Journal } from '../journal/journal.js';
import type { Equipment } from '../outputs/index.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import type { Airing } from '../station/actions.js';
import type { Plant } from '../station/state.js';
import { Aircheck } from './air/aircheck.js';
import { Playout } from './air/playout.js';
import type { Sounds } from './air/station-audio.js';
import { Voices } from './air/voice-store.js';
import { CapDesk } from './cap/inbox.js';
import type { Config } from '../config/config.js';
import type { FeedConfig } from '../config/feeds.js';
import { type Clock, Core, type Deed } from './dispatcher.js';
import { Front } from './operator/front-panel.js';
import { Input } from './inputs/monitored-input.js';
import { Orders } from './operator/orders.js';
import { Routine } from './scheduled-duties.js';

const JOURNAL_RETRY_MS = 5 * SECOND_MS;
/** The clock may be this far behind the journal without an alarm, as after a small correction. */
const CLOCK_SLACK_MS = 5 * SECOND_MS;

export interface Surroundings {
  clock: Clock;
  journal: Journal;
  air: Air;
  equipment: Pick<Equipment, 'leadMs' | 'airStart' | 'airEnd'>;
  /** Resolves when every feed has answered or failed. Absent in a rehearsal, which reaches no network. */
  poll?(): Promise<unknown>;
}

export class Box {
  readonly core: Core;
  readonly panel: Front;
  readonly inputs: Input[];
  readonly routine: Routine;
  private readonly voices: Voices;
  private readonly desk: CapDesk;
  private readonly aircheck: Aircheck;
  private readonly playout: Playout;
  /** What other equipment has been switched for. */
  private keyed?: Airing;
  /** The time of the journal's last entry before this start. */
  private readonly lastLogged: number;
  private retriedMs = 0;

  /** Picks up from the journal. Nothing is published or aired before the first `tick`. */
  constructor(
    config: Config,
    sounds: Sounds,
    private readonly around: Surroundings,
  ) {
    const core = (this.core = new Core(config, this.plantOf(config, sounds), around.journal, around.clock, (deed) =>
      this.perform(deed),
    ));
    const recent = core.records.recent(core.now());
    this.voices = new Voices(core);
    const orders = new Orders(core, this.voices, recent);
    this.inputs = config.inputs.map(({ name, silenceMs }) => new Input(name, silenceMs, core, this.voices));
    this.desk = new CapDesk(core, this.voices, recent, around.poll !== undefined);
    this.routine = new Routine(core, orders);
    this.panel = new Front(core, this.inputs, this.voices, orders);
    this.aircheck = new Aircheck(around.air, core.rate);
    this.playout = new Playout(this.aircheck, sounds, {
      opened: () => this.settled(core.station.opened(core.now())),
      closed: (result) => this.settled(core.station.closed(result, core.now())),
      freed: () => this.settled(this.unkey(() => core.station.freed())),
    });

    const lastRun = recent.findLast((entry) => entry.type === 'system' && ['start', 'stop'].includes(entry.what));
    const crashed = recent.length > 0 && !(lastRun?.type === 'system' && lastRun.what === 'stop');
    core.log({
      type: 'system',
      what: 'start',
      reason: `${config.station.id} has started${crashed ? ', after stopping without warning' : ''}`,
    });
    core.station.restore(
      recent,
      core.records.read((journal) => journal.openAlarms(), []),
      core.now(),
    );
    const open = recent.findLast((entry) => entry.type === 'transmit');
    if (crashed) around.equipment.airEnd(open?.phase === 'start' ? open : undefined);
    this.lastLogged = Date.parse(recent.at(-1)?.time ?? '');
    const behindMs = this.lastLogged - core.now();
    if (behindMs > CLOCK_SLACK_MS)
      core.setAlarm(
        'clock',
        undefined,
        `the clock is ${formatDuration(behindMs)} behind the journal's last entry, so alerts may be refused as untimely`,
      );
  }

  get isOnAir(): boolean {
    return this.playout.busy;
  }

  readonly output: OutputListener = {
    up: () => {
      this.core.station.output(true);
      this.core.setAlarm('output-down', undefined, undefined, 'the output is playing again');
    },
    down: (reason) => {
      this.core.setAlarm('output-down', undefined, reason);
      this.playout.abandon();
      this.unkey(() => this.core.station.output(false));
    },
    programmeUp: () => this.core.setAlarm('programme-down', undefined, undefined, 'programme is flowing again'),
    programmeDown: (reason) => this.core.setAlarm('programme-down', undefined, reason),
  };

  feed(feed: FeedConfig): FeedListener {
    const { core, panel } = this;
    return {
      document: (bytes) => this.desk.document(bytes, feed),
      up() {
        panel.feedsUp.add(feed.name);
        core.setAlarm('feed-down', feed.name, undefined, 'the feed answers again');
      },
      down(reason) {
        panel.feedsUp.delete(feed.name);
        core.setAlarm('feed-down', feed.name, reason);
      },
      entryFailed: (reason) => core.log({ type: 'system', what: 'feed-entry', reason: `${feed.name}: ${reason}` }),
    };
  }

  /** At least ten times a second while anything is on air. */
  tick(): void {
    const { core } = this;
    core.followClock();
    if (core.now() >= this.lastLogged)
      core.setAlarm('clock', undefined, undefined, 'the clock has passed the last entry of the journal');
    if (core.steadyMs() >= this.retriedMs + JOURNAL_RETRY_MS) {
      this.retriedMs = core.steadyMs();
      core.records.retry();
    }
    this.voices.tidy();
    core.settle();
    this.aircheck.tick(core.steadyMs());
    this.playout.tick(core.steadyMs());
    this.desk.tick();
    this.routine.tick();
    core.settle();
  }

  /** Takes the rules and the sounds. Devices, feeds and other equipment stay as they were opened. */
  configure(config: Config, sounds: Sounds): void {
    this.core.config = config;
    this.playout.sounds = sounds;
    this.core.station.configure(config.station, this.plantOf(config, sounds), this.core.now());
    for (const input of this.inputs)
      input.watch.silenceMs = config.inputs.find(({ name }) => name === input.name)?.silenceMs ?? 0;
  }

  /** Starts nothing more, and closes what is on air. Tick on while `isOnAir`, then call `close`. */
  stop(): void {
    this.core.station.stop();
    this.core.settle();
  }

  close(reason: string): void {
    for (const input of this.inputs) input.interrupt();
    this.desk.close();
    this.voices.close();
    this.unkey(() => this.playout.abandon());
    this.core.log({ type: 'system', what: 'stop', reason });
    this.core.settle();
  }

  private plantOf({ output, feeds }: Config, { before, after, rate, attentionSeconds }: Sounds): Plant {
    const [beforeMs, tailMs] = [before, after].map((samples) => ((samples?.length ?? 0) / rate) * SECOND_MS);
    return {
      hasOutput: output !== undefined,
      hasFeeds: feeds.length > 0,
      leadMs: this.around.equipment.leadMs + beforeMs,
      attentionMs: attentionSeconds * SECOND_MS,
      tailMs,
    };
  }

  private perform(deed: Deed): void {
    const { core, playout, voices } = this;
    switch (deed.type) {
      case 'air':
        return playout.start(deed.airing, voices.forAir(deed.airing.entry.alert), () => this.key(deed.airing));
      case 'close':
        return playout.close(deed.airing, () => this.key(deed.airing));
      case 'cut':
        return playout.cut();
      case 'finish':
        return voices.finish(deed.alert);
      case 'fetch':
        return this.desk.fetch(deed.alert);
      case 'poll':
        return void core.track((this.around.poll?.() ?? Promise.resolve()).then(() => core.station.polled(deed.alert)));
    }
  }

  private key(airing: Airing): number {
    const {
      core,
      around: { equipment },
    } = this;
    this.keyed = airing;
    this.aircheck.record(core.records.recording(airing.entry.alert, 'aired', core.rate));
    equipment.airStart({ ...airing.entry, time: new Date(core.now()).toISOString() });
    return equipment.leadMs;
  }

  private unkey(then: () => void): void {
    this.aircheck.stop();
    if (this.keyed)
      this.around.equipment.airEnd({
        ...this.keyed.entry,
        phase: 'end',
        time: new Date(this.core.now()).toISOString(),
      });
    this.keyed = undefined;
    then();
  }

  /** Whatever the playout reports is in the journal before it goes on. */
  private settled<T>(result: T): T {
    this.core.settle();
    return result;
  }
}
