// Questions to a backend. They too are asked in a child: the box never loads a sound driver.
import type { DeviceInfo, DeviceReport } from './protocol.js';
import { type Backend, BACKENDS } from './ports.js';
import { ending, killGroup, spawnJob } from './processes.js';

const ANSWER_MS = 30_000;

async function ask(type: 'list' | 'check', backend: Backend): Promise<DeviceInfo[]> {
  const child = spawnJob({ type, settings: { backend } });
  let answer: DeviceInfo[] | string | undefined;
  function settle(value: DeviceInfo[] | string): void {
    answer ??= value;
    killGroup(child);
  }
  const timer = setTimeout(settle, ANSWER_MS, 'a sound card or sound server does not answer; reconnect or restart it');
  child.on('message', (report: DeviceReport) => {
    if (report.type === 'devices') settle(report.devices);
    if (report.type === 'failed') settle(report.reason);
  });
  const ended = await ending(child, `the ${backend} backend`);
  clearTimeout(timer);
  if (typeof answer !== 'object') throw new Error(answer ?? ended);
  return answer;
}

export function listDevices(backend: Backend): Promise<DeviceInfo[]> {
  return ask('list', backend);
}

/** Rejects, saying what to install, if the backend cannot work on this machine. Touches no device. */
export async function checkBackend(backend: Backend): Promise<void> {
  await ask('check', backend);
}

/** The first that can work on this machine. If none can, it rejects with what to install for the first. */
export async function workingBackend(): Promise<Backend> {
  const faults: unknown[] = [];
  for (const backend of BACKENDS) {
    try {
      await checkBackend(backend);
      return backend;
    } catch (error) {
      faults.push(error);
    }
  }
  throw faults[0];
}
