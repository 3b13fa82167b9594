// A process and its descendants, as Linux's /proc shows them.
import { readdirSync, readFileSync } from 'node:fs';

const TICKS_A_SECOND = 100;

function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

/** The fields of stat that follow the program's name. */
const stat = (pid) =>
  read(pid, 'stat')
    .replace(/^.*\) /s, '')
    .split(' ');

export const commandLine = (pid) => read(pid, 'cmdline').replaceAll('\0', ' ');
export const isRunning = (pid) => !['', 'Z'].includes(stat(pid)[0]);

export function descendants(root) {
  const all = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => [Number(pid), Number(stat(pid)[1])]);
  const below = (parent) => all.filter(([, of]) => of === parent).flatMap(([pid]) => [pid, ...below(pid)]);
  return below(root);
}

/** User and system time, with that of the children that it has waited for. */
export const cpuSeconds = (pid) =>
  stat(pid)
    .slice(11, 15)
    .reduce((sum, ticks) => sum + Number(ticks), 0) / TICKS_A_SECOND;

/** Resident memory, with each shared page divided among the processes that map it. */
export const memoryMb = (pid) => Number(/^Pss:\s+(\d+)/m.exec(read(pid, 'smaps_rollup'))?.[1] ?? 0) / 1024;

/** Resident memory, with shared pages counted in full. */
export const residentMb = (pid) => Number(/^VmRSS:\s+(\d+)/m.exec(read(pid, 'status'))?.[1] ?? 0) / 1024;

/** The most that has ever been resident, which a sample could miss. */
export const peakResidentMb = (pid) => Number(/^VmHWM:\s+(\d+)/m.exec(read(pid, 'status'))?.[1] ?? 0) / 1024;
