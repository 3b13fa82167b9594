// Follows each message on an air monitor to its end, and logs what it proves.
// station/proof.ts says what proves an alert, and air-message.ts how much of its voice was there.
import { Copy, type CopyOrigin } from '../../message/copy.js';
import { HOUR_MS, MINUTE_MS } from '../../same/time.js';
import { type AirHeader, type Alert, isEan, isInHand, receiptsOf } from '../../station/alert.js';
import { stillAwaited } from '../../station/awaiting.js';
import { alertProvedBy, confirmationOf } from '../../station/proof.js';
import type { Dispatcher } from '../dispatcher.js';
import { isCrosstalk } from '../inputs/crosstalk.js';
import { AirMessage } from './air-message.js';

/** How long a header that proves nothing is kept, in case its alert reaches us after it has aired. */
const UNCLAIMED_MS = HOUR_MS;
/** A source is kept this long after its alert was last awaited, so that a late relay can be compared too. */
const KEEP_SOURCE_MS = 30 * MINUTE_MS;

export class AirMonitors {
  /** The measurements of each source copy, which outlast its audio. */
  private readonly sources = new Map<string, { copy: Copy; wantedMs?: number }>();
  private messages: AirMessage[] = [];
  /** Something was logged since the messages were last matched to alerts. */
  private hasNews = true;

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'steadyMs' | 'log' | 'listeners'>,
    private readonly rate: number,
  ) {
    const unjudged = [...dispatcher.situation.state.airHeaders.values()].filter(({ confirmation }) => !confirmation);
    for (const heard of unjudged) {
      const alert = alertProvedBy(dispatcher.situation.state, heard, new Set());
      const isAwaited = alert !== undefined && stillAwaited(alert).some(({ input }) => input === heard.entry.input);
      if (isAwaited || dispatcher.situation.now < heard.heardAt + UNCLAIMED_MS) {
        this.messages.push(new AirMessage(heard));
      }
    }
    dispatcher.listeners.add(() => (this.hasNews = true));
  }

  /** Whether a comparison is under way. */
  get isBusy(): boolean {
    return this.messages.some(({ alert }) => alert);
  }

  isStillListening(alert: Alert, input: string): boolean {
    this.match();
    const { dueAt = 0 } = alert.awaited.find((wait) => wait.input === input) ?? {};
    const cameInTime = ({ heardAt }: AirHeader): boolean => heardAt <= dueAt;
    return this.messages.some(
      (one) => one.alert === alert && one.header.entry.input === input && cameInTime(one.header),
    );
  }

  /** Call once the station has been told of the header. The copy takes the message that follows, and never airs. */
  open(origin: CopyOrigin): Copy {
    const header = this.dispatcher.situation.state.airHeaders.get(origin.id);
    const copy = new Copy(origin, this.rate);
    copy.tape = undefined;
    copy.endless = header !== undefined && isEan(header);
    if (header) this.messages.push(new AirMessage(header, copy));
    this.hasNews = true;
    return copy;
  }

  addSource(copy: Copy): void {
    this.sources.set(copy.origin.id, { copy });
  }

  tick(): void {
    this.match();
    this.messages = this.messages.filter((message) => !this.conclude(message));
    const steadyMs = this.dispatcher.steadyMs();
    for (const [id, source] of this.sources) {
      const isInUse = !source.copy.ending || this.isWanted(id);
      if (isInUse || source.wantedMs === undefined) source.wantedMs = steadyMs;
      if (steadyMs > source.wantedMs + KEEP_SOURCE_MS) this.sources.delete(id);
    }
  }

  private isWanted(id: string): boolean {
    const alert = this.dispatcher.situation.state.copies.get(id)?.alert;
    if (!alert) return false;
    return (
      alert.copies.some(isInHand) || stillAwaited(alert).length > 0 || this.messages.some((one) => one.alert === alert)
    );
  }

  private match(): void {
    if (!this.hasNews) return;
    this.hasNews = false;
    const { state } = this.dispatcher.situation;
    for (const message of this.messages) {
      const { header, ruledOut } = message;
      message.alert = isCrosstalk(header.entry, header.alert) ? undefined : alertProvedBy(state, header, ruledOut);
    }
  }

  /** Answers whether the message is done with. */
  private conclude(message: AirMessage): boolean {
    const { dispatcher } = this;
    const { plant, now } = dispatcher.situation;
    const { alert, header } = message;
    const sources = alert ? receiptsOf(alert).flatMap(({ id }) => this.sources.get(id)?.copy ?? []) : [];
    const isCompared = message.compare(sources, dispatcher.steadyMs());
    if (!alert) return message.isOver && now > header.heardAt + UNCLAIMED_MS;
    if (!isCompared) return false;
    const confirmation = confirmationOf(alert, header, message, plant.settings.id);
    if (confirmation) dispatcher.log(confirmation);
    else message.ruledOut.add(alert);
    this.hasNews = true;
    return confirmation !== undefined;
  }
}
