// Debian's Icecast, on loopback.
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './cli.js';
import { closedPort, helperProcess, until } from './equipment.js';
import { findProgram, needs } from './needs.js';

export const SOURCE_PASSWORD = 's3cret-source';

export async function icecast(context) {
  needs(context, 'icecast2', 'ffmpeg');
  const [folder, port] = [scratch(), await closedPort()];
  // It will not run as root.
  const owner = process.getuid() === 0 ? '<changeowner><user>nobody</user><group>nogroup</group></changeowner>' : '';
  chmodSync(folder, 0o777);
  writeFileSync(
    join(folder, 'icecast.xml'),
    `<icecast>
      <hostname>127.0.0.1</hostname>
      <limits><sources>4</sources><source-timeout>60</source-timeout></limits>
      <authentication><source-password>${SOURCE_PASSWORD}</source-password></authentication>
      <listen-socket><port>${port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
      <paths><logdir>${folder}</logdir><webroot>${folder}</webroot><adminroot>${folder}</adminroot></paths>
      <security><chroot>0</chroot>${owner}</security>
    </icecast>`,
  );
  helperProcess(findProgram('icecast2'), ['-c', join(folder, 'icecast.xml')]);
  const url = (mount) => `http://127.0.0.1:${port}/${mount}`;
  const answer = (mount) =>
    fetch(url(mount)).then(
      (response) => response.body.cancel().then(() => response.status),
      () => undefined,
    );
  await until(() => answer('none'));
  return {
    url,
    mounted: (mount) => until(async () => (await answer(mount)) === 200),
    /** The end of an ffmpeg command that feeds a mount. */
    encoder: (mount, password = SOURCE_PASSWORD) => [
      ...'-c:a libmp3lame -b:a 128k -content_type audio/mpeg -f mp3'.split(' '),
      `icecast://source:${password}@127.0.0.1:${port}/${mount}`,
    ],
  };
}
