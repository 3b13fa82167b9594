// Takes the feeds' documents to the station, and gets the audio of those that are to air.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AudioResource } from '../../cap/info.js';
import type { Rendition, Renditions } from '../../cap/languages.js';
import { messageOf } from '../../same/errors.js';
import { isEan } from '../../station/alert.js';
import type { CapEntry, Entry, SystemEntry } from '../../station/entries.js';
import type { RecordingReader } from '../../message/recording-reader.js';
import type { CopyEnding } from '../../same/message.js';
import type { InLanguages, LanguageScript } from '../../same/script.js';
import { MINUTE_MS } from '../../same/time.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { LaterLanguage } from '../air/after-eom.js';
import { capAudio, type CapAudioOptions, recordingAlone, secondaryAudio } from './audio.js';
import { readCap } from './entry.js';
import { LaterLanguages } from './later-languages.js';
import type { FeedConfig } from '../../config/feeds.js';
import type { Dispatcher } from '../dispatcher.js';

/** An EAN's audio is read no further ahead of the air than this. */
const MAX_BACKLOG_SECONDS = 60;
/** Screening a whole recording at once would stall what is on air. */
const MAX_TURN_MS = 100;
/** A rehearsal's clock stands still while audio is made, so what airs must not depend on how long that takes. */
const REHEARSAL_PATIENCE_MS = 10 * MINUTE_MS;

interface AudioFetch {
  stop: AbortController;
  /** Secondary languages may still be coming when the primary is all in. */
  stopOthers: AbortController;
  stream?: { reader: RecordingReader; blocks: AsyncIterator<Float32Array> };
  /** How it will have ended, once its blocks run out. */
  ending: CopyEnding;
  reading: boolean;
}

function gist({ input, reference, result, signature, vouched, header, text }: Omit<CapEntry, 'alert'>): string {
  return JSON.stringify([input, reference, result, signature, vouched, header, text]);
}

function eachOf<T>({ primary, english, secondaries }: InLanguages<T>, change: (one: T) => Rendition): Renditions {
  return { primary: change(primary), english: english && change(english), secondaries: secondaries.map(change) };
}

function withoutLink({ audio, ...rendition }: Rendition): Rendition {
  if (!audio) return rendition;
  if (audio.base64) return { ...rendition, audio: { ...audio, url: undefined } };
  return { ...rendition, passedOver: 'a rehearsal follows no link' };
}

function restored({ language, script, hasRecording }: LanguageScript): Rendition {
  return { language, script, passedOver: hasRecording ? 'a restart keeps only the text' : undefined };
}

export class CapInbox {
  private readonly documents = new Map<string, Renditions>();
  private readonly later: LaterLanguages;
  private readonly fetching = new Map<string, AudioFetch>();
  /** What was logged before a restart, which the feeds will deliver again. */
  private readonly logged = new Map<string, string>();
  /** An alert's saved voice does not hold these languages. */
  private readonly loggedAfterEom = new Map<string, string[]>();

