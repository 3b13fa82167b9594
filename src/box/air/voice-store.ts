// Keeps the audio of every copy that may yet air, in memory and on the disk. Which of it airs is for message/ to say.
import { Tape } from '../../audio/tape.js';
import type { Config } from '../../config/config.js';
import { lineUp } from '../../message/alignment.js';
import type { Copy, CopyOrigin } from '../../message/copy.js';
import { CopySelector } from '../../message/copy-selector.js';
import { FRAME_SECONDS } from '../../message/frames.js';
import { MESSAGE_FAULTS } from '../../same/message.js';
import { SECOND_MS } from '../../same/time.js';
import { alarmKey } from '../../station/alarms.js';
import { type Alert, type AlertCopy, hasLogged, isEan, isInHand } from '../../station/alert.js';
import { copiesToAir, isAudioWanted, mayLend } from '../../station/copies.js';
import { airsSoon, byTurn, isNearItsTurn, isReady } from '../../station/on-air.js';
import type { CopyAudio } from '../../station/situation.js';
import { turn } from '../../work/queue.js';
import type { Dispatcher } from '../dispatcher.js';
import type { Recording, RecordKeeper } from '../records/record-keeper.js';
import { type Blocks, emptyCopy, previewWav, recordingOrigin, screen } from './copy-audio.js';
import { EanWatch } from './ean-watch.js';
import { LateCopies } from './late-copies.js';

/** More copies than this are read back from the disk when their turn comes. */
const MAX_IN_MEMORY = 12;
/** A longer recording is a stream, and is fetched again after a restart. */
const MAX_RECORDING_SECONDS = 180;

interface StoredCopy {
  copy: Copy;
  isSaved: boolean;
  /** Ends the saving of it, and is there until its end has been dealt with. */
  close?: () => void;
  /** It is being read back from the disk. */
  reading?: Promise<void>;
}

/**
 * Gives what ends the saving. The journal says whether a radio copy had its EOM. Any other is a draft until it is
 * all in, or a restart would take part of it for the whole.
 */
function save(copy: Copy, recording: Recording): () => void {
  let roomLeft = copy.isRadio ? Infinity : MAX_RECORDING_SECONDS * copy.rate;
  recording.isDraft = !copy.isRadio;
  copy.tap = (samples) => {
    roomLeft -= samples.length;
    if (roomLeft >= 0) recording.write(samples);
  };
  return () => {
    const isAllIn = copy.ending === 'eom' || copy.ending === 'time-limit';
    recording.close(isAllIn && roomLeft >= 0);
  };
}

function originOf({ id, input, fields, arrival, audio }: AlertCopy): CopyOrigin {
  if (arrival.type !== 'header') return recordingOrigin(id, audio, input);
  return { id, input, source: 'radio', sender: fields.sender, headerDbfs: arrival.levelDbfs, snrDb: arrival.snrDb };
}

export class VoiceStore {
  private readonly stored = new Map<string, StoredCopy>();
  private readonly eans: EanWatch;
  /** Once for each preview that is being made, whose copies must stay in memory. */
  private readonly previewed: Alert[] = [];
  private readonly lateCopies: LateCopies;
  private toLineUp: AlertCopy[] = [];
  /** The copy that was last given the air, with the audio of all its alert's as last known. */
  private airing?: { sent: AlertCopy; selector: CopySelector; copies: Copy[] };

  /** `onCopy` is told of each copy of an alert as it is opened or read back. */
  constructor(
    private readonly dispatcher: Pick<
      Dispatcher,
      'situation' | 'steadyMs' | 'log' | 'setAlarm' | 'listeners' | 'track'
    >,
    private readonly records: Pick<RecordKeeper, 'recording' | 'savedVoice' | 'journal'>,
    private readonly config: () => Config,
    private readonly onCopy: (copy: Copy) => void,
  ) {
    this.lateCopies = new LateCopies(dispatcher);
    this.eans = new EanWatch(dispatcher, (logged) => this.copiesOf(logged));
    dispatcher.listeners.add((entry) => {
      if (entry.type === 'transmit' && entry.outcome === 'complete') this.aired(entry.alert);
    });
  }

  has(id: string): boolean {
    return this.stored.has(id);
  }

  audioOf(id: string): CopyAudio | undefined {
    const copy = this.stored.get(id)?.copy;
    if (!copy?.ending) return copy && {};
    const { start, end, hasFailed, holdsTheRest } = copy;
    return { voiceMs: (end - start) * FRAME_SECONDS * SECOND_MS, hasFailed, holdsTheRest };
  }

