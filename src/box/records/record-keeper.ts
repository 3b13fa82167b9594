// The box's side of the journal. A disk that fails raises an alarm here, and stops nothing else.
import { toFloat, toInt16 } from '../../audio/pcm.js';
import { Resampler } from '../../audio/resample.js';
import { attempt } from '../../journal/faults.js';
import type { AudioKind, Journal, RecordingWriter, StoredEntry } from '../../journal/journal.js';
import { gapEntries } from '../../journal/losses.js';
import { readRecording } from '../../journal/recordings.js';
import { lastModeOrder } from '../../journal/search.js';
import { messageOf } from '../../same/errors.js';
import { DAY_MS } from '../../same/time.js';
import type { Entry } from '../../station/entries.js';
import { MEMORY_MS, runningBetween } from '../../station/state.js';
import { atOnce, inSlices } from '../../work/queue.js';
import type { Dispatcher } from '../dispatcher.js';

/** A day more than is remembered, so that an alert whose beginning is cut off is forgotten again. */
const REPLAY_MS = MEMORY_MS + DAY_MS;
/** Recordings are written and read in pieces this long. */
const BATCH_SECONDS = 0.5;
/** As much of an EAN as is read back after a restart. */
const MAX_SAVED_SECONDS = 600;
/** The longest alert takes about 45 MB at 48 kHz, and 30 more for each further copy. */
const LOW_ROOM_BYTES = 200e6;
const ENOUGH_ROOM_BYTES = 220e6;

export interface Recording extends RecordingWriter {
  /** Set it before the first write. Nothing finds a draft until it is closed as whole. */
  isDraft: boolean;
}

function* piecesAt(rate: number, saved: { samples: Int16Array; rate: number }): Generator<Float32Array> {
  const resampler = new Resampler(saved.rate, rate);
  const step = Math.ceil(BATCH_SECONDS * saved.rate);
  for (let start = 0; start < saved.samples.length; start += step) {
    yield resampler.push(toFloat(saved.samples.subarray(start, start + step)));
  }
  yield resampler.flush();
}

function latestEntries(journal: Journal): StoredEntry[] {
  const entries: StoredEntry[] = [];
  let runningMs = 0;
  for (const entry of journal.scan({ newestFirst: true })) {
    const later = entries.at(-1);
    runningMs += later ? runningBetween(Date.parse(entry.time), later) : 0;
    if (runningMs > REPLAY_MS) break;
    entries.push(entry);
  }
  return entries.reverse();
}

function unfinishedTransmission(journal: Journal): StoredEntry[] {
  const last = journal.query({ types: ['transmit'], newestFirst: true, limit: 1 });
  return last.filter((entry) => entry.type === 'transmit' && entry.phase === 'start');
}

/** A fault that no other success can clear: it is over only when what failed has been done again, and has worked. */
class StandingFault {
  reason?: string;
  private trial?: () => unknown;

  /** `what` starts the reason, and the error ends it. */
  constructor(private readonly what: string) {}

  begin(error: unknown, trial: () => unknown): void {
    this.reason = `${this.what}: ${messageOf(error)}`;
    this.trial = trial;
  }

  retry(): void {
    const { trial } = this;
    if (!trial) return;
    try {
      trial();
      this.reason = undefined;
      this.trial = undefined;
    } catch (error) {
      this.begin(error, trial);
    }
  }
}

export class RecordKeeper {
  private lastId = { day: '', number: 0 };
  private readonly unreadable = new StandingFault('the journal cannot be read');
  private readonly unrecordable = new StandingFault('audio cannot be kept');
  private readonly unprunable = new StandingFault('old audio cannot be removed');
  /** Answers in the journal's place while that cannot be read. */
  private standIn?: Journal;
  private isShortOfRoom = false;
  private nextSlice?: NodeJS.Immediate;

  constructor(
    readonly journal: Journal,
    private readonly logbook: Pick<Dispatcher, 'log' | 'setAlarm'>,
  ) {}

  /** The day in UTC and a count, such as `20260304-7`: short enough to type. */
  newId(now: number): string {
    const day = new Date(now).toISOString().slice(0, 10).replaceAll('-', '');
    if (day !== this.lastId.day) this.lastId = { day, number: 0 };
    for (;;) {
      const alert = `${day}-${++this.lastId.number}`;
      const isLogged = this.read((journal) => journal.query({ alert, limit: 1 }).length > 0, false);
      const isUsed = isLogged || this.journal.audioPath(alert, 'heard') || this.journal.audioPath(alert, 'voice');
      if (!isUsed) return alert;
    }
  }

  /** Gives the id of the last. */
  append(entries: Entry[]): number {
    this.standIn?.append(entries);
    this.write(() => this.journal.append(entries));
    return this.journal.lastId;
  }

