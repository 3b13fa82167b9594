// Takes the feeds' documents to the station, and gets the audio of those that are to air.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CapAlert } from '../../cap/convert.js';
import { messageOf } from '../../same/errors.js';
import type { CapEntry, Entry } from '../../station/entries.js';
import type { RecordingReader } from '../../message/recording-reader.js';
import type { CopyEnding, CopySource } from '../../same/message.js';
import type { VoiceStore } from '../air/voice-store.js';
import { capAudio } from './audio.js';
import { readCap } from './entry.js';
import type { FeedConfig } from '../../config/feeds.js';
import type { Dispatcher } from '../dispatcher.js';

/** An EAN's audio is read no further ahead of the air than this. */
const MAX_BACKLOG_SECONDS = 60;
/** Screening a whole recording at once would stall what is on air. */
const MAX_TURN_MS = 100;

interface AudioFetch {
  stop: AbortController;
  stream?: { reader: RecordingReader; blocks: AsyncIterator<Float32Array> };
  /** How it will have ended, once its blocks run out. */
  ending: CopyEnding;
  reading: boolean;
}

function gist({ input, reference, result, signature, vouched, header, text }: Omit<CapEntry, 'alert'>): string {
  return JSON.stringify([input, reference, result, signature, vouched, header, text]);
}

export class CapInbox {
  private readonly documents = new Map<string, CapAlert>();
  private readonly fetching = new Map<string, AudioFetch>();
  /** What was logged before a restart, which the feeds will deliver again. */
  private readonly logged: Map<string, string>;

  /** A rehearsal follows no link, and lets speech stand in for the recording. */
  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly voices: VoiceStore,
    recent: Entry[],
    private readonly followsLinks: boolean,
  ) {
    this.logged = new Map(
      recent.flatMap((entry) => (entry.type === 'cap' && entry.reference ? [[gist(entry), entry.alert]] : [])),
    );
  }

  document(bytes: Uint8Array, feed: FeedConfig): void {
    const { dispatcher } = this;
    const { entry, alert } = readCap(bytes, feed, dispatcher.config, dispatcher.now());
    if (!this.followsLinks) alert.audio = alert.audio?.base64 ? { ...alert.audio, url: undefined } : undefined;
    const earlier = this.logged.get(gist(entry));
    const id = earlier ?? dispatcher.records.newId(dispatcher.now());
    this.documents.set(id, alert);
    if (!earlier) dispatcher.station.cap({ ...entry, alert: id }, dispatcher.now());
    dispatcher.settle();
  }

  fetch(id: string): void {
    const fetching: AudioFetch = { stop: new AbortController(), ending: 'eom', reading: true };
    this.fetching.set(id, fetching);
    this.run(id, fetching, this.begin(id, fetching));
  }

  tick(): void {
    const isWanted = (id: string): boolean => this.dispatcher.station.findCopy(id) !== undefined;
    for (const id of this.documents.keys()) if (!isWanted(id)) this.documents.delete(id);
    for (const [id, fetching] of this.fetching) {
      if (!isWanted(id) || fetching.stream?.reader.copy.ending) this.end(id, fetching);
      else if (!fetching.reading) this.run(id, fetching, this.fill(fetching));
    }
  }

  close(): void {
    for (const [id, fetching] of this.fetching) this.end(id, fetching);
  }

  private end(id: string, { stop, stream }: AudioFetch): void {
    stop.abort();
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

  private note(alert: string, reason: string, source?: CopySource): void {
    this.dispatcher.log({ type: 'system', what: 'cap-audio', alert, reason, source });
  }

  private async begin(id: string, fetching: AudioFetch): Promise<void> {
    const { config, station, rate } = this.dispatcher;
    const { header, text = '', input } = station.findCopy(id) ?? {};
    if (this.voices.has(id)) {
      this.fetching.delete(id);
      return station.fetched(id, true);
    }
    // A restart keeps the text, but not the link.
    const alert: Pick<CapAlert, 'header' | 'script' | 'audio'> = this.documents.get(id) ?? {
      header,
      script: [{ text, language: config.language }],
    };
    const { source, reason, samples, isCut } = await capAudio(alert, {
      rate,
      levelDbfs: config.air.levelDbfs,
      speech: config.speech,
      allowPrivate: config.feeds.find(({ name }) => name === input)?.allowPrivate,
      signal: fetching.stop.signal,
      onBreak: (cause, failed) => {
        fetching.ending = failed ? 'input-lost' : 'time-limit';
        if (failed) this.dispatcher.setAlarm('interrupted', id, cause);
        else this.note(id, cause);
      },
    });
    fetching.stop.signal.throwIfAborted();
    if (isCut) fetching.ending = 'time-limit';
    if (source === 'none' || !samples) {
      this.note(id, `its message is ${reason}`);
      this.fetching.delete(id);
      return station.fetched(id, false);
    }
    const kind = source === 'speech' && alert.audio ? 'stand-in' : source;
    this.note(id, `its message is ${reason}`, kind);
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
