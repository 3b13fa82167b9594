// Runs the built audio chain on a rig, and keeps what it tells its listeners.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { concat } from '../../src/audio/pcm.js';
import { needs, ROOT } from './needs.js';
import { commandLine, descendants } from './processes.js';
import { RIG_NEEDS, RIG_RATE, startRig, until } from './rig.js';

export const BACKENDS = ['portaudio', 'alsa'];

/** The clock of every `at`, in ms. All processes share it. */
export const now = () => Number(process.hrtime.bigint()) / 1e6;

/** A rig that lasts as long as the test of `context`. */
export async function rigFor(context, backend, cards) {
  needs(context, ...RIG_NEEDS, ...(backend === 'alsa' ? ['arecord', 'aplay'] : ['naudiodon']));
  const rig = await startRig(cards);
  context.onTestFinished(() => rig.stop());
  return rig;
}

/** `inputs` maps names to sources. The output's calls come under the name `output`, and its queue's under `air`. */
export function startChain(
  context,
  env,
  { backend = 'portaudio', bufferFrames = 960, inputs = {}, output = undefined },
) {
  const job = JSON.stringify({ settings: { backend, rate: RIG_RATE, bufferFrames }, inputs, output });
  const host = fork(join(ROOT, 'test/devices/host.mjs'), [job], { env, execArgv: [], serialization: 'advanced' });
  const ended = once(host, 'exit');
  context.onTestFinished(() => void host.kill('SIGKILL'));
  const all = [];
  host.on('message', (call) => all.push(call));
  const calls = (who, what) => all.filter((call) => call.who === who && call.what === what);
  return {
    host,
    ended,
    calls,
    /** Resolves with the `count`th such call. */
    heard: (who, what, count = 1) => until(() => calls(who, what)[count - 1]),
    samples: (who) => concat(calls(who, 'samples').map(({ detail }) => detail)),
    /** Signals every process that carries audio. */
    signalChildren(signal) {
      for (const pid of descendants(host.pid)) if (!commandLine(pid).includes('endec-guard')) process.kill(pid, signal);
    },
    /** Each is `[method of Air, argument]`, or `['close']`. They are obeyed in one turn of the host's loop. */
    order: (...orders) => host.send(orders),
  };
}