  /** Call once the station has judged the alert. Only a copy that may air is saved. */
  open(origin: CopyOrigin): Copy {
    return this.keep(emptyCopy(origin, this.config()));
  }

  /** As `open`. A copy that has ended is our own, and is saved already. */
  keep(copy: Copy): Copy {
    const at = this.dispatcher.situation;
    const { origin } = copy;
    const logged = at.state.copies.get(origin.id);
    const isFit = logged !== undefined && (isInHand(logged) || mayLend(at, logged));
    const mayAir = isFit && (logged.ruling.action !== 'log' || logged.alert.copies.some(isInHand));
    copy.endless = isFit && isEan(logged);
    if (isFit) this.lateCopies.add(logged.alert, copy);
    const close = mayAir && !copy.ending ? save(copy, this.records.recording(origin.id, 'voice', this.rate)) : () => {};
    this.stored.set(origin.id, { copy, isSaved: mayAir, close });
    this.onCopy(copy);
    return copy;
  }

  /** Screens and saves a message of our own. */
  async screenOwn(id: string, blocks: Blocks, priority: number): Promise<Copy> {
    const copy = emptyCopy(recordingOrigin(id), this.config());
    const recording = this.records.recording(id, 'voice', this.rate);
    copy.tap = recording.write;
    return screen(copy, blocks, priority).finally(() => recording.close());
  }

  /** After a restart, begins to read back every copy that may yet air. One at a time, which bounds the memory. */
  restore(): void {
    const at = this.dispatcher.situation;
    const wanted = [...at.state.copies.values()].filter((logged) => isAudioWanted(at, logged));
    let previous = Promise.resolve();
    for (const logged of wanted.sort(byTurn)) {
      const stored: StoredCopy = { copy: emptyCopy(originOf(logged), this.config()), isSaved: false };
      this.stored.set(logged.id, stored);
      const work = previous.then(() => this.readBack(logged, stored.copy));
      previous = this.whileReading(stored, work);
    }
  }

  /** Whether all the audio of a copy's alert is in memory. If it is not, it soon will be. */
  isAtHand(logged: AlertCopy): boolean {
    return this.readingsFor(logged).length === 0;
  }

  /** A message starts from its beginning each time, but a long EAN goes on from where it was. */
  forAir(sent: AlertCopy): CopySelector {
    const selector = this.eans.follow(sent, this.selectorFor(sent));
    this.airing = sent.ruling.voice ? { sent, selector, copies: [] } : undefined;
    return selector;
  }

  async preview(id: string): Promise<Uint8Array[] | undefined> {
    const logged = this.dispatcher.situation.state.copies.get(id);
    if (!logged) return undefined;
    this.previewed.push(logged.alert);
    try {
      await Promise.all(this.readingsFor(logged));
      return await previewWav(this.copiesOf(logged), this.rate);
    } finally {
      this.previewed.splice(this.previewed.indexOf(logged.alert), 1);
    }
  }

  backlogSeconds(copy: Copy): number {
    return this.eans.backlogSeconds(copy);
  }

  /** Call as time passes. */
  tidy(): void {
    const at = this.dispatcher.situation;
    this.eans.tick();
    if (this.airing) this.airing.copies = this.copiesOf(this.airing.sent);
    this.lateCopies.tick();
    this.lineUpWaiting();
    for (const [id, stored] of this.stored) {
      const logged = at.state.copies.get(id);
      const isKept = logged !== undefined && isAudioWanted(at, logged);
      stored.copy.endless &&= isKept;
      if (!stored.copy.ending) continue;
      if (stored.close) this.ended(stored);
      if (isKept || this.isDue(id)) continue;
      // Its measurements may yet be compared with a late copy's, or with an air monitor's.
      stored.copy.tape = undefined;
      this.stored.delete(id);
    }
    this.unloadSome();
  }

  /** At a stop, so that the disk has all that was heard. */
  close(): void {
    for (const stored of this.stored.values()) stored.close?.();
  }

  private get rate(): number {
    return this.config().devices.rate;
  }

  /** Lines up the copies of one alert at each call, so that little is left to do when its turn comes. */
  private lineUpWaiting(): void {
    if (this.toLineUp.length === 0) this.toLineUp = [...this.dispatcher.situation.state.waiting];
    const logged = this.toLineUp.pop();
    if (logged) lineUp(this.measuredFor(logged));
  }

