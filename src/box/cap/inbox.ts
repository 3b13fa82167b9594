// Takes the feeds' documents to the station, and gets the audio of those that are to air.
import type { CapAlert } from '../../cap/convert.js';
import { messageOf } from '../../same/errors.js';
import type { CapEntry, Entry } from '../../station/entries.js';
import type { VoiceTrack } from '../../message/voice-track.js';
import type { VoiceStore } from '../air/voice-store.js';
import { capAudio } from './audio.js';
import { readCap } from './entry.js';
import type { FeedConfig } from '../../config/feeds.js';
import type { Dispatcher } from '../dispatcher.js';

/** An EAN's audio is read no further ahead of the air than this. */
const MAX_BACKLOG_SECONDS = 60;

interface AudioFetch {
  stop: AbortController;
  stream?: { voice: VoiceTrack; blocks: AsyncIterator<Float32Array> };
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
    const fetching: AudioFetch = { stop: new AbortController(), reading: true };
    this.fetching.set(id, fetching);
    this.run(id, fetching, this.begin(id, fetching));
  }

  tick(): void {
    const isWanted = (id: string): boolean => this.dispatcher.station.view.find(id) !== undefined;
    for (const id of this.documents.keys()) if (!isWanted(id)) this.documents.delete(id);
    for (const [id, fetching] of this.fetching) {
      if (!isWanted(id) || fetching.stream?.voice.ending) this.end(id, fetching);
      else if (!fetching.reading) this.run(id, fetching, this.fill(id, fetching));
    }
  }

  close(): void {
    for (const [id, fetching] of this.fetching) this.end(id, fetching);
  }

  private end(id: string, { stop, stream }: AudioFetch): void {
    stop.abort();
    stream?.voice.finish('eom');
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

  private note(alert: string, reason: string): void {
    this.dispatcher.log({ type: 'system', what: 'cap-audio', alert, reason });
  }

  /** A copy heard off the air takes over, if there is one. */
  private lose(id: string, { stream }: AudioFetch, cause: string): void {
    if (stream) stream.voice.broken = true;
    stream?.voice.finish('lost');
    this.dispatcher.setAlarm('interrupted', id, cause);
  }

  private async begin(id: string, fetching: AudioFetch): Promise<void> {
    const { config, station, records, rate } = this.dispatcher;
    const { header, text = '', input } = station.view.find(id) ?? {};
    if (records.journal.audioPath(id, 'voice')) {
      this.fetching.delete(id);
      return station.fetched(id, true);
    }
    // A restart keeps the text, but not the link.
    const alert: Pick<CapAlert, 'header' | 'script' | 'audio'> = this.documents.get(id) ?? {
      header,
      script: [{ text, language: config.language }],
    };
    const { source, reason, samples } = await capAudio(alert, {
      rate,
      levelDbfs: config.air.levelDbfs,
      speech: config.speech,
      allowPrivate: config.feeds.find(({ name }) => name === input)?.allowPrivate,
      signal: fetching.stop.signal,
      onBreak: (cause, failed) => (failed ? this.lose(id, fetching, cause) : this.note(id, cause)),
    });
    fetching.stop.signal.throwIfAborted();
    this.note(id, `its message is ${reason}`);
    if (samples) fetching.stream = { voice: this.voices.open(id), blocks: samples[Symbol.asyncIterator]() };
    else this.fetching.delete(id);
    station.fetched(id, source === 'recording' || (source === 'speech' && !alert.audio));
    await this.fill(id, fetching);
  }

  private async fill(id: string, { stream }: AudioFetch): Promise<void> {
    while (
      stream &&
      !stream.voice.ending &&
      !(stream.voice.endless && this.voices.backlogSeconds(id) > MAX_BACKLOG_SECONDS)
    ) {
      const next = await stream.blocks.next();
      if (next.done) stream.voice.finish('eom');
      else stream.voice.append(next.value, true);
    }
  }
}
