// Runs inside the guest: each check with each backend.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKS } from './checks.mjs';
import { cleanUp, loadDriver, until } from './machine.mjs';

Object.assign(process.env, {
  HOME: '/tmp',
  PATH: '/usr/bin:/usr/sbin',
  // naudiodon looks for PortAudio where it was built, and this is a copy.
  LD_LIBRARY_PATH: join(import.meta.dirname, '../../../node_modules/naudiodon/build/Release'),
});
writeFileSync(
  '/tmp/.asoundrc',
  'pcm.rx1 { type plug  slave.pcm "hw:RX,1"  hint { show on  description "Receivers" } }\n',
);
await until('the HDA card', () => existsSync('/dev/snd/pcmC0D0c'));
loadDriver('snd-aloop', 'enable=1,1,1', 'index=2,3,4', 'id=RX,STUDIO,AIR', 'pcm_substreams=1,1,1');

const words = JSON.parse(readFileSync('/results/words.json', 'utf8'));
const outcomes = [];
for (const [what, check] of Object.entries(CHECKS)) {
  for (const backend of ['portaudio', 'alsa']) {
    const title = `${backend} ${what}`;
    if (words.length > 0 && !words.some((word) => title.includes(word))) continue;
    const began = performance.now();
    const fault = await check(backend).catch((error) => error);
    await cleanUp();
    console.log(`${fault ? 'FAIL' : 'ok  '}  ${title} (${Math.round((performance.now() - began) / 1000)} s)`);
    if (fault) console.log(fault.stack);
    outcomes.push(!fault);
  }
}
if (outcomes.length === 0) console.log(`No check has "${words.join('" or "')}" in its title.`);
else if (outcomes.every(Boolean)) console.log('Passed');
