// Text to samples: prepared for the ear, spoken by the best voice that works, and fitted into the time that it has.
import { streamMessage } from '../audio/read.js';
import type { AudioSource } from '../audio/source.js';
import { Tape } from '../audio/tape.js';
import { messageOf } from '../same/errors.js';
import { DEFAULT_LANGUAGE, isEnglish } from '../same/language.js';
import { CUT_MARK, type ScriptPart } from '../same/script.js';
import { inSlices, ROUTINE, type Steps } from '../work/queue.js';
import { fit, MAX_SPEED, type Passage, PAUSE_SECONDS } from './fit.js';
import { type Pronunciation, sentencesOf } from './prepare.js';
import { inSpeechQueue, type Rank } from './queue.js';
import { quicken } from './tempo.js';
import { commandVoice, standardVoices, type Voice } from './voices.js';

const MAX_SECONDS = 600;
const LONGEST_WAIT_MS = 120_000;
/** Less sound than this is a click or a beep, unless the text is only a word or two. */
const LEAST_SOUND = { seconds: 0.75, secondsPerCharacter: 0.01 };
/** From peak to peak in 16 bits, which is -60 dBFS. Dither and hiss are under it. */
const SILENT_SWING = 65;
const FRAME_SECONDS = 0.02;
const TRIAL_RATE = 8000;
/** The first number of a rank. Speech that can wait has less. */
export const WANTED_NOW = 1;

export interface CommandOverseer {
  /** How long the command may take over a text. With 0 it is not tried. */
  waitMs(characters: number): number;
  /** Is told how each try went. */
  report(language: string, fault?: { reason: string; isLate: boolean }): void;
}

interface SpeechOptions {
  rate: number;
  /**
   * In place of the standard voices: a program that reads text on standard input and writes audio to standard output.
   * It gets ENDEC_LANGUAGE.
   */
  command?: string[];
  /** If the command fails, use the standard voices, since no one is there to try again. */
  outlastsCommand?: boolean;
  overseer?: CommandOverseer;
  pronunciations?: Pronunciation[];
  signal?: AbortSignal;
  /** Among the other long work of this process. The highest goes first. */
  priority?: number;
  /** Among the other speech. Without it, it is wanted now, at its `priority`. */
  rank?: Rank;
}

export interface Speech {
  /** Mono, at the engine's own level. */
  samples: Float32Array;
  /** 1 is the voice's own pace. */
  speed: number;
  /** The parts whose ends were left out for lack of time. */
  shortened: ScriptPart['role'][];
  /** Why a better voice was not used. */
  faults: string[];
}

interface Reading extends SpeechOptions {
  /** The most speech that could be quickened into the time that it has. */
  roomSeconds: number;
}

interface Line {
  role: ScriptPart['role'];
  language: string;
  /** A sentence or several, or the mark of a cut. */
  text: string;
}

interface SpokenLine extends Passage {
  /** In 16 bits and small blocks, since two minutes of floats are 23 MB at 48 kHz. A pause has none. */
  sound?: Tape;
}

class LateError extends Error {}

const charactersIn = (lines: Line[]): number => lines.reduce((sum, { text }) => sum + text.length, 0);

function* soundingFor(seconds: number, sounds: Tape[]): Steps<boolean> {
  let secondsOwed = seconds;
  for (const sound of sounds) {
    for (let at = 0; at < sound.seconds && secondsOwed > 0; at += FRAME_SECONDS) {
      const frame = sound.view(Math.round(at * sound.rate), Math.round((at + FRAME_SECONDS) * sound.rate));
      const swing = frame.reduce((a, b) => Math.max(a, b)) - frame.reduce((a, b) => Math.min(a, b));
      if (swing > SILENT_SWING) secondsOwed -= FRAME_SECONDS;
      yield;
    }
  }
  return secondsOwed <= 0;
}

async function taped(audio: AudioSource, maxSeconds: number, { rate, priority }: Reading): Promise<Tape> {
  const tape = new Tape(rate);
  for await (const samples of streamMessage(audio, rate, priority)) {
    const room = Math.round((maxSeconds - tape.seconds) * rate);
    tape.append(samples.subarray(0, room));
    if (samples.length > room) break;
  }
  return tape;
}

function joinedSentences(lines: Line[]): Line[] {
  const joined: Line[] = [];
  for (const line of lines) {
    const last = joined.at(-1);
    if (last && last.text !== CUT_MARK && line.text !== CUT_MARK) last.text += ` ${line.text}`;
    else joined.push({ ...line });
  }
  return joined;
}

/** What is the first to be left out: the description, after its first sentence. */
function dispensable(lines: Line[]): Line[] {
  return lines.filter(({ role, text }) => role === 'description' && text !== CUT_MARK).slice(1);
}

/** What is dispensable is read last, and only until there is more than could air. A line not read has no sound. */
async function readAloud(voice: Voice, lines: Line[], waitMs: number, options: Reading): Promise<SpokenLine[]> {
  const { signal, roomSeconds, priority } = options;
  const deadline = AbortSignal.timeout(waitMs);
  const last = dispensable(lines);
  const first = lines.filter((line) => line.text !== CUT_MARK && !last.includes(line));
  const inOrder = [...first, ...last];
  const texts = inOrder.map(({ text }) => text);
  const sounds: Tape[] = [];
  let seconds = 0;
  try {
    for await (const audio of voice.say(texts, AbortSignal.any(signal ? [signal, deadline] : [deadline]))) {
      const sound = await taped(audio, MAX_SECONDS - seconds, options);
      sounds.push(sound);
      seconds += sound.seconds;
      if (seconds >= MAX_SECONDS || (sounds.length > first.length && seconds > roomSeconds)) break;
    }
  } catch (error) {
    throw deadline.aborted ? new LateError(`it took over ${Math.floor(waitMs / 1000)} s`) : error;
  }
  const leastSeconds = Math.min(LEAST_SOUND.seconds, LEAST_SOUND.secondsPerCharacter * charactersIn(lines));
  const hasWords = await inSlices(soundingFor(leastSeconds, sounds), priority);
  if (!hasWords) throw new Error('it gave no sound, or too little to be the words');
  return lines.map((line) => {
    if (line.text === CUT_MARK) return { role: line.role, seconds: PAUSE_SECONDS };
    const sound = sounds.at(inOrder.indexOf(line));
    return { role: line.role, sound, seconds: sound?.seconds ?? 0 };
  });
}

