// ALSA through arecord and aplay, for machines where naudiodon cannot be built.
import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { frameReader } from '../raw-stream.js';
import { type Driver, type StreamFormat, UNSEEN_LATENCY_SECONDS } from './driver.js';

type AlsaTool = 'arecord' | 'aplay';

// We read what they print, so it must not be translated.
const ENVIRONMENT = { ...process.env, LC_ALL: 'C' };
const CAPTURE_BLOCKS = 8;
const DEVICE_BLOCKS = 4;
const OUTPUT_CHANNELS = 2;

function run(tool: AlsaTool, option: string): string {
  const { error, stdout } = spawnSync(tool, [option], { env: ENVIRONMENT, encoding: 'utf8' });
  if (error) {
    throw new Error(
      `the alsa backend needs ${tool}, which did not run (${error.message}). Install it (Debian: apt install alsa-utils).`,
    );
  }
  return stdout;
}

/** Names stand at the margin, with their descriptions indented below. */
function names(tool: AlsaTool): Map<string, string> {
  const entries = run(tool, '--list-pcms')
    .split(/\n(?=\S)/)
    .map((entry) => entry.trim().split(/\s*\n\s*/));
  return new Map(
    entries.filter(([name]) => name && name !== 'null').map(([name, ...lines]) => [name, lines.join('; ')]),
  );
}

/** Runs until the tool ends, which is always a failure: `fail` is told why. */
function start(
  tool: AlsaTool,
  format: StreamFormat,
  options: string[],
  hear: (line: string) => void,
  fail: (error: Error) => void,
): ChildProcessWithoutNullStreams {
  const { device, rate, blockFrames } = format;
  const common = [
    `--device=${device}`,
    '--file-type=raw',
    '--format=S16_LE',
    `--rate=${rate}`,
    `--period-size=${blockFrames}`,
  ];
  const child = spawn(tool, [...common, ...options], { env: ENVIRONMENT });
  let complaint = 'no reason given';
  // Older versions of aplay print their meter on standard output.
  for (const input of tool === 'aplay' ? [child.stderr, child.stdout] : [child.stderr]) {
    createInterface({ input }).on('line', (line) => {
      if (line.includes('rate is not accurate')) {
        fail(new Error(`it cannot run at ${rate} Hz. Choose another rate, or its plughw: name`));
      }
      if (line.startsWith(`${tool}: `)) complaint = line.replace(/^\w+: (\w+:\d+: )?/, '');
      hear(line);
    });
  }
  child.stdin.on('error', () => {});
  child.on('error', fail).on('close', (_, signal) => fail(new Error(`${tool} stopped (${signal ?? complaint})`)));
  return child;
}

export const alsa: Driver = {
  check() {
    run('arecord', '--version');
    run('aplay', '--version');
  },

  list() {
    const inputs = names('arecord');
    const outputs = names('aplay');
    return [...new Map([...inputs, ...outputs])].map(([name, description]) => ({
      name,
      inputs: inputs.has(name),
      outputs: outputs.has(name),
      description: description || undefined,
    }));
  },

  record(format, channels) {
    async function* blocks(): AsyncIterable<Int16Array | 'lost'> {
      let lost = false;
      let fail: (error: Error) => void = () => {};
      const failure = new Promise<Error>((resolve) => (fail = resolve));
      const options = [`--channels=${channels}`, `--buffer-size=${CAPTURE_BLOCKS * format.blockFrames}`];
      const hear = (line: string): void => {
        lost ||= line.startsWith('overrun');
      };
      const child = start('arecord', format, options, hear, fail);
      void failure.then(() => child.kill('SIGKILL'));
      const frames = frameReader(channels);
      for await (const bytes of child.stdout) {
        if (lost) yield 'lost';
        lost = false;
        yield frames(bytes as Buffer);
      }
      throw await failure;
    }
    return { channels, blocks: blocks() };
  },

  // A pipe holds a second of audio, so waiting for it to fill would add that much delay. At its third level of verbosity aplay
  // prints a line for every period that the device takes, and we keep only one block ahead of those lines.
  play(format) {
    const { blockFrames, rate } = format;
    const granted = { period_size: blockFrames, buffer_size: DEVICE_BLOCKS * blockFrames };
    let pipedFrames = 0;
    let failure: Error | undefined;
    let wake = (): void => {};
    function hear(line: string): void {
      const taken = /^Max peak \((\d+) samples\)/.exec(line);
      if (taken) pipedFrames -= Number(taken[1]) / OUTPUT_CHANNELS;
      else sizes(line);
      wake();
    }
    // The first of each is the stream's own. Any that follow belong to devices behind it.
    const unseen = new Set(Object.keys(granted));
    function sizes(line: string): void {
      const [, key, frames] = /^\s*(\w+_size)\s*: (\d+)/.exec(line) ?? [];
      if (unseen.delete(key)) granted[key as keyof typeof granted] = Number(frames);
    }
    const options = ['-vvv', `--channels=${OUTPUT_CHANNELS}`, `--buffer-size=${granted.buffer_size}`];
    const child = start('aplay', format, options, hear, (error) => {
      failure ??= error;
      wake();
    });
    return {
      channels: OUTPUT_CHANNELS,
      get usualLatencyFrames() {
        return blockFrames + granted.period_size + granted.buffer_size;
      },
      get latencyFrames() {
        return granted.period_size + granted.buffer_size + Math.round(UNSEEN_LATENCY_SECONDS * rate);
      },
      async write(block) {
        child.stdin.write(new Uint8Array(block.slice().buffer));
        pipedFrames += blockFrames;
        while (!failure && pipedFrames > granted.period_size) await new Promise<void>((resolve) => (wake = resolve));
        if (failure) throw failure;
      },
    };
  },
};
