// A device process. It never exits by itself, since Node hangs in exit while a driver call is stuck: it is always
// killed.
import { setPriority } from 'node:os';
import { collectBuffers } from '../v8-tuning.js';
import { PROCESS_TITLE } from '../kernel-cards.js';
import { removeLink } from '../program-link.js';
import type { DeviceJob } from '../protocol.js';
import { alsa } from './alsa.js';
import { listAll } from './list-all.js';
import { tellFailure } from './open.js';
import { tell } from './tell-box.js';
import { play } from './play.js';
import { portaudio } from './portaudio.js';
import { record } from './record.js';

const NICENESS = -10;
/** So small a heap is quickly collected. */
const PILED_BYTES = 1.5e6;

const job = JSON.parse(process.argv[2]) as DeviceJob;
const driver = { portaudio, alsa }[job.settings.backend];

// As it shows in ps, and to whoever finds its card busy.
process.title = `${PROCESS_TITLE} ${job.type} ${'device' in job ? job.device : ''}`;

function die(): void {
  if (job.type === 'playback' && job.program) removeLink(job.program.link);
  process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
}

// The box needs us for its last EOM, and ends us itself.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
process.on('uncaughtException', tellFailure).on('disconnect', die);
if (!process.connected) die();

try {
  setPriority(NICENESS);
} catch {
  // Only a privileged user or LimitNICE allows it, and audio flows without it.
}

collectBuffers(PILED_BYTES);

try {
  if (job.type === 'capture') await record(driver, job);
  else if (job.type === 'playback') await play(driver, job);
  else if (job.type === 'list') tell({ type: 'devices', devices: listAll(driver) });
  else {
    driver.check();
    tell({ type: 'devices', devices: [] });
  }
} catch (error) {
  tellFailure(error);
}
