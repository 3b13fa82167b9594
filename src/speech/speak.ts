// Text to samples: prepared for the ear, spoken by the best voice that works, and fitted into the time that it has.
import { joining } from '../audio/pcm.js';
import { readMessage } from '../audio/read.js';
import { messageOf } from '../same/errors.js';
import { DEFAULT_LANGUAGE } from '../same/language.js';
import { CUT_MARK, type ScriptPart } from '../same/script.js';
import { inSlices, ROUTINE } from '../work/queue.js';
import { fit, MAX_SPEED, type Passage, PAUSE_SECONDS } from './fit.js';
import { type Pronunciation, sentencesOf } from './prepare.js';
import { inSpeechQueue, type Rank } from './queue.js';
import { quicken } from './tempo.js';
import { commandVoice, standardVoices, type Voice } from './voices.js';

const MAX_SECONDS = 600;
const TIMEOUT_MS = 120_000;
/** The first number of a rank. Speech that can wait has less. */
export const WANTED_NOW = 1;

export interface SpeechOptions {
  rate: number;
  /**
   * In place of the standard voices: a program that reads text on standard input and writes audio to standard output.
   * It gets ENDEC_LANGUAGE.
   */
  command?: string[];
  /** If the command fails, use the standard voices, since no one is there to try again. */
  outlastsCommand?: boolean;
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
  samples: Float32Array;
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

/** What is dispensable is read last, and only until there is more than could air. A line not read has no samples. */
async function readAloud(voice: Voice, lines: Line[], options: Reading): Promise<SpokenLine[]> {
  const { rate, signal, roomSeconds, priority } = options;
  const deadline = AbortSignal.timeout(TIMEOUT_MS);
  const last = dispensable(lines);
  const first = lines.filter((line) => line.text !== CUT_MARK && !last.includes(line));
  const inOrder = [...first, ...last];
  const texts = inOrder.map(({ text }) => text);
  const sounds: Float32Array[] = [];
  let seconds = 0;
  try {
    for await (const audio of voice.say(texts, AbortSignal.any(signal ? [signal, deadline] : [deadline]))) {
      const { samples } = await readMessage(audio, { rate, priority, maxSeconds: MAX_SECONDS - seconds });
      sounds.push(samples);
      seconds += samples.length / rate;
      if (seconds >= MAX_SECONDS || (sounds.length > first.length && seconds > roomSeconds)) break;
    }
  } catch (error) {
    throw deadline.aborted ? new Error(`it took over ${TIMEOUT_MS / 1000} s`) : error;
  }
  if (!sounds.some((sound) => sound.some((sample) => sample !== sound[0]))) throw new Error('it gave no sound');
  return lines.map((line) => {
    const samples =
      sounds[inOrder.indexOf(line)] ?? new Float32Array(line.text === CUT_MARK ? PAUSE_SECONDS * rate : 0);
    return { role: line.role, samples, seconds: samples.length / rate };
  });
}

function voicesFor(language: string, { command, outlastsCommand }: SpeechOptions): Voice[] {
  if (!command) return standardVoices(language);
  return [commandVoice(command, language), ...(outlastsCommand ? standardVoices(language) : [])];
}

/** `lines` are in one language. Each voice that fails is added to `faults`. */
async function inBestVoice(
  lines: Line[],
  bySentence: boolean,
  options: Reading,
  faults: Set<string>,
): Promise<SpokenLine[]> {
  const own: string[] = [];
  for (const voice of voicesFor(lines[0].language, options)) {
    try {
      const spoken = await readAloud(
        voice,
        voice.isSlowToStart && !bySentence ? joinedSentences(lines) : lines,
        options,
      );
      for (const fault of own) faults.add(fault);
      return spoken;
    } catch (error) {
      options.signal?.throwIfAborted();
      own.push(`no speech from ${voice.name}: ${messageOf(error)}`);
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
  if (wasJoined && mustBeShortened) spoken = await speakAll(true);

  const { kept, speed, shortened } = fit(spoken, maxSeconds);
  const parts: Float32Array[] = [];
  for (const line of kept) {
    if (line === 'pause') parts.push(new Float32Array(PAUSE_SECONDS * rate));
    else parts.push(await inSlices(quicken(line.samples, rate, speed), options.priority));
  }
  const whole = await inSlices(joining(parts), options.priority);
  const samples = whole.subarray(0, Math.min(whole.length, maxSeconds * rate));
  if (samples.length < whole.length) shortened.push('instruction');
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
