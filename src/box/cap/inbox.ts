// Takes the feeds' documents to the station, and keeps what they say for as long as their audio may be wanted.
import { asOne, waysTo } from '../../cap/info.js';
import type { Rendition, Renditions } from '../../cap/languages.js';
import type { Config } from '../../config/config.js';
import type { FeedConfig } from '../../config/feeds.js';
import type { InLanguages, LanguageScript } from '../../same/script.js';
import type { AlertCopy } from '../../station/alert.js';
import { isAudioWanted } from '../../station/copies.js';
import type { CapEntry, Entry } from '../../station/entries.js';
import type { Dispatcher } from '../dispatcher.js';
import type { RecordKeeper } from '../records/record-keeper.js';
import { readCap } from './entry.js';
import { TrustWatch } from './trust-watch.js';

function gist({ input, reference, result, signature, vouched, header, text }: Omit<CapEntry, 'alert'>): string {
  return JSON.stringify([input, reference, result, signature, vouched, header, text]);
}

function eachOf<T>({ primary, english, secondaries }: InLanguages<T>, change: (one: T) => Rendition): Renditions {
  return { primary: change(primary), english: english && change(english), secondaries: secondaries.map(change) };
}

function withoutLink({ audio, ...rendition }: Rendition): Rendition {
  if (!audio) return rendition;
  const inline = asOne(waysTo(audio).filter(({ base64 }) => base64));
  return inline ? { ...rendition, audio: inline } : { ...rendition, passedOver: 'a rehearsal follows no link' };
}

function restored({ language, script, hasRecording }: LanguageScript): Rendition {
  return { language, script, passedOver: hasRecording ? 'a restart keeps only the text' : undefined };
}

/** What the journal kept of a document. An entry of an earlier release has only the text. */
export function loggedRenditions({ arrival }: AlertCopy, language: string): Renditions {
  const { scripts, text = '' } = arrival.type === 'cap' ? arrival : {};
  if (scripts) return eachOf(scripts, restored);
  return { primary: { language, script: [{ role: 'description', language, text }] }, secondaries: [] };
}

export class CapInbox {
  /** By the id of the copy that each brought. */
  readonly documents = new Map<string, Renditions>();
  private readonly trust: TrustWatch;
  /** For each radio copy that the feeds were polled for, whether they have answered. */
  private readonly polls = new WeakMap<AlertCopy, boolean>();
  /** What was logged before a restart, which the feeds will deliver again. */
  private readonly logged = new Map<string, string>();
  private isClosed = false;

  /** A rehearsal has no `pollFeeds`. It follows no link, and lets speech stand in for the recording. */
  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'now' | 'log' | 'setAlarm' | 'settle' | 'track'>,
    private readonly records: Pick<RecordKeeper, 'newId'>,
    private readonly config: () => Config,
    recent: Entry[],
    private readonly pollFeeds?: () => Promise<unknown>,
  ) {
    this.trust = new TrustWatch(dispatcher, config().feeds);
    for (const entry of recent) if (entry.type === 'cap' && entry.reference) this.logged.set(gist(entry), entry.alert);
  }

  async document(bytes: Uint8Array, feed: FeedConfig): Promise<void> {
    const { dispatcher } = this;
    const { entry, alert } = await readCap(bytes, feed, this.config(), dispatcher.now());
    if (this.isClosed) return;
    const earlier = this.logged.get(gist(entry));
    const id = earlier ?? this.records.newId(dispatcher.now());
    const { renditions } = alert;
    if (renditions) this.documents.set(id, this.pollFeeds ? renditions : eachOf(renditions, withoutLink));
    if (!earlier) dispatcher.log({ ...entry, alert: id });
    this.trust.saw(entry, feed);
    dispatcher.settle();
  }

  isPolled(copy: AlertCopy): boolean {
    return this.polls.get(copy) ?? false;
  }

  poll(copy: AlertCopy): void {
    if (this.polls.has(copy)) return;
    this.polls.set(copy, false);
    void this.dispatcher.track(Promise.resolve(this.pollFeeds?.()).then(() => this.polls.set(copy, true)));
  }

  tick(): void {
    this.trust.tick();
    const at = this.dispatcher.situation;
    for (const id of this.documents.keys()) {
      const copy = at.state.copies.get(id);
      if (!copy || !isAudioWanted(at, copy)) this.documents.delete(id);
    }
  }

  close(): void {
    this.isClosed = true;
  }
}