  /** A rehearsal follows no link, and lets speech stand in for the recording. */
  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly voices: VoiceStore,
    recent: Entry[],
    private readonly followsLinks: boolean,
  ) {
    this.later = new LaterLanguages(dispatcher, voices);
    for (const entry of recent) {
      if (entry.type === 'system' && entry.alert && entry.afterEom) {
        this.loggedAfterEom.set(entry.alert, entry.afterEom);
      }
      if (entry.type !== 'cap' || !entry.reference) continue;
      this.logged.set(gist(entry), entry.alert);
      if (entry.scripts) this.documents.set(entry.alert, eachOf(entry.scripts, restored));
    }
  }

  document(bytes: Uint8Array, feed: FeedConfig): void {
    const { dispatcher } = this;
    const { entry, alert } = readCap(bytes, feed, dispatcher.config, dispatcher.now());
    const earlier = this.logged.get(gist(entry));
    const id = earlier ?? dispatcher.records.newId(dispatcher.now());
    const { renditions } = alert;
    if (renditions) this.documents.set(id, this.followsLinks ? renditions : eachOf(renditions, withoutLink));
    if (!earlier) dispatcher.station.cap({ ...entry, alert: id }, dispatcher.now());
    dispatcher.settle();
  }

  fetch(id: string): void {
    const fetching = this.newFetch(id);
    this.run(id, fetching, this.begin(id, fetching));
  }

  /** For an alert that another unit is to air. May be called again and again. An EAN's audio is live, and is left. */
  fetchRecording(id: string): void {
    const audio = this.documents.get(id)?.primary.audio;
    const alert = this.dispatcher.station.findCopy(id);
    if (!audio || !alert || isEan(alert) || this.voices.has(id)) return;
    const fetching = this.newFetch(id);
    // So it gets one try.
    this.documents.delete(id);
    this.run(id, fetching, this.beginRecording(id, audio, fetching));
  }

  laterLanguages(id: string): LaterLanguage[] {
    return this.later.of(id);
  }

  tick(): void {
    const isWanted = (id: string): boolean => this.dispatcher.station.findCopy(id) !== undefined;
    for (const id of this.documents.keys()) if (!isWanted(id)) this.documents.delete(id);
    for (const [id, fetching] of this.fetching) {
      if (!isWanted(id)) this.end(id, fetching);
      else if (fetching.stream?.reader.copy.ending) fetching.stop.abort();
      else if (fetching.stream && !fetching.reading) this.run(id, fetching, this.fill(fetching));
    }
  }

  close(): void {
    for (const [id, fetching] of this.fetching) this.end(id, fetching);
  }

  private newFetch(id: string): AudioFetch {
    const fetching: AudioFetch = {
      stop: new AbortController(),
      stopOthers: new AbortController(),
      ending: 'eom',
      reading: true,
    };
    this.fetching.set(id, fetching);
    return fetching;
  }

  private end(id: string, { stop, stopOthers, stream }: AudioFetch): void {
    stop.abort();
    stopOthers.abort();
    this.later.forget(id);
    stream?.reader.finish('input-lost');
    this.fetching.delete(id);
  }

  private run(id: string, fetching: AudioFetch, work: Promise<void>): void {
    fetching.reading = true;
    void this.dispatcher.track(
      work.then(
        () => void (fetching.reading = false),
        (error) => {
          if (!fetching.stop.signal.aborted) this.note(id, `its audio failed: ${messageOf(error)}`);
          this.end(id, fetching);
          if (!fetching.stream) this.dispatcher.station.fetched(id, false);
        },
      ),
    );
  }

  private note(alert: string, reason: string, more: Pick<SystemEntry, 'source' | 'afterEom'> = {}): void {
    this.dispatcher.log({ type: 'system', what: 'cap-audio', alert, reason, ...more });
  }

  private optionsFor(id: string, fetching: AudioFetch): CapAudioOptions {
    const { config, station, rate } = this.dispatcher;
    const input = station.findCopy(id)?.input;
    return {
      rate,
      levelDbfs: config.air.levelDbfs,
      speech: config.speech,
      pronunciations: config.pronunciations,
      allowPrivate: config.feeds.find(({ name }) => name === input)?.allowPrivate,
      patienceMs: this.followsLinks ? undefined : REHEARSAL_PATIENCE_MS,
      signal: fetching.stop.signal,
      secondarySignal: fetching.stopOthers.signal,
      onBreak: (cause, failed) => {
        fetching.ending = failed ? 'input-lost' : 'time-limit';
        if (failed) this.dispatcher.setAlarm('interrupted', id, cause);
        else this.note(id, cause);
      },
    };
  }

  private async beginRecording(id: string, audio: AudioResource, fetching: AudioFetch): Promise<void> {
    const samples = await recordingAlone(audio, this.optionsFor(id, fetching));
    fetching.stop.signal.throwIfAborted();
    if (typeof samples === 'string') return this.note(id, `its recording cannot be compared with the air: ${samples}`);
    this.note(id, 'its recording is kept, to compare with the air', { source: 'recording' });
    const reader = this.voices.openRecording(id, 'recording', this.dispatcher.station.findCopy(id)?.input);
    fetching.stream = { reader, blocks: samples[Symbol.asyncIterator]() };
    await this.fill(fetching);
  }

  private async begin(id: string, fetching: AudioFetch): Promise<void> {
    const { config, station } = this.dispatcher;
    const { header, text = '', input } = station.findCopy(id) ?? {};
    // An entry of an earlier release has only the text.
    const { language } = config;
    const textAlone: Renditions = {
      primary: { language, script: [{ role: 'description', language, text }] },
      secondaries: [],
    };
    const renditions = this.documents.get(id) ?? textAlone;
    const options = this.optionsFor(id, fetching);
    if (this.voices.has(id)) {
      const unsaved = renditions.secondaries.filter((other) => this.loggedAfterEom.get(id)?.includes(other.language));
      this.later.add(
        id,
        unsaved.map((rendition) => secondaryAudio(rendition, options)),
      );
      return station.fetched(id, true);
    }
    const { source, reason, samples, isCut, afterEom } = await capAudio({ header, renditions }, options);
    fetching.stop.signal.throwIfAborted();
    if (isCut) fetching.ending = 'time-limit';
    this.later.add(id, afterEom);
    if (source === 'none' || !samples) {
      this.note(id, `its message is ${reason}`);
      return station.fetched(id, false);
    }
    const kind = source === 'speech' && renditions.primary.audio ? 'stand-in' : source;
    const languages = afterEom.map((secondary) => secondary.language);
    if (languages.length === 0) this.note(id, `its message is ${reason}`, { source: kind });
    else {
      const plan = `${languages.join(' and ')} will follow the EOM`;
      this.note(id, `its message is ${reason}; ${plan}`, { source: kind, afterEom: languages });
    }
    fetching.stream = { reader: this.voices.openRecording(id, kind, input), blocks: samples[Symbol.asyncIterator]() };
    station.fetched(id, kind !== 'stand-in');
    await this.fill(fetching);
  }

  private async fill(fetching: AudioFetch): Promise<void> {
    if (!fetching.stream) return;
    const { reader, blocks } = fetching.stream;
    const isFarAhead = (): boolean =>
      reader.copy.endless && this.voices.backlogSeconds(reader.copy) > MAX_BACKLOG_SECONDS;
    let turnStartMs = performance.now();
    while (!reader.copy.ending && !isFarAhead()) {
      const next = await blocks.next();
      if (next.done) reader.finish(fetching.ending);
      else reader.push(next.value);
      if (performance.now() < turnStartMs + MAX_TURN_MS) continue;
      await nextTurn();
      turnStartMs = performance.now();
    }
  }
}