  private aired(id: string): void {
    const { airing } = this;
    if (airing?.sent.id === id) this.lateCopies.watch(airing.sent, airing.selector.path, airing.copies);
    this.airing = undefined;
  }

  private storedFor(logged: AlertCopy): StoredCopy[] {
    const fit = isInHand(logged) ? copiesToAir(this.dispatcher.situation, logged) : [];
    return fit.flatMap(({ id }) => this.stored.get(id) ?? []);
  }

  private copiesOf(logged: AlertCopy): Copy[] {
    void this.readingsFor(logged);
    return this.measuredFor(logged);
  }

  /** Without any that is still on its way back from the disk. */
  private measuredFor(logged: AlertCopy): Copy[] {
    return this.storedFor(logged).flatMap(({ copy, reading }) => (reading ? [] : copy));
  }

  /** Begins to load those that were unloaded. */
  private readingsFor(logged: AlertCopy): Promise<void>[] {
    return this.storedFor(logged).flatMap((stored) => {
      if (stored.reading || stored.copy.tape) return stored.reading ?? [];
      return this.whileReading(stored, this.load(stored.copy, logged.ruling.priority));
    });
  }

  private whileReading(stored: StoredCopy, work: Promise<void>): Promise<void> {
    stored.reading = this.dispatcher.track(work.finally(() => delete stored.reading));
    return stored.reading;
  }

  /** A radio copy with no EOM in the journal was cut off by the stop. */
  private async readBack({ id, alert, source, ruling }: AlertCopy, copy: Copy): Promise<void> {
    const hadEom = (source !== 'same' || hasLogged(alert, id, 'eom')) && !hasLogged(alert, id, 'no-eom');
    const lostWords = hasLogged(alert, id, 'words-lost');
    copy.announced = hasLogged(alert, id, 'attention');
    const pieces = await this.records.savedVoice(id, this.rate);
    if (!pieces && source === 'cap') return void this.stored.delete(id);
    await screen(copy, pieces ?? [], ruling.priority, hadEom ? 'eom' : 'input-lost');
    copy.hasUnplacedLoss = lostWords && copy.isWhole;
    this.onCopy(copy);
  }

  private async load(copy: Copy, priority: number): Promise<void> {
    const pieces = await this.records.savedVoice(copy.origin.id, this.rate);
    const tape = new Tape(this.rate);
    for (const piece of pieces ?? []) {
      tape.append(piece);
      await turn(priority);
    }
    // Audio that cannot be read back is no voice.
    if (!pieces) copy.restart();
    copy.tape = tape;
  }

  private selectorFor(sent: AlertCopy): CopySelector {
    const logChange = (from: Copy, to: Copy, isSplice: boolean): void => {
      const how = isSplice ? 'goes on from' : 'starts again from';
      const reason = `the message ${how} ${to.origin.input}, whose copy is better than that from ${from.origin.input}`;
      this.dispatcher.log({ type: 'system', what: 'source-changed', alert: sent.id, reason });
    };
    return new CopySelector(() => this.copiesOf(sent), logChange);
  }

  private ended(stored: StoredCopy): void {
    const { origin, ending = 'eom' } = stored.copy;
    stored.close?.();
    stored.close = undefined;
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
    const { records } = this;
    const { alarms } = this.dispatcher.situation.state;
    if (this.stored.size <= MAX_IN_MEMORY || !records.journal.keepsAudio || alarms.has(alarmKey('recording'))) return;
    const loaded = [...this.stored.values()].filter(({ copy }) => copy.tape);
    for (const { copy, isSaved, close } of loaded.slice(MAX_IN_MEMORY)) {
      const { id } = copy.origin;
      const isOnDisk = isSaved && !close && !copy.endless && !this.isDue(id) && records.journal.audioPath(id, 'voice');
      if (isOnDisk) copy.tape = undefined;
    }
  }

  /** Its alert is on air, next for it, or being previewed. */
  private isDue(id: string): boolean {
    const at = this.dispatcher.situation;
    const alert = at.state.copies.get(id)?.alert;
    if (!alert) return false;
    const isNext = airsSoon(at, alert) && isNearItsTurn(at, alert, (other) => isReady(at, other));
    return isNext || this.previewed.includes(alert);
  }
}
