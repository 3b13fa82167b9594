// The station's output, and perhaps one of its inputs, opened for lining up while the box is stopped. Any fault ends
// the job.
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkBackend, openAudioChain, usesCards } from '../../devices/index.js';
import type { InputListener, InputSource } from '../../devices/ports.js';
import { lockFolder } from '../../journal/lock.js';
import { JournalRefused } from '../../journal/schema.js';
import { UsageError } from '../../same/errors.js';
import type { Config } from '../../config/config.js';

const POLL_MS = 20;

export interface Cards {
  /** Resolves when the audio has left the output. */
  play(samples: Float32Array): Promise<void>;
}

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
  job: (cards: Cards) => Promise<T>,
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
    return await job({
      play(samples) {
        chain.air.play(samples);
        return until(() => chain.air.queuedSeconds === 0);
      },
    });
  } finally {
    await chain.close();
  }
}
