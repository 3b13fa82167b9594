// Carries out what an operator asks, from whichever panel.
import { Upload } from '../../audio/upload.js';
import type { Config } from '../../config/config.js';
import { findEvent, isLiveEvent } from '../../same/codes.js';
import { visualMessage } from '../../same/describe.js';
import { UsageError } from '../../same/errors.js';
import { buildHeader } from '../../same/originate.js';
import { splitPlaces } from '../../same/place-list.js';
import { type AlertCopy, nameOf } from '../../station/alert.js';
import { copyOnAir, orderedCopy, type OwnAlert } from '../../station/orders.js';
import { rulingFor } from '../../station/rules.js';
import { type MessageScript, ownMessage } from '../air/station-audio.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { Dispatcher } from '../dispatcher.js';
import type { RecordKeeper } from '../records/record-keeper.js';
import { NOTED, noteEntry, type NoteOrder } from './notes.js';
import type { Draft, Order, Origination, Preview, Receipt } from './messages.js';
import { Requests } from './requests.js';

function modeMessage(unattended: boolean, waiting: Set<AlertCopy>): string {
  const isAnyHeld = [...waiting].some(({ stage }) => stage === 'held');
  const held = unattended && isAnyHeld ? ' What is already held keeps its countdown, or stays held.' : '';
  return `The station is ${unattended ? 'unattended' : 'attended'}.${held}`;
}

export class Orders {
  private readonly requests: Requests;

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'now' | 'take' | 'log' | 'settle' | 'track'>,
    private readonly records: Pick<RecordKeeper, 'newId' | 'journal'>,
    private readonly config: () => Config,
    private readonly voices: Pick<VoiceStore, 'screenOwn' | 'keep'>,
  ) {
    this.requests = new Requests(dispatcher.situation.state.alerts);
  }

  preview({ event, locations, duration, originator }: Draft): Preview {
    const { station } = this.config();
    const now = this.dispatcher.now();
    const code = findEvent(event);
    const header = buildHeader({
      event: code,
      locations: locations?.length ? locations.flatMap(splitPlaces) : station.area.slice(0, 1),
      // Other stations have an hour to relay a monthly test.
      duration: duration ?? (code === 'RMT' ? '1h' : '15m'),
      originator,
      sender: station.id,
      issued: now,
    });
    return { header, text: visualMessage(header, { now, ...station }), live: isLiveEvent(code) };
  }

  async carryOut(order: Order, who: string): Promise<Receipt> {
    try {
      return order.action === 'originate' ? await this.originateOnce(order, who) : this.act(order, who);
    } finally {
      this.dispatcher.settle();
    }
  }

  /** Queues an alert of our own. Its voice is on the disk first, so that a restart cannot air it without. */
  async send(
    draft: Draft,
    script: MessageScript | undefined,
    why: Pick<OwnAlert, 'reason' | 'order'>,
  ): Promise<Receipt> {
    const { dispatcher } = this;
    const config = this.config();
    const { priority } = rulingFor(config.station, this.preview(draft).header, undefined, dispatcher.now());
    const voice = script ? ownMessage(script, config, priority) : [];
    const id = this.records.newId(dispatcher.now());
    const copy = await this.voices.screenOwn(id, voice, priority);
    const { header } = this.preview(draft);
    dispatcher.take({ type: 'originate', alert: { id, header, ...why } });
    this.voices.keep(copy);
    return { message: `Our ${findEvent(draft.event)} is queued for air.`, alert: id, header };
  }

  private act(order: Exclude<Order, Origination>, who: string): Receipt {
    if (order.action === 'note') return this.note(order, who);
    const { dispatcher } = this;
    const at = dispatcher.situation;
    const copy = 'alert' in order ? orderedCopy(at, order.alert) : copyOnAir(at);
    const isOver = at.plant.turn()?.phase === 'after';
    dispatcher.take({ type: 'order', order, who });
    if (order.action === 'mode') return { message: modeMessage(order.unattended, at.state.waiting) };
    if (order.action === 'acknowledge') return { message: `The ${order.kind} alarm is cleared.` };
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
    const { dispatcher } = this;
    const { journal } = this.records;
    dispatcher.log(noteEntry(order, who, this.config(), journal, dispatcher.now()));
    dispatcher.settle();
    if (journal.isSaved) return NOTED;
    throw new Error(
      `the note is not in the log yet, and is lost if the box stops before this is mended: ${journal.fault}`,
    );
  }

  private originateOnce(order: Origination, who: string): Promise<Receipt> {
    const carryOut = (): Promise<Receipt> => this.dispatcher.track(this.originate(order, who));
    return this.requests.once(order, this.preview(order).header, carryOut);
  }

  private async originate(order: Origination, who: string): Promise<Receipt> {
    const { say, audio, confirm, requestId } = order;
    const { live } = this.preview(order);
    const event = findEvent(order.event);
    const agency = order.agency?.trim() || undefined;
    if (live && confirm?.trim().toUpperCase() !== event) {
      throw new UsageError(
        `${event} is a live code that takes over other stations. To confirm it, type ${event} again`,
      );
    }
    if (live && !agency) throw new UsageError(`${event} is a live code. Name the agency that authorised it`);
    if (say && audio) throw new UsageError('give either audio or words to say, not both');
    const spoken = say?.trim() ? { say } : undefined;
    const script = audio ? { file: Upload.of(audio) } : spoken;
    if (event === 'RMT' && !script) {
      throw new UsageError('an RMT needs its script (§11.61(a)(1)). Give audio or words to say');
    }
    const authority = live ? `, confirmed by typing ${event}, on the authority of ${agency}` : '';
    const reason = `${event} sent by ${who}${authority}`;
    return this.send(order, script, { reason, order: { who, agency, requestId } });
  }
}
