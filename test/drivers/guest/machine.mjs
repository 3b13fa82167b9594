// The guest's cards and processes. It asks the kernel for itself, and shares no code with the product's own look-ups.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 60_000;
const cleanUps = [];

export const afterCheck = (step) => void cleanUps.push(step);

export async function cleanUp() {
  for (const step of cleanUps.splice(0).reverse()) await step();
}

export async function until(what, condition) {
  for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline; await sleep(500)) {
    const value = condition();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${what}`);
}

function attempt(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Starts a program that ends with the check, if not before. */
export function start([program, ...args], options = {}) {
  const child = spawn(program, args, { stdio: 'ignore', ...options });
  const ended = once(child, 'exit');
  const stop = () => (child.kill(), ended);
  afterCheck(stop);
  return Object.assign(child, { ended, stop });
}

/** The files in /dev/snd that a process's descendants have open, sorted. */
export function heldBelow(root) {
  const childrenOf = (pid) => attempt(() => readFileSync(`/proc/${pid}/task/${pid}/children`, 'latin1'))?.match(/\d+/g);
  const below = (pid) => (childrenOf(pid) ?? []).flatMap((child) => [child, ...below(child)]);
  const filesOf = (pid) =>
    (attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? []).map((fd) =>
      attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`)),
    );
  const files = below(root).flatMap(filesOf);
  return [...new Set(files.flatMap((file) => /pcmC\d+D\d+[cp]$/.exec(file)?.[0] ?? []))].sort();
}

export function loadDriver(name, ...options) {
  execFileSync('insmod', [`/modules/${name}.ko`, ...options]);
}

/** The number of the card in a USB socket. */
export function cardInSocket(port) {
  const isThere = (card) => attempt(() => realpathSync(`/sys/class/sound/card${card}`))?.includes(`-${port}:1.0/`);
  return [0, 1, 2, 3, 4, 5, 6, 7].find((card) => isThere(card) && existsSync(`/dev/snd/controlC${card}`));
}

export async function plug(port) {
  console.log(`QEMU: device_add usb-audio,id=socket${port},bus=usb.0,port=${port},audiodev=nowhere`);
  await until(`a card in socket ${port}`, () => cardInSocket(port) !== undefined);
  return cardInSocket(port);
}

/** Resolves once its number is free for another card. */
export async function unplug(port) {
  const card = cardInSocket(port);
  if (card === undefined) return;
  console.log(`QEMU: device_del socket${port}`);
  const isListed = () => new RegExp(`^ *${card} \\[`, 'm').test(readFileSync('/proc/asound/cards', 'utf8'));
  await until(`socket ${port} to be empty`, () => !isListed() && !existsSync(`/proc/asound/card${card}`));
}
