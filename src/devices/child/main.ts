// A device process. It never exits by itself, since Node hangs in exit while a driver call is stuck: it is always killed.
import { setPriority } from 'node:os';
import { removeLink } from '../programme-link.js';
import type { DeviceJob } from '../protocol.js';
import { alsa } from './alsa.js';
import { tell } from './tell-box.js';
import { play } from './play.js';
import { portaudio } from './portaudio.js';
import { record } from './record.js';

const NICENESS = -10;

const job = JSON.parse(process.argv[2]) as DeviceJob;
const driver = { portaudio, alsa }[job.settings.backend];

function fail(error: unknown): void {
  tell({ type: 'failed', reason: error instanceof Error ? error.message : String(error) });
}

function die(): void {
  if (job.type === 'playback' && job.programme) removeLink(job.programme.link);
  process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
}

// The box needs us for its last EOM, and ends us itself.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
process.on('uncaughtException', fail).on('disconnect', die);
if (!process.connected) die();

try {
  setPriority(NICENESS);
} catch {
  // Only a privileged user or LimitNICE allows it, and audio flows without it.
}

try {
  tell({ type: 'opening' });
  if (job.type === 'capture') await record(driver, job);
  else if (job.type === 'playback') await play(driver, job);
  else {
    driver.check();
    tell({ type: 'devices', devices: job.type === 'list' ? driver.list() : [] });
  }
} catch (error) {
  fail(error);
}
