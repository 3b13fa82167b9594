// ALSA through arecord and aplay, for machines where naudiodon cannot be built.
import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { frameReader } from '../raw-stream.js';
import type { Claim } from './claim.js';
import { type Driver, refusedRate, type StreamFormat, UNSEEN_LATENCY_SECONDS } from './driver.js';

type AlsaTool = 'arecord' | 'aplay';

// We read what they print, so it must not be translated.
const ENVIRONMENT = { ...process.env, LC_ALL: 'C' };
const CAPTURE_BLOCKS = 8;
const DEVICE_BLOCKS = 4;
const OUTPUT_CHANNELS = 2;
const POLL_MS = 10;
const REFUSED_FORMAT = /^(Sample format|Channels count) non available/;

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

interface RunningTool {
  child: ChildProcessWithoutNullStreams;
  /** Rejects when the tool ends, which is always a failure. */
  failure: Promise<never>;
}

function stopped(tool: AlsaTool, complaint: string, channels: number): Error {
  if (!REFUSED_FORMAT.test(complaint)) return new Error(`${tool} stopped (${complaint})`);
  return new Error(`it does not take ${channels} channels of 16-bit samples. Write its plughw: name, which converts`);
}

/** Resolves once the tool is proven to hold the claimed device. */
async function start(
  tool: AlsaTool,
  claim: Claim,
  { rate, blockFrames, channels }: StreamFormat & { channels: number },
  options: string[],
  hear: (line: string) => void,
): Promise<RunningTool> {
  const common = [
    `--device=${claim.address}`,
    '--file-type=raw',
    '--format=S16_LE',
    `--channels=${channels}`,
    `--rate=${rate}`,
    `--period-size=${blockFrames}`,
  ];
  const child = spawn(tool, [...common, ...options], { env: ENVIRONMENT });
  const failure = new Promise<never>((_, fail) => {
    let complaint = 'no reason given';
    // Older versions of aplay print their meter on standard output.
    for (const input of tool === 'aplay' ? [child.stderr, child.stdout] : [child.stderr]) {
      createInterface({ input }).on('line', (line) => {
        if (line.includes('rate is not accurate')) fail(refusedRate(rate));
        if (line.startsWith(`${tool}: `)) complaint = line.replace(/^\w+: (\w+:\d+: )?/, '');
        hear(line);
      });
    }
    child.on('error', fail).on('close', (_, signal) => fail(stopped(tool, signal ?? complaint, channels)));
  });
  failure.catch(() => child.kill('SIGKILL'));
  child.stdin.on('error', () => {});
  while (child.pid === undefined || !claim.isHeldBy(child.pid)) await Promise.race([failure, sleep(POLL_MS)]);
  return { child, failure };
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

  async record(claim, format, channels) {
    let lost = false;
    const options = [`--buffer-size=${CAPTURE_BLOCKS * format.blockFrames}`];
    const { child, failure } = await start('arecord', claim, { ...format, channels }, options, (line) => {
      lost ||= line.startsWith('overrun');
    });
    // The card has taken our format only once audio comes. The end of the pipe is readable too.
    await Promise.race([failure, once(child.stdout, 'readable')]);
    if (child.stdout.readableLength === 0) await failure;
    return {
      channels,
      run(take) {
        const frames = frameReader(channels);
        child.stdout.on('data', (bytes: Buffer) => {
          if (lost) take('lost');
          lost = false;
          take(frames(bytes));
        });
        child.stdout.resume();
        return failure;
      },
    };
  },

  // A pipe holds a second of audio, so waiting for it to fill would add that much delay. At its third level of
  // verbosity aplay prints a line for every period that the device takes, and we keep only one block ahead of those
  // lines.
  async play(claim, format) {
    const { blockFrames, rate } = format;
    const granted = { period_size: blockFrames, buffer_size: DEVICE_BLOCKS * blockFrames };
    let pipedFrames = 0;
    let hasRunDry = false;
    let failure: Error | undefined;
    let wake = (): void => {};
    function hear(line: string): void {
      const taken = /^Max peak \((\d+) samples\)/.exec(line);
      if (taken) pipedFrames -= Number(taken[1]) / OUTPUT_CHANNELS;
      else if (line.startsWith('underrun')) hasRunDry = true;
      else sizes(line);
      wake();
    }
    // The first of each is the stream's own. Any that follow belong to devices behind it.
    const unseen = new Set(Object.keys(granted));
    function sizes(line: string): void {
      const [, key, frames] = /^\s*(\w+_size)\s*: (\d+)/.exec(line) ?? [];
      if (unseen.delete(key)) granted[key as keyof typeof granted] = Number(frames);
    }
    const options = ['-vvv', `--buffer-size=${granted.buffer_size}`];
    const aplay = await start('aplay', claim, { ...format, channels: OUTPUT_CHANNELS }, options, hear);
    aplay.failure.catch((error: Error) => {
      failure = error;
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
        aplay.child.stdin.write(new Uint8Array(block.slice().buffer));
        pipedFrames += blockFrames;
        while (!failure && pipedFrames > granted.period_size) await new Promise<void>((resolve) => (wake = resolve));
        if (failure) throw failure;
        const hadRunDry = hasRunDry;
        hasRunDry = false;
        return { hadRunDry };
      },
    };
  },
};
