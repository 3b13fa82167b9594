// Gets the audio of the CAP alerts that are to air: a recording, or speech.
import type { AudioResource } from '../../cap/info.js';
import { messageOf } from '../../same/errors.js';
import { WANTED_NOW } from '../../speech/speak.js';
import { type Alert, type AlertCopy, isEan } from '../../station/alert.js';
import { copiesToAir, isAudioWanted } from '../../station/copies.js';
import type { SystemEntry } from '../../station/entries.js';
import { airsSoon, isNearItsTurn } from '../../station/on-air.js';
import { copyToFetch } from '../../station/waiting.js';
import { RecordingReader } from '../../message/recording-reader.js';
import type { CopyEnding, CopySource } from '../../same/message.js';
import { MINUTE_MS } from '../../same/time.js';
import { inSlices } from '../../work/queue.js';
import { emptyCopy, recordingOrigin, screen } from '../air/copy-audio.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { LaterLanguage } from '../air/after-eom.js';
import { capAudio, type CapAudioOptions, recordingAlone, type SecondaryAudio, secondaryAudio } from './audio.js';
import { CommandWatch } from './command-watch.js';
import type { Config } from '../../config/config.js';
import type { Dispatcher } from '../dispatcher.js';
import { type CapInbox, loggedRenditions } from './inbox.js';

/** An EAN's audio is read no further ahead of the air than this. */
const MAX_BACKLOG_SECONDS = 60;
/** A rehearsal's clock stands still while audio is made, so what airs must not depend on how long that takes. */
const REHEARSAL_PATIENCE_MS = 10 * MINUTE_MS;

interface AudioFetch {
  copy: AlertCopy;
  stop: AbortController;
  /** Secondary languages may still be coming when the primary is all in. */
  stopOthers: AbortController;
  afterEom: LaterLanguage[];
  stream?: { reader: RecordingReader; blocks: AsyncIterator<Float32Array> };
  /** How it will have ended, once its blocks run out. */
  ending: CopyEnding;
  reading: boolean;
  /** The latest reading. Never rejects. */
  work?: Promise<void>;
}