function voicesFor(
  language: string,
  { command, outlastsCommand, overseer }: SpeechOptions,
): [Voice, CommandOverseer?][] {
  const standard = standardVoices(language).map((voice): [Voice] => [voice]);
  if (!command) return standard;
  return [[commandVoice(command, language), overseer], ...(outlastsCommand ? standard : [])];
}

/** `lines` are in one language. Each voice that fails is added to `faults`. */
async function inBestVoice(
  lines: Line[],
  bySentence: boolean,
  options: Reading,
  faults: Set<string>,
): Promise<SpokenLine[]> {
  const own: string[] = [];
  const [{ language }] = lines;
  for (const [voice, overseer] of voicesFor(language, options)) {
    const waitMs = Math.min(LONGEST_WAIT_MS, overseer?.waitMs(charactersIn(lines)) ?? Infinity);
    if (waitMs === 0) {
      own.push(`${voice.name} was skipped, because it recently ran out of time`);
      continue;
    }
    try {
      const texts = voice.isSlowToStart && !bySentence ? joinedSentences(lines) : lines;
      const spoken = await readAloud(voice, texts, waitMs, options);
      overseer?.report(language);
      for (const fault of own) faults.add(fault);
      return spoken;
    } catch (error) {
      options.signal?.throwIfAborted();
      const reason = `no speech from ${voice.name}: ${messageOf(error)}`;
      overseer?.report(language, { reason, isLate: error instanceof LateError });
      own.push(reason);
    }
  }
  throw new Error(own.join('; '));
}

function runsOfOneLanguage(script: ScriptPart[], pronunciations?: Pronunciation[]): Line[][] {
  const runs: Line[][] = [];
  for (const { role, language, text } of script) {
    if (runs.at(-1)?.at(0)?.language !== language) runs.push([]);
    runs.at(-1)?.push(...sentencesOf(text, language, pronunciations).map((text) => ({ role, language, text })));
  }
  return runs.filter((lines) => lines.some(({ text }) => text !== CUT_MARK));
}

/** The next tape takes their blocks, which would otherwise wait for a full collection. */
function release(spoken: SpokenLine[]): void {
  for (const { sound } of spoken) sound?.forgetBefore(Infinity);
}

async function fitted(script: ScriptPart[], maxSeconds: number, options: SpeechOptions): Promise<Speech> {
  const { rate } = options;
  const roomSeconds = maxSeconds * MAX_SPEED;
  const faults = new Set<string>();
  const runs = runsOfOneLanguage(script, options.pronunciations);
  const speakAll = async (bySentence: boolean): Promise<SpokenLine[]> => {
    const spoken: SpokenLine[] = [];
    for (const lines of runs) {
      spoken.push(...(await inBestVoice(lines, bySentence, { ...options, roomSeconds }, faults)));
    }
    return spoken;
  };
  let spoken = await speakAll(false);
  const wasJoined = spoken.length < runs.flat().length;
  const mustBeShortened = spoken.reduce((sum, { seconds }) => sum + seconds, 0) > roomSeconds;
  if (wasJoined && mustBeShortened) {
    release(spoken);
    spoken = await speakAll(true);
  }

  const { kept, speed, shortened } = fit(spoken, maxSeconds);
  const lengths = kept.map((line) =>
    line === 'pause' ? PAUSE_SECONDS * rate : Math.floor(Math.round(line.seconds * rate) / speed),
  );
  const length = lengths.reduce((sum, one) => sum + one, 0);
  const samples = new Float32Array(Math.min(length, maxSeconds * rate));
  let at = 0;
  for (const [index, line] of kept.entries()) {
    const place = samples.subarray(at, at + lengths[index]);
    if (line !== 'pause' && line.sound) await inSlices(quicken(line.sound, speed, place), options.priority);
    at += place.length;
  }
  release(spoken);
  if (samples.length < length) shortened.push('instruction');
  return { samples, speed, shortened: [...new Set(shortened)], faults: [...faults] };
}

/** No longer than `maxSeconds`. */
export function speakScript(script: ScriptPart[], maxSeconds: number, options: SpeechOptions): Promise<Speech> {
  const { priority = ROUTINE, rank = () => [WANTED_NOW, priority] } = options;
  return inSpeechQueue((signal) => fitted(script, maxSeconds, { ...options, signal }), rank, options.signal);
}

/** At the voice's own pace and level, and cut off at ten minutes. `language` is a tag such as `es-US`. */
export async function speak(
  text: string,
  { language = DEFAULT_LANGUAGE, ...options }: SpeechOptions & { language?: string },
): Promise<Float32Array> {
  return (await speakScript([{ role: 'description', language, text }], Infinity, options)).samples;
}

/** A warning for each language that cannot be spoken, which an alert would otherwise be the first to find out. */
export async function missingVoices(languages: string[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const language of languages.filter((other) => !isEnglish(other))) {
    try {
      await speak('1', { rate: TRIAL_RATE, language });
    } catch (error) {
      warnings.push(`${language} will air only from recordings: ${messageOf(error).replace(/\.$/, '')}`);
    }
  }
  return warnings;
}
