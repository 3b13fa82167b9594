// Keeps the audio of every copy that may yet air, in memory and on the disk. Which of it airs is for message/ to say.
import { Copy, type CopyOrigin } from '../../message/copy.js';
import { CopySelector } from '../../message/copy-selector.js';
import { EanWatch } from '../../message/ean-watch.js';
import { FRAME_SECONDS } from '../../message/frames.js';
import { RecordingReader } from '../../message/recording-reader.js';
import { type CopySource, MESSAGE_FAULTS } from '../../same/message.js';
import { SECOND_MS } from '../../same/time.js';
import { type StationAlert, isEan, theAlert } from '../../station/alert.js';
import type { Dispatcher } from '../dispatcher.js';
import { LateCopies } from './late-copies.js';

/** More copies than this are read back from the disk when their turn comes. */
const MAX_IN_MEMORY = 12;
/** An EAN that goes back on air starts again, unless that would put it this far behind its source. */
const RESTART_WITHIN_SECONDS = 120;
/** Repeated when it goes on instead, to cover what was queued at the fault. */
const RESUME_SECONDS = 6;
/** A recording is taken to have no noise. */
const RECORDING_SNR_DB = 60;

interface StoredCopy {
  copy: Copy;
  isSaved: boolean;
  /** Ends the saving of it, and is there until its end has been dealt with. */
  close?: () => void;
}

export class VoiceStore {
  /** Is told of each copy of an alert as it is opened or read back. */
  onCopy?: (copy: Copy) => void;
  private readonly stored = new Map<string, StoredCopy>();
  /** An EAN may keep its place from one transmission to the next. */
  private readonly eans = new Map<string, { selector: CopySelector; watch: EanWatch }>();

  private readonly lateCopies: LateCopies;
  /** The alert that was last given the air, with its copies as last known. */
  private airing?: { alert: StationAlert; selector: CopySelector; copies: Copy[] };

  constructor(private readonly dispatcher: Dispatcher) {
    this.lateCopies = new LateCopies(dispatcher);
    dispatcher.listeners.add((entry) => {
      if (entry.type === 'transmit' && entry.outcome === 'complete') this.aired(entry.alert);
    });
  }

  has(id: string): boolean {
    return this.stored.has(id);
  }

  /** Call once the station has judged the alert. Only a copy that may air is saved. */
  open(origin: CopyOrigin): Copy {
    const { records, station, rate } = this.dispatcher;
    const copy = this.newCopy(origin);
    const alert = station.findCopy(origin.id);
    const mayAir = alert && (alert.verdict.action !== 'log' || this.inUse().has(origin.id));
    const recording = mayAir ? records.recording(origin.id, 'voice', rate) : undefined;
    copy.endless = alert !== undefined && isEan(alert);
    copy.tap = recording?.write;
    if (alert) this.lateCopies.add(alert, copy);
    this.stored.set(origin.id, { copy, isSaved: recording !== undefined, close: () => recording?.close() });
    this.onCopy?.(copy);
    return copy;
  }

  openRecording(id: string, source: CopySource, input?: string): RecordingReader {
    const copy = this.open({ id, input, source, snrDb: RECORDING_SNR_DB });
    return new RecordingReader(copy, this.dispatcher.config.air.levelDbfs);
  }

  /** For audio that is screened as a copy is, and is neither kept nor compared with the alert's copies. */
  openApart(id: string): RecordingReader {
    const copy = this.newCopy({ id, source: 'recording', snrDb: RECORDING_SNR_DB });
    return new RecordingReader(copy, this.dispatcher.config.air.levelDbfs);
  }

  addOwn(id: string, samples: Float32Array): void {
    const reader = this.openRecording(id, 'recording');
    reader.push(samples);
    reader.finish('eom');
    this.tidy();
  }

  /** After a restart, reads back the copies of every alert that is waiting. */
  restore(): void {
    const { station, records, rate, config } = this.dispatcher;
    for (const alert of [...station.alerts, ...station.view.spares]) {
      const samples = records.savedVoice(alert.id, rate);
      if (!samples && alert.source === 'cap') continue;
      const { origin, ending, hadTone, lostWords } = records.savedCopy(alert, RECORDING_SNR_DB);
      const reader = new RecordingReader(this.newCopy(origin), config.air.levelDbfs);
      reader.push(samples ?? new Float32Array());
      reader.copy.announced ||= hadTone;
      reader.finish(ending);
      reader.copy.hasUnplacedLoss = lostWords && reader.copy.isWhole;
      this.stored.set(alert.id, { copy: reader.copy, isSaved: false });
      this.measured(reader.copy);
      this.onCopy?.(reader.copy);
    }
  }

  /** A message starts from its beginning each time, but a long EAN goes on from where it was. */
  forAir(id: string): CopySelector {
    const earlier = this.eans.get(id)?.selector;
    const isLong = (earlier?.onAir?.measuredEnd ?? 0) * FRAME_SECONDS > RESTART_WITHIN_SECONDS;
    const resumed = isLong ? earlier : undefined;
    resumed?.rewind(RESUME_SECONDS);
    const selector = resumed ?? this.selectorFor(id);
    const alert = this.dispatcher.station.view.find(id);
    this.airing = alert?.verdict.voice ? { alert, selector, copies: [] } : undefined;
    return selector;
  }

  /** What would air now, up to a length. */
  preview(id: string, maxSeconds: number): Float32Array[] {
    return new CopySelector(() => this.copiesOf(id)).preview(maxSeconds);
  }

