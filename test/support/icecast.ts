// Debian's Icecast, on loopback.
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { scratch } from './cli.js';
import { closedPort, helperProcess, until } from './equipment.js';
import { findProgram, needs } from './needs.js';

export const SOURCE_PASSWORD = 's3cret-source';

export async function icecast(context, mounts = '') {
  needs(context, 'icecast2', 'ffmpeg');
  const [folder, port] = [scratch(), await closedPort()];
  // It will not run as root.
  const owner = process.getuid() === 0 ? '<changeowner><user>nobody</user><group>nogroup</group></changeowner>' : '';
  chmodSync(folder, 0o777);
  writeFileSync(
    join(folder, 'icecast.xml'),
    `<icecast>
      <hostname>127.0.0.1</hostname>
      <limits><sources>8</sources><source-timeout>60</source-timeout></limits>
      <authentication><source-password>${SOURCE_PASSWORD}</source-password></authentication>
      <listen-socket><port>${port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
      <paths><logdir>${folder}</logdir><webroot>${folder}</webroot><adminroot>${folder}</adminroot></paths>
      <security><chroot>0</chroot>${owner}</security>
      ${mounts.replace('<port>8000', `<port>${port}`)}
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
    /** Feeds a mount with its own name, in the place of audio. */
    source(mount) {
      let socket;
      async function start() {
        const login = `Authorization: Basic ${btoa(`source:${SOURCE_PASSWORD}`)}`;
        const own = (socket = connect(port, '127.0.0.1').on('error', () => {}));
        own.write(`PUT /${mount} HTTP/1.0\r\n${login}\r\nContent-Type: audio/mpeg\r\n\r\n`);
        await once(own, 'data');
        const timer = setInterval(() => own.write(`<${mount}>`.repeat(300)), 20);
        own.resume().on('close', () => clearInterval(timer));
      }
      return { start, stop: () => socket.destroy() };
    },
    /** The end of an ffmpeg command that feeds a mount. */
    encoder: (mount, password = SOURCE_PASSWORD) => [
      ...'-c:a libmp3lame -b:a 128k -content_type audio/mpeg -f mp3'.split(' '),
      `icecast://source:${password}@127.0.0.1:${port}/${mount}`,
    ],
  };
}