  /** Looks for faults that no write would show, and tries again whatever has failed. */
  check(): void {
    this.write(() => this.journal.retry());
    for (const fault of [this.unreadable, this.unrecordable, this.unprunable]) fault.retry();
    if (!this.unreadable.reason) this.standIn = undefined;
    this.checkRoom();
    this.tellFaults();
  }

  /** While the journal cannot be read, the answer comes from its newest entries alone. */
  read<T>(query: (journal: Journal) => T, fallback: T): T {
    const whole = this.readWhole((journal) => ({ answer: query(journal) }));
    if (whole) return whole.answer;
    this.standIn ??= attempt(() => this.journal.newestAlone());
    const { standIn } = this;
    return (standIn && attempt(() => query(standIn))) ?? fallback;
  }

  /** For a decision that rests on what the log does not hold. Gives nothing while the journal cannot be read. */
  readWhole<T>(query: (journal: Journal) => T): T | undefined {
    try {
      return query(this.journal);
    } catch (error) {
      this.unreadable.begin(error, () => query(this.journal));
      return undefined;
    }
  }

  async pruneAudio(beforeMs: number): Promise<void> {
    try {
      await inSlices(this.journal.pruneAudio(beforeMs));
    } catch (error) {
      this.unprunable.begin(error, () => atOnce(this.journal.pruneAudio(beforeMs)));
      this.tellFaults();
    }
  }

  /** All that a restart must replay, oldest first, however long the box was off and whatever its clock has said. */
  recent(): StoredEntry[] {
    return this.read((journal) => {
      const latest = latestEntries(journal);
      const inForce = [...unfinishedTransmission(journal), ...lastModeOrder(journal), ...journal.openAlarms()];
      const older = inForce.filter(({ id }) => id < (latest.at(0)?.id ?? 0));
      return [...older.sort((a, b) => a.id - b.id), ...latest];
    }, []);
  }

  recording(alert: string, kind: AudioKind, rate: number): Recording {
    let file: RecordingWriter<Int16Array> | undefined;
    // Samples that were kept as they came would grow old, and as garbage wait for a full collection.
    const batch = new Int16Array(Math.ceil(BATCH_SECONDS * rate));
    let length = 0;
    let failed = false;
    const guarded = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        failed = true;
        this.audioFailed(error);
      }
    };
    const flush = (): void => {
      guarded(() => {
        if (failed || length === 0) return;
        file ??= this.journal.recordAudio(alert, kind, rate, recording.isDraft);
        file.write(batch.subarray(0, length));
      });
      length = 0;
    };
    const recording: Recording = {
      isDraft: false,
      write(samples) {
        for (let done = 0; done < samples.length;) {
          const piece = toInt16(samples.subarray(done), batch.subarray(length, length + samples.length - done));
          done += piece.length;
          length += piece.length;
          if (length === batch.length) flush();
        }
      },
      close(isWhole) {
        flush();
        guarded(() => file?.close(isWhole && !failed));
      },
    };
    return recording;
  }

  async savedVoice(alert: string, rate: number): Promise<Iterable<Float32Array> | undefined> {
    try {
      const path = this.journal.audioPath(alert, 'voice');
      const saved = path === undefined ? undefined : await readRecording(path, MAX_SAVED_SECONDS);
      return saved && piecesAt(rate, saved);
    } catch (error) {
      this.audioFailed(error);
      return undefined;
    }
  }

  private write(work: () => void): void {
    attempt(work);
    for (const loss of this.journal.takeLosses()) {
      for (const entry of gapEntries(loss)) this.logbook.log(entry);
      this.logbook.setAlarm('entries-lost', undefined, loss.reason);
    }
    this.tellFaults();
    if (!this.journal.isMending) return;
    clearImmediate(this.nextSlice);
    this.nextSlice = setImmediate(() => this.write(() => this.journal.retry()));
  }

  private audioFailed(error: unknown): void {
    this.unrecordable.begin(error, () => this.journal.tryAudio());
    this.tellFaults();
  }

  private checkRoom(): void {
    const { freeBytes, folder } = this.journal;
    this.isShortOfRoom = freeBytes < (this.isShortOfRoom ? ENOUGH_ROOM_BYTES : LOW_ROOM_BYTES);
    const shortage = `less than ${LOW_ROOM_BYTES / 1e6} MB is free on the disk of ${folder}`;
    const fault = this.isShortOfRoom ? `${shortage}. Free some space, or shorten keep_audio` : undefined;
    this.logbook.setAlarm('disk-space', undefined, fault);
  }

  private tellFaults(): void {
    const { fault, isSaved } = this.journal;
    const unwritable = fault && `entries are waiting in ${isSaved ? 'the safety copy' : 'memory'}: ${fault}`;
    this.logbook.setAlarm('journal', undefined, unwritable ?? this.unreadable.reason);
    this.logbook.setAlarm('recording', undefined, this.unrecordable.reason ?? this.unprunable.reason);
  }
}