  /** How much of an EAN's stream has come in and not yet aired. */
  backlogSeconds(copy: Copy): number {
    const selectors = [...this.eans.values()].map(({ selector }) => selector);
    const airing = selectors.find(({ onAir }) => onAir === copy);
    const others = selectors.flatMap(({ onAir }) => (onAir ? onAir.measuredEnd - onAir.start : []));
    return airing?.readySeconds ?? (copy.measuredEnd - Math.max(0, ...others)) * FRAME_SECONDS;
  }

  finish(id: string): void {
    for (const copy of this.copiesOf(id)) copy.finish('eom');
  }

  /** Call as time passes. */
  tidy(): void {
    const { station } = this.dispatcher;
    for (const alert of station.alerts.filter(isEan)) this.watchEan(alert);
    if (this.airing) this.airing.copies = this.copiesOf(this.airing.alert.id);
    this.lateCopies.tick();
    for (const [id, stored] of this.stored) {
      const isKept = station.findCopy(id) !== undefined;
      stored.copy.endless &&= isKept;
      if (!stored.copy.ending) continue;
      if (stored.close) this.ended(stored);
      if (!isKept) this.stored.delete(id);
    }
    for (const id of this.eans.keys()) if (!station.view.find(id)) this.eans.delete(id);
    this.unloadSome();
    for (const { kind, subject = '' } of station.alarms.standing) {
      const isOver = kind === 'ean-source' && !station.view.find(subject);
      if (isOver) this.dispatcher.setAlarm(kind, subject, undefined, 'the EAN is over');
    }
  }

  /** At a stop, so that the disk has all that was heard. */
  close(): void {
    for (const stored of this.stored.values()) stored.close?.();
  }

  private newCopy(origin: CopyOrigin): Copy {
    const copy = new Copy(origin, this.dispatcher.rate);
    copy.levelDbfs = this.dispatcher.config.air.levelDbfs;
    return copy;
  }

  private aired(id: string): void {
    const { airing } = this;
    if (airing?.alert.id === id) this.lateCopies.watch(airing.alert, airing.selector.lastStint, airing.copies);
    this.airing = undefined;
  }

  private inUse(alerts = this.dispatcher.station.alerts): Set<string> {
    return new Set(alerts.flatMap(({ id }) => this.dispatcher.station.copiesOf(id)).map(({ id }) => id));
  }

  private copiesOf(id: string): Copy[] {
    const copies = this.dispatcher.station.copiesOf(id).flatMap((alert) => this.stored.get(alert.id)?.copy ?? []);
    for (const copy of copies) copy.load();
    return copies;
  }

  private selectorFor(id: string): CopySelector {
    const logChange = (from: Copy, to: Copy, isSplice: boolean): void => {
      const how = isSplice ? 'goes on from' : 'starts again from';
      const reason = `the message ${how} ${to.origin.input}, whose copy is better than that from ${from.origin.input}`;
      this.dispatcher.log({ type: 'system', what: 'source-changed', alert: id, reason });
    };
    const selector = new CopySelector(() => this.copiesOf(id), logChange);
    const alert = this.dispatcher.station.view.find(id);
    if (alert && isEan(alert)) this.eans.set(id, { selector, watch: new EanWatch() });
    return selector;
  }

  private measured({ origin, start, end, hasFailed, holdsTheRest }: Copy): void {
    const voiceMs = (end - start) * FRAME_SECONDS * SECOND_MS;
    this.dispatcher.station.measured(origin.id, { voiceMs, hasFailed, holdsTheRest });
  }

  private ended(stored: StoredCopy): void {
    const { origin, ending = 'eom' } = stored.copy;
    stored.close?.();
    stored.close = undefined;
    this.measured(stored.copy);
    // The saved audio may not show where words are missing, so a restart must read that here.
    if (ending === 'eom' && stored.copy.hasVoice && stored.copy.hasFailed) {
      const reason = `the copy on ${origin.input} lacks part of its message`;
      this.dispatcher.log({ type: 'system', what: 'words-lost', alert: origin.id, reason });
    }
    if (ending === 'eom') return;
    const reason = `the message on ${origin.input} was closed: ${MESSAGE_FAULTS[ending]}`;
    this.dispatcher.log({ type: 'system', what: 'no-eom', alert: origin.id, reason });
  }

  private unloadSome(): void {
    const { station, records, rate } = this.dispatcher;
    const loaded = [...this.stored.values()].filter(({ copy }) => copy.isLoaded);
    if (loaded.length <= MAX_IN_MEMORY || station.alarms.find('recording')) return;
    const due = this.inUse(station.alerts.filter(({ state }) => state !== 'held'));
    for (const { copy, isSaved, close } of loaded.slice(MAX_IN_MEMORY)) {
      const { id } = copy.origin;
      const isOnDisk = isSaved && !close && !copy.endless && records.journal.audioPath(id, 'voice');
      if (isOnDisk && !due.has(id)) copy.unload(() => records.savedVoice(id, rate));
    }
  }

  private watchEan(alert: StationAlert): void {
    const { dispatcher } = this;
    const { station, config } = dispatcher;
    const ean = this.eans.get(alert.id);
    const isHoldingUp = dispatcher.now() >= alert.expires || station.view.queue().some((other) => other !== alert);
    const onAir = ean?.selector.onAir;
    const doubt = ean?.watch.check(
      onAir,
      this.copiesOf(alert.id),
      dispatcher.steadyMs(),
      config.station.eanLostMs,
      isHoldingUp,
    );
    dispatcher.setAlarm('ean-source', alert.id, doubt && `${theAlert(alert)} ${doubt}`);
  }
}
