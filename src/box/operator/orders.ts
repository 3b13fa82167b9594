// Carries out what an operator asks, from whichever panel.
import type { Config } from '../../config/config.js';
import { findEvent } from '../../same/codes.js';
import { UsageError } from '../../same/errors.js';
import { formatDuration, HOUR_MS } from '../../same/time.js';
import { type AlertCopy, nameOf } from '../../station/alert.js';
import { isSameStation } from '../../station/cluster.js';
import type { NoteEntry, SignatureEntry } from '../../station/entries.js';
import { holdOffAt } from '../../station/hold-off.js';
import { clearsAlarm, copyOnAir, heldCopyOf, orderedCopy, type StationOrder } from '../../station/orders.js';
import { parsePeriod } from '../../station/periods.js';
import type { Situation } from '../../station/situation.js';
import { inSlices } from '../../work/queue.js';
import type { Dispatcher } from '../dispatcher.js';
import type { RecordKeeper } from '../records/record-keeper.js';
import { drawingReport, stationIn } from '../records/report.js';
import { isRetry, noteEntry, noteReceipt } from './notes.js';
import type { NoteOrder, Order, Receipt, SignOrder } from './messages.js';
import type { OwnAlerts } from './own-alerts.js';

function modeMessage(unattended: boolean, waiting: Set<AlertCopy>): string {
  const isAnyHeld = [...waiting].some(({ stage }) => stage === 'held');
  const held = unattended && isAnyHeld ? ' What is already held keeps its countdown, or stays held.' : '';
  return `The station is ${unattended ? 'unattended' : 'attended'}.${held}`;
}

function holdOffMessage(at: Situation): string {
  const { until } = holdOffAt(at) ?? {};
  if (until === undefined) return 'No hold-off is set, and timed alerts may air.';
  return `Timed alerts are held off for up to ${formatDuration(until - at.now)}.`;
}

export class Orders {
  /** One at a time, so that each sees the one before it. */
  private lastSigning: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'now' | 'take' | 'log' | 'settle'>,
    private readonly records: Pick<RecordKeeper, 'journal'>,
    private readonly config: () => Config,
    readonly own: OwnAlerts,
  ) {}

  async carryOut(order: Order, who: string): Promise<Receipt> {
    try {
      if (order.action === 'originate') return await this.own.originate(order, who);
      if (order.action === 'note') return this.note(order, who);
      if ('event' in order) {
        const { id } = heldCopyOf(this.dispatcher.situation, findEvent(order.event));
        return this.act({ action: 'send', alert: id }, who);
      }
      if (order.action !== 'sign') return this.act(order, who);
      const signing = this.lastSigning.then(() => this.sign(order, who));
      this.lastSigning = signing.catch(() => undefined);
      return await signing;
    } finally {
      this.dispatcher.settle();
    }
  }

  private act(order: StationOrder, who: string): Receipt {
    const { dispatcher } = this;
    const at = dispatcher.situation;
    const copy = 'alert' in order ? orderedCopy(at, order.alert) : copyOnAir(at);
    const isOver = at.plant.turn()?.phase === 'after';
    dispatcher.take({ type: 'order', order, who });
    if (order.action === 'mode') return { message: modeMessage(order.unattended, at.state.waiting) };
    if (order.action === 'hold-off') return { message: holdOffMessage(at) };
    if (order.action === 'acknowledge') {
      return {
        message: `The ${order.kind} alarm ${clearsAlarm(order) ? 'is cleared' : 'is marked as seen, and still stands'}.`,
      };
    }
    if (!copy) throw new UsageError('nothing is on air');
    const messages = {
      send: `The ${nameOf(copy)} is queued for air.`,
      drop: `The ${nameOf(copy)} is dropped.`,
      abort: isOver
        ? `Too late for the ${copy.fields.event} itself, which has had its EOM. What followed it is stopped.`
        : `Aborted: ${nameOf(copy)}. An EOM closes whatever of it has gone out.`,
    };
    return { message: messages[order.action], alert: copy.id, header: copy.header };
  }

  private note(order: NoteOrder, who: string): Receipt {
    const { dispatcher, records } = this;
    const note = noteEntry(order, who, this.config(), records.journal, dispatcher.now());
    if (!isRetry(note, records.journal)) dispatcher.log(note);
    this.ensureSaved('note');
    return noteReceipt(note);
  }

  /** Signing the same again within the hour is taken for a retry, unless there is more to sign for. */
  private async sign({ period: kind, date, station: name, lastEntry }: SignOrder, who: string): Promise<Receipt> {
    const { dispatcher } = this;
    const { journal } = this.records;
    const config = this.config();
    const now = dispatcher.now();
    const period = parsePeriod(kind, date, now, config.station.timezone);
    const report = await inSlices(drawingReport(journal, config, period, now, name));
    const { other: station } = await inSlices(stationIn(journal, config, period, name));
    const last = journal
      .query({ types: ['signature'], from: now - HOUR_MS, to: now + HOUR_MS })
      .filter((entry) => entry.type === 'signature')
      .findLast(
        (entry) => entry.period === kind && entry.date === period.name && isSameStation(entry.station, station),
      );
    const isSameReview = lastEntry !== undefined && lastEntry === last?.lastEntry;
    const hasMore = report.signedEarly || (report.addedAfterSigning > 0 && !isSameReview);
    if (last?.who !== who || hasMore) {
      dispatcher.log({ type: 'signature', who, period: kind, date: period.name, station, lastEntry });
    }
    this.ensureSaved('signature');
    const whose = report.stations ? ` of ${report.station}` : '';
    return { message: `The report${whose} for the ${kind} of ${period.name} is signed by ${who}.` };
  }

  private ensureSaved(what: (NoteEntry | SignatureEntry)['type']): void {
    const { journal } = this.records;
    this.dispatcher.settle();
    if (journal.isSaved) return;
    throw new Error(
      `the ${what} is not in the log yet, and is lost if the box stops before this is fixed: ${journal.fault}`,
    );
  }
}
