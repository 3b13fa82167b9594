// A command as a device that plays: it is given stereo on its standard input, without pause, at the pace of our clock.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { ending } from '../processes.js';
import type { Player, StreamFormat } from './driver.js';

const CHANNELS = 2;
/** A pipe takes about a second of audio from us with nobody reading, so only more than that shows a command at work. */
const PROOF_SECONDS = 2;
/** For the command to take a block and pass it on. What lies beyond it cannot be known. */
const LATENCY_SECONDS = 0.1;
/** After a longer wait the time is not made up, since the program for it has gone. */
const MOST_BEHIND_MS = 1000;

export async function playToCommand(
  [program, ...args]: string[],
  { rate, blockFrames }: StreamFormat,
): Promise<Player> {
  const child = spawn(program, args, { stdio: ['pipe', 'ignore', 'pipe'] });
  let fault: Error | undefined;
  const ended = ending(child, 'it').then((how) => (fault = new Error(how)));
  // A write fails a moment before the command is known to have ended, which tells why.
  child.stdin.on('error', () => {});
  let dueMs = performance.now();

  async function write(block: Int16Array): Promise<{ hadRunDry: boolean }> {
    const bytes = new Uint8Array(block.buffer, block.byteOffset, block.byteLength);
    const error = await new Promise((resolve) => child.stdin.write(bytes, resolve));
    if (error || fault) throw await ended;
    dueMs = Math.max(dueMs + (1000 * blockFrames) / rate, performance.now() - MOST_BEHIND_MS);
    await sleep(Math.max(0, dueMs - performance.now()));
    return { hadRunDry: false };
  }

  const silence = new Int16Array(CHANNELS * blockFrames);
  for (let frames = 0; frames < PROOF_SECONDS * rate; frames += blockFrames) await write(silence);
  const latencyFrames = Math.round(LATENCY_SECONDS * rate);
  return { channels: CHANNELS, write, usualLatencyFrames: 0, latencyFrames, waitsForUs: true };
}
