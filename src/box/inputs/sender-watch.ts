// Is each receiver on the right station? Logs what each is assigned, and what it carries instead.
import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/config.js';
import type { EntryFilter } from '../../journal/journal.js';
import { isSenderOf } from '../../same/call-sign.js';
import { parseHeader } from '../../same/header.js';
import { raised } from '../../station/alarms.js';
import { isReception } from '../../station/alert.js';
import type { Entry, HeaderEntry } from '../../station/entries.js';
import type { Dispatcher } from '../dispatcher.js';
import type { RecordKeeper } from '../records/record-keeper.js';
import { isCrosstalk, SIMULTANEOUS_MS } from './crosstalk.js';

/** Enough to get past the lone bursts among an input's latest headers. */
const HEADERS_RECALLED = 20;

export class SenderWatch {
  private readonly lastSenders = new Map<string, string>();
  /** Each waits until it can be told from crosstalk. */
  private readonly unjudged: { entry: HeaderEntry & Entry; dueMs: number }[] = [];

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'steadyMs' | 'log' | 'setAlarm' | 'listeners'>,
    private readonly records: Pick<RecordKeeper, 'read'>,
    private readonly config: () => Config,
  ) {
    for (const { name: input } of config().inputs) {
      const last = this.latest({ types: ['header'], input, limit: HEADERS_RECALLED }).find(isReception);
      if (last) this.lastSenders.set(input, parseHeader(last.header).sender);
    }
    dispatcher.listeners.add((entry) => {
      const dueMs = dispatcher.steadyMs() + SIMULTANEOUS_MS;
      if (entry.type === 'header' && isReception(entry)) this.unjudged.push({ entry, dueMs });
    });
  }

  /** A report names the assignment of its own week, whatever station.yaml says by then. */
  logAssignments(): void {
    const { station, inputs, units } = this.config();
    const assignments = [...inputs, ...units.map(({ name, stations }) => ({ name, senders: stations }))];
    for (const { name: input, senders } of assignments) {
      const news = this.latest({ types: ['system'], input, text: 'assignment' }).filter(
        (entry) => entry.type === 'system',
      );
      const last = news.find(({ what }) => what === 'assignment') ?? { ourId: station.id, senders: undefined };
      if (isDeepStrictEqual([last.senders, last.ourId], [senders, station.id])) continue;
      const reason = `${input} is assigned to ${senders?.join(' or ') ?? 'no station'}`;
      this.dispatcher.log({ type: 'system', what: 'assignment', input, senders, ourId: station.id, reason });
      this.dispatcher.setAlarm('wrong-station', input, undefined, 'its sender was changed in the configuration');
    }
  }

  tick(): void {
    const { dispatcher, unjudged } = this;
    while (unjudged.length > 0 && unjudged[0].dueMs < dispatcher.steadyMs()) {
      const [{ entry }] = unjudged.splice(0, 1);
      const { copies, airHeaders } = dispatcher.situation.state;
      const { alert } = copies.get(entry.alert) ?? airHeaders.get(entry.alert) ?? {};
      if (!alert || !isCrosstalk(entry, alert)) this.judge(entry);
    }
  }

  private latest(filter: EntryFilter): Entry[] {
    return this.records.read((journal) => journal.query({ ...filter, newestFirst: true }), []);
  }

  private judge({ input, header, assigned }: HeaderEntry): void {
    const { dispatcher } = this;
    const { event, sender } = parseHeader(header);
    const before = this.lastSenders.get(input) ?? sender;
    const senders = dispatcher.situation.plant.installation.senders.get(input);
    const carried = `${input} carried ${event} from ${sender || 'no sender'}`;
    this.lastSenders.set(input, sender);
    if (assigned) {
      dispatcher.setAlarm('wrong-station', input, undefined, carried);
    } else if (senders && assigned === false) {
      dispatcher.log({
        ...raised('wrong-station', input, `${carried}, and is assigned to ${senders.join(' or ')}`),
        sender,
      });
    } else if (!isSenderOf(before, sender)) {
      const reason = `${carried}, and its last header was from ${before || 'no sender'}. Check what it is tuned to`;
      dispatcher.log({ type: 'system', what: 'sender-changed', input, reason });
    }
  }
}
