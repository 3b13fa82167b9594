// Runs docs/recipes.md as it stands, with its addresses turned to loopback and its files to a scratch folder.
import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { cardless } from '../support/cardless.js';
import { endec, scratch } from '../support/cli.js';
import { startMonitor } from '../support/monitor.js';
import { needs, ROOT } from '../support/needs.js';
import { until } from '../support/rig.js';

function recipe(heading: string, folder: string, port: number) {
  const text = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8')
    .split(/^## /m)
    .find((section) => section.startsWith(heading))
    .replaceAll(/\d+\.\d+\.\d+\.\d+/g, '127.0.0.1')
    .replaceAll(/\b(5004|5859)\b/g, String(port))
    .replaceAll('/etc/endec', folder);
  return Object.fromEntries([...text.matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, kind, block]) => [kind, block]));
}

async function udpSocket() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  return socket;
}

test('an RWT goes out by RTP and is read back by RTP, and Rivendell is told of it', async (context) => {
  needs(context, 'ffmpeg', 'socat');
  const folder = scratch();
  const [automation, spare] = [await udpSocket(), await udpSocket()];
  const macros = [];
  automation.on('message', (datagram) => macros.push(String(datagram)));
  onTestFinished(() => void automation.close());
  const rivendell = recipe('Telling Rivendell', folder, automation.address().port);
  const rtp = recipe('Audio over IP', folder, spare.address().port);
  spare.close();
  const script = join(folder, 'tell-rivendell');
  writeFileSync(script, rivendell.sh, { mode: 0o755 });
  writeFileSync(join(folder, 'lp1.sdp'), rtp.sdp);
  const { inputs, output } = parse(rtp.yaml);
  const changes = { inputs, output: { ...output, device: undefined }, devices: undefined, ...parse(rivendell.yaml) };

  const box = await startMonitor(cardless(folder, changes));
  const [{ header }] = endec(['originate', 'RWT', '--json'], { cwd: folder }).events;
  expect(await box.event({ type: 'header' })).toMatchObject({ input: 'lp1', header, validation: 'valid' });

  for (const hook of ['air_end', 'pending']) {
    execFileSync(script, { env: { ...process.env, ENDEC_HOOK: hook, ENDEC_EVENT_NAME: 'Required Monthly Test' } });
  }
  await until(() => macros.length === 3);
  expect(macros).toEqual([
    'LC red EAS on air: Required Weekly Test!',
    'LB!',
    'LC yellow EAS waiting: Required Monthly Test!',
  ]);
});
