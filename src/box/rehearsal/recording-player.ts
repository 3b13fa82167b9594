// What one input hears in a rehearsal: recordings that begin at set times, mixed where they overlap. Of one that has
// been surveyed, the input gets the audio only around a signal and while it follows a message, and otherwise the levels.
import type { AudioSource } from '../../audio/source.js';
import { openAudio } from '../../audio/read.js';
import { MAX_RATE, MIN_RATE } from '../../modem/signal.js';
import { messageOf } from '../../same/errors.js';
import { SECOND_MS } from '../../same/time.js';
import { type Level, SOUNDS } from '../inputs/level-meter.js';
import type { MonitoredInput } from '../inputs/monitored-input.js';
import { RecordingReader } from './recording-reader.js';
import { merged, type Stretch, type Survey } from './survey.js';

const LOOK_AHEAD_SECONDS = 60;

export interface TimedRecording {
  source: AudioSource;
  /** The time of its first sample. */
  atMs: number;
  /** What comes before this time is left out. */
  fromMs?: number;
  survey?: Survey;
}

interface Cue extends TimedRecording {
  fromMs: number;
  /** With no survey, it is known only once it has been reached. */
  endMs: number;
  reader?: RecordingReader;
}

export function cannotPlay(source: AudioSource, error: unknown): Error {
  const name = typeof source === 'string' ? source : 'a recording';
  return new Error(`cannot play ${name}: ${messageOf(error)}`, { cause: error });
}

/** In milliseconds of the rehearsal. */
export function stretchesOf({ atMs, survey }: TimedRecording): Stretch[] {
  return survey?.stretches.map(({ from, to }) => ({ from: atMs + from * SECOND_MS, to: atMs + to * SECOND_MS })) ?? [];
}

async function rateOf(source: AudioSource): Promise<number> {
  const audio = await openAudio(source).catch((error) => Promise.reject(cannotPlay(source, error)));
  await audio.close();
  return audio.rate;
}

function cued(recording: TimedRecording): Cue {
  const { atMs, fromMs = atMs, survey } = recording;
  return { ...recording, fromMs, endMs: atMs + (survey?.seconds ?? Infinity) * SECOND_MS };
}

/** How many of a recording's seconds are over. */
function secondsBy(ms: number, { atMs, fromMs }: Cue): number {
  return Math.floor((Math.max(ms, fromMs) - atMs) / SECOND_MS);
}

export class RecordingPlayer {
  private playing: Cue[] = [];
  private readonly waiting: Cue[];
  /** Those that are not yet over. */
  private readonly stretches: Stretch[];

  private constructor(
    recordings: TimedRecording[],
    private readonly rate: number,
  ) {
    this.waiting = recordings.map(cued).sort((a, b) => a.fromMs - b.fromMs);
    this.stretches = merged(recordings.flatMap(stretchesOf));
  }

  /** A bad recording is refused before the rehearsal begins. */
  static async open(recordings: TimedRecording[]): Promise<RecordingPlayer> {
    let rate = MIN_RATE;
    for (const { source, survey } of recordings) rate = Math.max(rate, survey?.rate ?? (await rateOf(source)));
    return new RecordingPlayer(recordings, Math.min(MAX_RATE, rate));
  }

  /** Whether `input` needs the audio itself from now on. */
  isHeardBy(input: MonitoredInput, nowMs: number): boolean {
    this.cueUp(nowMs);
    const isNearSignal = this.stretches.length > 0 && this.stretches[0].from <= nowMs;
    return this.playing.some(({ survey }) => !survey || isNearSignal || input.isFollowing);
  }

  /** When a recording or a stretch begins, or an alarm about the level may come or go. */
  dueMs(input: MonitoredInput, nowMs: number): number[] {
    this.cueUp(nowMs);
    const levelsDue = this.playing.map((cue) => {
      const over = secondsBy(nowMs, cue);
      const isDue = (level: Level): boolean => level !== SOUNDS || !input.watch.isCalm;
      const found = cue.survey?.levels.subarray(over, over + LOOK_AHEAD_SECONDS).findIndex(isDue) ?? -1;
      const seconds = over + (found < 0 ? LOOK_AHEAD_SECONDS : found + 1);
      return cue.survey ? Math.ceil(Math.min(cue.endMs, cue.atMs + seconds * SECOND_MS)) : Infinity;
    });
    return [...levelsDue, this.nextCueMs, Math.ceil(this.stretches.at(0)?.from ?? Infinity)];
  }

  /** Gives `input` the time between two steps. Nothing may be due strictly inside it. */
  async play(input: MonitoredInput, fromMs: number, toMs: number): Promise<void> {
    if (this.isHeardBy(input, fromMs)) {
      input.samples(await this.mix(fromMs, toMs), this.rate);
    } else {
      input.silence((toMs - fromMs) / SECOND_MS);
      for (const level of this.levels(fromMs, toMs)) input.watch.judgeSecond(level);
    }
    for (const cue of this.playing.filter(({ endMs }) => endMs <= toMs)) {
      this.playing = this.playing.filter((other) => other !== cue);
      await cue.reader?.close();
    }
  }

  async close(): Promise<void> {
    for (const { reader } of this.playing) await reader?.close();
  }

  private get nextCueMs(): number {
    return Math.floor(this.waiting.at(0)?.fromMs ?? Infinity);
  }

  private cueUp(nowMs: number): void {
    while (this.nextCueMs <= nowMs) this.playing.push(this.waiting.shift()!);
    while (this.stretches.length > 0 && this.stretches[0].to <= nowMs) this.stretches.shift();
  }

  private levels(fromMs: number, toMs: number): Level[] {
    const levels: Level[] = [];
    for (const cue of this.playing) {
      const own = cue.survey?.levels.subarray(secondsBy(fromMs, cue), secondsBy(toMs, cue));
      own?.forEach((level, second) => (levels[second] = level | (levels[second] ?? 0)));
    }
    return levels;
  }

  private async mix(fromMs: number, toMs: number): Promise<Float32Array> {
    const sampleAt = (ms: number): number => Math.round((ms / SECOND_MS) * this.rate);
    const mix = new Float32Array(sampleAt(toMs) - sampleAt(fromMs));
    for (const cue of this.playing) {
      const first = sampleAt(Math.max(fromMs, cue.fromMs));
      const room = mix.subarray(first - sampleAt(fromMs));
      const samples = await this.read(cue, first - sampleAt(cue.atMs), room.length);
      if (samples.length < room.length) cue.endMs = toMs;
      for (let i = 0; i < samples.length; i++) room[i] += samples[i];
    }
    return mix;
  }

  /** Where a file fails is known from its survey, and it is not read beyond there. */
  private async read(cue: Cue, from: number, count: number): Promise<Float32Array> {
    const left = Math.round((cue.survey?.seconds ?? Infinity) * this.rate) - from;
    try {
      if (!cue.reader || cue.reader.isFarFrom(from)) {
        await cue.reader?.close();
        cue.reader = await RecordingReader.open(cue.source, this.rate, from);
      }
      return await cue.reader.read(from, Math.max(0, Math.min(count, left)));
    } catch (error) {
      if (cue.survey?.failure) return new Float32Array();
      throw cannotPlay(cue.source, error);
    }
  }
}
