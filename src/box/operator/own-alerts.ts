// Alerts of our own: what one would send, how its message sounds, and sending it.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { Upload } from '../../audio/upload.js';
import type { Config } from '../../config/config.js';
import { advice, fold } from '../../config/fields.js';
import type { SavedMessage } from '../../config/messages.js';
import { planCaution } from '../../config/plan.js';
import { findEvent, isLiveEvent } from '../../same/codes.js';
import { visualMessage } from '../../same/describe.js';
import { UsageError } from '../../same/errors.js';
import { buildHeader } from '../../same/originate.js';
import { splitPlaces } from '../../same/places.js';
import { unspokenCaution } from '../../speech/prepare.js';
import type { OwnAlert } from '../../station/orders.js';
import { applyRules } from '../../station/rules.js';
import { ROUTINE } from '../../work/queue.js';
import { type MessageScript, NO_MESSAGE, ownMessage, ownMessageWav } from '../air/own-message.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { Dispatcher } from '../dispatcher.js';
import type { RecordKeeper } from '../records/record-keeper.js';
import type { Draft, MessagePreview, Origination, Preview, Receipt, Script } from './messages.js';
import { loggedScript, Requests, substanceOf } from './requests.js';

const CHANGED = 'this message has been changed since it was shown to you. Nothing was sent. Review it again';

/** A file can be replaced with no reload. */
function digestOf(header: string, { script, agency }: Partial<SavedMessage> = {}): string {
  const file = script && 'file' in script ? statSync(script.file, { throwIfNoEntry: false }) : undefined;
  const parts = [substanceOf(header), script, agency, file?.size, file?.mtimeMs];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

export class OwnAlerts {
  private readonly requests: Requests;

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'now' | 'take' | 'track'>,
    private readonly records: Pick<RecordKeeper, 'newId'>,
    private readonly config: () => Config,
    private readonly voices: Pick<VoiceStore, 'screenOwn' | 'keep'>,
  ) {
    this.requests = new Requests(dispatcher.situation.state.alerts);
  }

  preview(draft: Draft): Preview {
    const { station, plan } = this.config();
    const now = this.dispatcher.now();
    const saved = this.saved(draft);
    const event = this.eventOf(draft);
    const typedPlaces = draft.locations?.length ? draft.locations.flatMap(splitPlaces) : undefined;
    const header = buildHeader({
      event,
      locations: typedPlaces ?? saved?.locations ?? station.area.slice(0, 1),
      // Other stations have an hour to relay a monthly test.
      duration: draft.duration ?? saved?.duration ?? (event === 'RMT' ? '1h' : '15m'),
      originator: draft.originator ?? saved?.originator,
      sender: station.id,
      issued: now,
    });
    const text = visualMessage(header, { now, ...station });
    const digest = digestOf(header, saved);
    return { header, text, live: isLiveEvent(event), caution: planCaution(plan, event), digest };
  }

  async hear(given: Script): Promise<MessagePreview> {
    const script = this.scriptOf(given);
    if (!script) throw new UsageError('there is no message to hear. Give audio or words to say');
    const wav = await this.dispatcher.track(ownMessageWav(script, this.config(), ROUTINE));
    return { wav, caution: this.unspoken(script) };
  }

  originate(order: Origination, who: string): Promise<Receipt> {
    const script = this.scriptOf(order);
    const { header } = this.preview(order);
    const carryOut = (): Promise<Receipt> => this.dispatcher.track(this.sendOrdered(order, script, who));
    return this.requests.once(order.requestId, header, script, carryOut);
  }

  /** Queues it. Its voice is on the disk first, so that a restart cannot air it without. */
  async send(
    draft: Draft & Pick<Origination, 'digest'>,
    script: MessageScript | undefined,
    why: Omit<OwnAlert, 'id' | 'header'>,
  ): Promise<Receipt> {
    const { dispatcher } = this;
    const config = this.config();
    const { priority } = applyRules(config.station, this.preview(draft).header, undefined, dispatcher.now());
    const voice = script ? ownMessage(script, config, priority) : [];
    const id = this.records.newId(dispatcher.now());
    const copy = await this.voices.screenOwn(id, voice, priority);
    if (script && !copy.hasVoice) throw new UsageError(NO_MESSAGE);
    const { header, caution, digest } = this.preview(draft);
    if (draft.digest !== undefined && draft.digest !== digest) throw new UsageError(CHANGED);
    const unspoken = this.unspoken(script);
    const reason = [why.reason, unspoken].filter(Boolean).join('. ');
    dispatcher.take({ type: 'originate', alert: { id, header, ...why, reason } });
    this.voices.keep(copy);
    const message = [`Our ${this.eventOf(draft)} is queued for air.`, caution, unspoken].filter(Boolean).join(' ');
    return { message, alert: id, header };
  }

  private unspoken(script?: MessageScript): string | undefined {
    return script && 'say' in script ? unspokenCaution(script.say, this.config()) : undefined;
  }

  private saved({ message }: Pick<Draft, 'message'>): SavedMessage | undefined {
    if (message === undefined) return undefined;
    const { messages } = this.config();
    const saved = messages.find(({ name }) => fold(name) === fold(message));
    if (saved) return saved;
    const names = messages.map(({ name }) => name);
    const wayOut = names.length > 0 ? advice(message, names) : 'Add it under "messages" in station.yaml, and reload.';
    throw new UsageError(`there is no saved message "${message}". ${wayOut}`);
  }

  private eventOf(draft: Draft): string {
    const saved = this.saved(draft);
    const event = draft.event === undefined ? saved?.event : findEvent(draft.event);
    if (event === undefined) throw new UsageError('event: is missing. Name one, such as RWT, or a saved message');
    if (!saved || saved.event === event) return event;
    throw new UsageError(`the saved message "${saved.name}" is for ${saved.event}, not ${event}. Leave out the event`);
  }

  /** What the order gives takes the place of a saved message's own. */
  private scriptOf({ say, audio, message }: Script): MessageScript | undefined {
    const saved = this.saved({ message });
    if (say && audio) throw new UsageError('give either audio or words to say, not both');
    if (say?.trim()) return { say: say.trim() };
    return audio === undefined ? saved?.script : { file: Upload.of(audio) };
  }

  private async sendOrdered(order: Origination, script: MessageScript | undefined, who: string): Promise<Receipt> {
    const { confirm, requestId, unlessSentSince } = order;
    const saved = this.saved(order);
    const event = this.eventOf(order);
    const live = isLiveEvent(event);
    const agency = order.agency?.trim() || saved?.agency;
    if (live && confirm?.trim().toUpperCase() !== event) {
      throw new UsageError(
        `${event} is a live code that takes over other stations. To confirm it, type ${event} again`,
      );
    }
    if (live && !agency) throw new UsageError(`${event} is a live code. Name the agency that authorized it`);
    if (event === 'RMT' && !script) {
      throw new UsageError('an RMT needs its script (§11.61(a)(1)). Give audio or words to say');
    }
    const source = saved ? ` from the saved message "${saved.name}"` : '';
    const authority = live ? `, confirmed by typing ${event}, on the authority of ${agency}` : '';
    return this.send(order, script, {
      reason: `${event} sent by ${who}${source}${authority}`,
      order: { who, agency, requestId, ...loggedScript(script) },
      unlessSentSince: unlessSentSince === undefined ? undefined : Date.parse(unlessSentSince),
    });
  }
}
