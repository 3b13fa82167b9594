import { concat } from '../audio/pcm.js';
import { programOutput } from '../audio/program.js';
import { readMessage } from '../audio/read.js';

/** Marks a cut in an alert's text, and is spoken as a pause (ECIG guide 3.5.4). */
const CUT_MARK = '***';
const PAUSE_SECONDS = 1;
const MAX_SECONDS = 600;
const TIMEOUT_MS = 120_000;
/** Languages for which espeak-ng's voice goes by another name. */
const ESPEAK_VOICES = new Map([
  ['en', 'en-us'],
  ['es-us', 'es-419'],
]);

export interface SpeechOptions {
  rate: number;
  /** A language tag such as `es-US`. */
  language?: string;
  /**
   * In place of espeak-ng: a program that reads text on standard input and writes audio to standard output. It gets
   * ENDEC_LANGUAGE.
   */
  command?: string[];
  signal?: AbortSignal;
}

function espeakCommand(language: string): string[] {
  const tag = language.toLowerCase();
  // The voice's name is also looked up as a path.
  if (!/^[a-z]{2,3}(-[a-z0-9]+)*$/.test(tag)) {
    throw new Error(`cannot speak "${language}": a language is written like en-US or es`);
  }
  const voice = ESPEAK_VOICES.get(tag) ?? tag;
  return ['espeak-ng', '-v', voice, '-b', '1', '--stdin', '--stdout'];
}

/** Control characters and [[ ]] are commands to espeak-ng. */
function plainText(text: string): string {
  return text.replace(/[\p{Cc}[\]\s]+/gu, ' ').trim();
}

/** Speech as mono samples, at the engine's own level, and cut off at ten minutes. */
export async function speak(
  text: string,
  { rate, language = 'en-US', command, signal }: SpeechOptions,
): Promise<Float32Array> {
  const program = command ?? espeakCommand(language);
  const deadline = AbortSignal.timeout(TIMEOUT_MS);
  const parts: Float32Array[] = [];
  let secondsLeft = MAX_SECONDS;
  for (const piece of text.split(CUT_MARK).map(plainText).filter(Boolean)) {
    if (secondsLeft <= 0) break;
    const output = programOutput({
      command: program,
      input: [Buffer.from(`${piece}\n`)],
      env: { ENDEC_LANGUAGE: language },
      signal: AbortSignal.any(signal ? [signal, deadline] : [deadline]),
      whenMissing: command
        ? `${program[0]} was not found; install it or correct the speech command`
        : 'install espeak-ng (apt install espeak-ng)',
      whenFailed: (complaint) => complaint,
    });
    const { samples } = await readMessage(output, { rate, maxSeconds: secondsLeft }).catch((error: Error) => {
      signal?.throwIfAborted();
      const cause = deadline.aborted ? `it took over ${TIMEOUT_MS / 1000} s` : error.message;
      throw new Error(`no speech from ${program[0]}: ${cause}`);
    });
    if (parts.length > 0) parts.push(new Float32Array(PAUSE_SECONDS * rate));
    parts.push(samples);
    secondsLeft -= samples.length / rate + PAUSE_SECONDS;
  }
  return concat(parts);
}
