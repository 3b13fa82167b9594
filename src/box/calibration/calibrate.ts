// Plays tones on the station's output while the box is stopped, perhaps with one input listening. Any fault ends the job.
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkBackend, openAudioChain, usesCards } from '../../devices/index.js';
import type { InputListener, InputSource } from '../../devices/ports.js';
import { lockFolder } from '../../journal/lock.js';
import { JournalRefused } from '../../journal/schema.js';
import { alertTones, type AlertTone } from '../../modem/alert-tones.js';
import { toneSamples } from '../../modem/encoder.js';
import { UsageError } from '../../same/errors.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../../same/time.js';
import type { Config } from '../../config/config.js';

const POLL_MS = 20;
const LONGEST_MS = 5 * MINUTE_MS;

/** Resolves when the audio has left the output. */
type Play = (samples: Float32Array) => Promise<void>;

type LoopbackInput = { source: InputSource } & Pick<InputListener, 'samples' | 'lostSamples'>;

/** A card behind a sound server could be opened twice, and our tones would be mixed into what the box has on air. */
function checkStopped(data: string): void {
  try {
    if (existsSync(data)) lockFolder(data)();
  } catch (error) {
    if (error instanceof JournalRefused) {
      throw new Error(`the box is running on ${data}, so its output may be on air. Stop it first.`, { cause: error });
    }
    // A folder that this user cannot write to tells us nothing.
  }
}

export async function withCards<T>(
  config: Config,
  input: LoopbackInput | undefined,
  job: (play: Play) => Promise<T>,
): Promise<T> {
  if (!config.output) {
    throw new UsageError(
      `${config.file} has no output. Add one, such as "output: { device: air }"; "endec devices" lists the names.`,
    );
  }
  checkStopped(config.data);
  const output = { ...config.output, program: undefined };
  if (usesCards(input ? [input.source] : [], output)) await checkBackend(config.devices.backend);

  let fault: string | undefined;
  let unopened = input ? 2 : 1;
  const state = { up: () => void unopened--, down: (reason: string) => void (fault ??= reason) };
  const chain = openAudioChain({
    settings: config.devices,
    inputs: input ? [{ source: input.source, listener: { ...input, ...state } }] : [],
    output: { ...output, listener: { ...state, programUp() {}, programDown() {} } },
  });
  async function until(condition: () => boolean): Promise<void> {
    while (fault === undefined && !condition()) await sleep(POLL_MS);
    if (fault !== undefined) throw new Error(fault);
  }

  try {
    await until(() => unopened === 0);
    return await job((samples) => {
      chain.air.play(samples);
      return until(() => chain.air.queuedSeconds === 0);
    });
  } finally {
    await chain.close();
  }
}

/** Plays the named tones in turn, or all of them if none is named. */
export async function calibrate(
  config: Config,
  names: string[],
  eachMs: number,
  starting: (tone: AlertTone) => void,
): Promise<void> {
  if (!(eachMs > 0 && eachMs <= LONGEST_MS)) {
    throw new UsageError(`--for needs a length above zero, up to ${formatDuration(LONGEST_MS)}.`);
  }
  const all = alertTones(config.air.levelDbfs);
  const chosen = names.map((typed) => {
    const tone = all.find(({ name }) => name === typed.toLowerCase().replace(/\s|hz$/g, ''));
    if (!tone) throw new UsageError(`unknown tone "${typed}". Choose from ${all.map(({ name }) => name).join(', ')}.`);
    return tone;
  });
  await withCards(config, undefined, async (play) => {
    for (const tone of chosen.length > 0 ? chosen : all) {
      starting(tone);
      await play(toneSamples([tone.hz], eachMs / SECOND_MS, config.devices.rate, tone.levelDbfs));
    }
  });
}
