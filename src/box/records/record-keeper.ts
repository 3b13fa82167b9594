// The box's side of the journal. A disk that fails raises an alarm here, and stops nothing else.
import { concat, toFloat } from '../../audio/pcm.js';
import { resample } from '../../audio/resample.js';
import type { AudioKind, Journal, RecordingWriter } from '../../journal/journal.js';
import { readRecording } from '../../journal/recordings.js';
import type { CopyOrigin } from '../../message/copy.js';
import { messageOf } from '../../same/errors.js';
import type { CopyEnding } from '../../same/message.js';
import type { Alert } from '../../station/alert.js';
import type { AlarmKind } from '../../station/alarms.js';
import type { Entry } from '../../station/entries.js';
import { RESTORE_SPAN_MS } from '../../station/restore.js';

/** Recordings are written in pieces this long. */
const BATCH_SECONDS = 0.5;
/** As much of an EAN as is read back after a restart. */
const MAX_SAVED_SECONDS = 600;

/** With a reason it raises the alarm, and with none it clears it. */
export type SetAlarm = (kind: AlarmKind, subject: string | undefined, reason?: string) => void;

function unfinishedTransmission(journal: Journal): Entry[] {
  const last = journal.query({ types: ['transmit'], newestFirst: true, limit: 1 });
  return last.filter((entry) => entry.type === 'transmit' && entry.phase === 'start');
}

function lastModeOrder(journal: Journal): Entry[] {
  for (const entry of journal.scan({ types: ['operator'], newestFirst: true })) {
    if (entry.type === 'operator' && entry.mode) return [entry];
  }
  return [];
}

export class RecordKeeper {
  private lastId = { day: '', number: 0 };

  constructor(
    readonly journal: Journal,
    private readonly setAlarm: SetAlarm,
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

  append(entries: Entry[]): void {
    if (entries.length > 0) this.write(() => this.journal.append(entries));
  }

  check(): void {
    if (this.journal.fault) this.write(() => this.journal.retry());
  }

  read<T>(query: (journal: Journal) => T, fallback: T): T {
    try {
      return query(this.journal);
    } catch (error) {
      this.setAlarm('journal', undefined, `the journal cannot be read: ${messageOf(error)}`);
      return fallback;
    }
  }

  /** All that a restart must replay, oldest first, however long the box was off and whatever its clock says. */
  recent(now: number): Entry[] {
    return this.read((journal) => {
      const lastLogged = Date.parse(journal.last()?.time ?? '') || now;
      const from = Math.min(now, lastLogged) - RESTORE_SPAN_MS;
      const stillInForce = [...unfinishedTransmission(journal), ...lastModeOrder(journal)];
      return [...stillInForce.filter(({ time }) => Date.parse(time) < from), ...journal.query({ from })];
    }, []);
  }

  recording(alert: string, kind: AudioKind, rate: number): RecordingWriter {
    let file: RecordingWriter | undefined;
    let batch: Float32Array[] = [];
    let length = 0;
    let failed = false;
    const flush = (): void => {
      try {
        if (!failed && length > 0) {
          file ??= this.journal.recordAudio(alert, kind, rate);
          file.write(concat(batch));
        }
      } catch (error) {
        failed = true;
        this.setAlarm('recording', undefined, `audio cannot be kept: ${messageOf(error)}`);
      }
      batch = [];
      length = 0;
    };
    return {
      write(samples) {
        batch.push(samples);
        length += samples.length;
        if (length >= BATCH_SECONDS * rate) flush();
      },
      close: () => {
        flush();
        file?.close();
        if (file && !failed) this.setAlarm('recording', undefined);
      },
    };
  }

  savedVoice(alert: string, rate: number): Float32Array | undefined {
    return this.read((journal) => {
      const path = journal.audioPath(alert, 'voice');
      const saved = path === undefined ? undefined : readRecording(path, MAX_SAVED_SECONDS);
      return saved && resample(toFloat(saved.samples), saved.rate, rate);
    }, undefined);
  }

  /**
   * What the journal knows of a copy that was saved before a restart. One with no EOM there was cut off by the stop.
   */
  savedCopy(
    { id, input, source }: Alert,
    recordingSnrDb: number,
  ): { origin: CopyOrigin; ending: CopyEnding; hadTone: boolean } {
    const entries = this.read((journal) => journal.query({ alert: id }), []);
    const header = entries.find((entry) => entry.type === 'header');
    const isNoted = (what: string): boolean => entries.some((entry) => entry.type === 'system' && entry.what === what);
    const hadTone = entries.some(({ type }) => type === 'attention');
    const hadEom = source !== 'same' || entries.some(({ type }) => type === 'eom');
    const ending = hadEom && !isNoted('no-eom') ? 'eom' : 'input-lost';
    if (header) {
      return {
        origin: { id, input, source: 'radio', headerDbfs: header.levelDbfs, snrDb: header.snrDb },
        ending,
        hadTone,
      };
    }
    const audio = entries.find((entry) => entry.type === 'system' && entry.source !== undefined);
    const saved = audio?.type === 'system' ? audio.source : undefined;
    return { origin: { id, input, source: saved ?? 'recording', snrDb: recordingSnrDb }, ending, hadTone };
  }

  private write(attempt: () => void): void {
    try {
      attempt();
      this.setAlarm('journal', undefined);
    } catch (error) {
      this.setAlarm('journal', undefined, `entries are waiting in memory: ${messageOf(error)}`);
    }
  }
}