export class CapFetcher {
  private readonly speechCommand: CommandWatch;
  private readonly fetching = new Map<string, AudioFetch>();
  /** The copies whose audio has begun to come, or cannot be had. */
  private readonly fetched = new WeakSet<AlertCopy>();

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'steadyMs' | 'log' | 'setAlarm' | 'settle' | 'track'>,
    private readonly config: () => Config,
    private readonly documents: CapInbox['documents'],
    private readonly voices: Pick<VoiceStore, 'has' | 'open' | 'backlogSeconds'>,
    private readonly isRehearsal: boolean,
  ) {
    this.speechCommand = new CommandWatch(dispatcher, () => config().speech);
  }

  isFetched(copy: AlertCopy): boolean {
    return this.fetched.has(copy);
  }

  /** Speech fills the memory and can be made at any time, so it is left until its alert's turn is near. */
  fetch(copy: AlertCopy): void {
    if (this.fetching.has(copy.id)) return;
    const isSpoken = (one: AlertCopy): boolean => this.isToBeSpoken(one);
    if (!isSpoken(copy) || isNearItsTurn(this.dispatcher.situation, copy.alert, isSpoken)) this.startFetch(copy);
  }

  /** For a person who wants to hear a waiting alert, however far off its turn is. */
  async speakNow(id: string): Promise<void> {
    const at = this.dispatcher.situation;
    const waiting = at.state.copies.get(id);
    const copy = waiting && at.state.waiting.has(waiting) ? copyToFetch(at, waiting) : undefined;
    if (copy && this.isToBeSpoken(copy)) await (this.fetching.get(copy.id) ?? this.startFetch(copy)).work;
  }

  /** For an alert that another unit is to air. May be called again and again. An EAN's audio is live, and is left. */
  fetchRecordings(alert: Alert): void {
    for (const copy of isEan(alert) ? [] : alert.copies) {
      const audio = this.documents.get(copy.id)?.primary.audio;
      if (!audio || this.voices.has(copy.id) || !isAudioWanted(this.dispatcher.situation, copy)) continue;
      // So it gets one try.
      this.documents.delete(copy.id);
      this.startFetch(copy, (fetching) => this.beginRecording(audio, fetching));
    }
  }

  /** Whichever of the alert's copies brought them. */
  laterLanguages(copy: AlertCopy): LaterLanguage[] {
    const fetches = copiesToAir(this.dispatcher.situation, copy).flatMap(({ id }) => this.fetching.get(id) ?? []);
    return fetches.find(({ afterEom }) => afterEom.length > 0)?.afterEom ?? [];
  }

  tick(): void {
    this.speechCommand.tick();
    const at = this.dispatcher.situation;
    for (const fetching of this.fetching.values()) {
      if (!isAudioWanted(at, fetching.copy)) {
        this.end(fetching);
        this.fetched.delete(fetching.copy);
      } else if (fetching.stream?.reader.copy.ending) this.letGo(fetching);
      else if (fetching.stream && !fetching.reading) this.run(fetching, this.fill(fetching));
    }
  }

  close(): void {
    for (const fetching of this.fetching.values()) this.end(fetching);
  }

  private isToBeSpoken({ id, source }: AlertCopy): boolean {
    return source === 'cap' && !this.documents.get(id)?.primary.audio;
  }

  /** As the air will take them. */
  private speechRank({ alert, ruling, received }: AlertCopy): number[] {
    return [airsSoon(this.dispatcher.situation, alert) ? WANTED_NOW : 0, ruling.priority, -received];
  }

  private startFetch(copy: AlertCopy, begin = (fetching: AudioFetch) => this.begin(fetching)): AudioFetch {
    const fetching: AudioFetch = {
      copy,
      stop: new AbortController(),
      stopOthers: new AbortController(),
      afterEom: [],
      ending: 'eom',
      reading: true,
    };
    this.fetching.set(copy.id, fetching);
    this.run(fetching, begin(fetching));
    return fetching;
  }

  private end({ copy, stop, stopOthers, stream }: AudioFetch): void {
    stop.abort();
    stopOthers.abort();
    stream?.reader.finish('input-lost');
    this.fetching.delete(copy.id);
  }

  /** Its blocks hold the whole message, as floats. */
  private letGo(fetching: AudioFetch): void {
    fetching.stop.abort();
    fetching.stream = undefined;
  }

  private run(fetching: AudioFetch, work: Promise<void>): void {
    fetching.reading = true;
    fetching.work = this.dispatcher.track(
      work.then(
        () => void (fetching.reading = false),
        (error) => {
          if (this.fetching.get(fetching.copy.id) !== fetching) return;
          if (!fetching.stop.signal.aborted) this.note(fetching.copy.id, `its audio failed: ${messageOf(error)}`);
          this.end(fetching);
          this.fetched.add(fetching.copy);
        },
      ),
    );
  }

  private note(alert: string, reason: string, more: Pick<SystemEntry, 'source' | 'afterEom'> = {}): void {
    this.dispatcher.log({ type: 'system', what: 'cap-audio', alert, reason, ...more });
  }

  private optionsFor(fetching: AudioFetch): CapAudioOptions {
    const config = this.config();
    const { id, input, ruling } = fetching.copy;
    return {
      priority: ruling.priority,
      rank: () => [...this.speechRank(fetching.copy), 1],
      secondaryRank: () => [...this.speechRank(fetching.copy), 0],
      rate: config.devices.rate,
      levelDbfs: config.air.levelDbfs,
      speech: config.speech,
      overseer: this.speechCommand.overseerFor(ruling.secondsCount),
      pronunciations: config.pronunciations,
      allowPrivate: config.feeds.find(({ name }) => name === input)?.allowPrivate,
      patienceMs: this.isRehearsal ? REHEARSAL_PATIENCE_MS : undefined,
      signal: fetching.stop.signal,
      secondarySignal: fetching.stopOthers.signal,
      onBreak: (cause, failed) => {
        fetching.ending = failed ? 'input-lost' : 'time-limit';
        if (failed) this.dispatcher.setAlarm('interrupted', id, cause);
        else this.note(id, cause);
      },
    };
  }

  private async beginRecording(audio: AudioResource, fetching: AudioFetch): Promise<void> {
    const { id } = fetching.copy;
    const samples = await recordingAlone(audio, this.optionsFor(fetching));
    fetching.stop.signal.throwIfAborted();
    if (typeof samples === 'string') return this.note(id, `its recording cannot be compared with the air: ${samples}`);
    this.note(id, 'its recording is kept, to compare with the air', { source: 'recording' });
    this.openStream(fetching, 'recording', samples);
    await this.fill(fetching);
  }

  private async begin(fetching: AudioFetch): Promise<void> {
    const { copy } = fetching;
    const { id, header } = copy;
    const renditions = this.documents.get(id) ?? loggedRenditions(copy, this.config().language);
    const options = this.optionsFor(fetching);
    if (this.voices.has(id)) {
      // Its saved voice does not hold these languages.
      const notes = copy.alert.entries.filter((entry) => entry.type === 'system').filter(({ alert }) => alert === id);
      const afterEom = notes.findLast(({ source }) => source)?.afterEom;
      const unsaved = renditions.secondaries.filter(({ language }) => afterEom?.includes(language));
      fetching.afterEom = unsaved.map((rendition) => this.prepareLater(copy, secondaryAudio(rendition, options)));
      return void this.fetched.add(copy);
    }
    const { source, reason, samples, isCut, afterEom } = await capAudio({ header, renditions }, options);
    fetching.stop.signal.throwIfAborted();
    if (isCut) fetching.ending = 'time-limit';
    fetching.afterEom = afterEom.map((secondary) => this.prepareLater(copy, secondary));
    if (source === 'none' || !samples) {
      this.note(id, `its message is ${reason}`);
      return void this.fetched.add(copy);
    }
    const isLostInRestart = !this.documents.has(id) && renditions.primary.passedOver !== undefined;
    const kind = source === 'speech' && (renditions.primary.audio || isLostInRestart) ? 'stand-in' : source;
    const languages = afterEom.map((secondary) => secondary.language);
    if (languages.length === 0) this.note(id, `its message is ${reason}`, { source: kind });
    else {
      const plan = `${languages.join(' and ')} will follow the EOM`;
      this.note(id, `its message is ${reason}; ${plan}`, { source: kind, afterEom: languages });
    }
    this.openStream(fetching, kind, samples);
    this.fetched.add(copy);
    // The journal must say what the audio is before the disk has it.
    this.dispatcher.settle();
    await this.fill(fetching);
  }

  /** It is screened like any message, since a burst in it would air outside an alert. */
  private prepareLater({ id, ruling }: AlertCopy, { language, audio }: SecondaryAudio): LaterLanguage {
    const later: LaterLanguage = { language, reason: 'it was not ready in time', isBeingMade: true };
    const work = audio.then(async ({ reason, samples }) => {
      const copy = samples && (await screen(emptyCopy(recordingOrigin(id), this.config()), [samples], ruling.priority));
      Object.assign(later, { copy, reason, isBeingMade: false });
    });
    void this.dispatcher.track(work);
    return later;
  }

  private openStream(fetching: AudioFetch, source: CopySource, samples: AsyncIterable<Float32Array>): void {
    const { id, input } = fetching.copy;
    const reader = new RecordingReader(this.voices.open(recordingOrigin(id, source, input)));
    fetching.stream = { reader, blocks: samples[Symbol.asyncIterator]() };
  }

  private async fill(fetching: AudioFetch): Promise<void> {
    if (!fetching.stream) return;
    const { reader, blocks } = fetching.stream;
    const isFarAhead = (): boolean =>
      reader.copy.endless && this.voices.backlogSeconds(reader.copy) > MAX_BACKLOG_SECONDS;
    while (!reader.copy.ending && !isFarAhead()) {
      const next = await blocks.next();
      if (next.done) reader.finish(fetching.ending);
      else await inSlices(reader.read(next.value), fetching.copy.ruling.priority);
    }
    if (reader.copy.ending) this.letGo(fetching);
  }
}
