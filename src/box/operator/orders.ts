// Carries out what an operator asks, from whichever panel.
import { findEvent, isLiveEvent } from '../../same/codes.js';
import { visualMessage } from '../../same/describe.js';
import { UsageError } from '../../same/errors.js';
import { buildHeader } from '../../same/originate.js';
import { splitPlaces } from '../../same/place-list.js';
import { SECOND_MS } from '../../same/time.js';
import { nameOf } from '../../station/alert.js';
import type { Entry } from '../../station/entries.js';
import type { OwnAlert } from '../../station/station.js';
import { ownMessage } from '../air/station-audio.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { Dispatcher } from '../dispatcher.js';
import { NOTED, noteEntry, type NoteOrder } from './notes.js';
import type { Draft, Order, Origination, Preview, Receipt } from './messages.js';
import { Requests } from './requests.js';

export class Orders {
  private readonly requests: Requests;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly voices: VoiceStore,
    recent: Entry[],
  ) {
    this.requests = new Requests(recent);
  }

  preview({ event, locations, duration, originator }: Draft): Preview {
    const { station } = this.dispatcher.config;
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

  /** Queues an alert of our own. */
  send(draft: Draft, voice: Float32Array, why: Pick<OwnAlert, 'reason' | 'order'>): Receipt {
    const { dispatcher } = this;
    const { header } = this.preview(draft);
    const id = dispatcher.records.newId(dispatcher.now());
    dispatcher.station.originate(
      { id, header, voiceMs: (voice.length / dispatcher.rate) * SECOND_MS, ...why },
      dispatcher.now(),
    );
    this.voices.addOwn(id, voice);
    return { message: `Our ${findEvent(draft.event)} is queued for air.`, alert: id, header };
  }

  private act(order: Exclude<Order, Origination>, who: string): Receipt {
    const { station } = this.dispatcher;
    const now = this.dispatcher.now();
    switch (order.action) {
      case 'send':
      case 'drop': {
        const alert = station[order.action](order.alert, who, now);
        return {
          message: `The ${nameOf(alert)} is ${order.action === 'send' ? 'queued for air' : 'dropped'}.`,
          alert: alert.id,
          header: alert.header,
        };
      }
      case 'abort': {
        const alert = station.abort(who, now);
        return { message: `Aborted: ${nameOf(alert)}. An EOM closes whatever of it has gone out.`, alert: alert.id };
      }
      case 'mode':
        station.setUnattended(order.unattended, who, now);
        return { message: `The station is ${order.unattended ? 'unattended' : 'attended'}.` };
      case 'acknowledge':
        station.acknowledge(order.kind, order.subject, who, now);
        return { message: `The ${order.kind} alarm is cleared.` };
      case 'note':
        return this.note(order, who);
    }
  }

  private note(order: NoteOrder, who: string): Receipt {
    const { dispatcher } = this;
    const { journal } = dispatcher.records;
    dispatcher.log(noteEntry(order, who, dispatcher.config, journal, dispatcher.now()));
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
    const script = audio ? { file: Buffer.from(audio, 'base64') } : spoken;
    if (event === 'RMT' && !script) {
      throw new UsageError('an RMT needs its script (§11.61(a)(1)). Give audio or words to say');
    }
    const voice = script ? await ownMessage(script, this.dispatcher.config) : new Float32Array();
    const authority = live ? `, confirmed by typing ${event}, on the authority of ${agency}` : '';
    const reason = `${event} sent by ${who}${authority}`;
    return this.send(order, voice, { reason, order: { who, agency, requestId } });
  }
}
