// A host with two addresses, of which the first takes a second to answer.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import { MAIN, scratch } from '../support/cli.js';
import { helperProcess, until } from '../support/equipment.js';
import { PYTHON } from '../support/mail.js';
import { needs } from '../support/needs.js';
import { mailTo } from '../support/people.js';
import { RATE, stationYaml } from '../support/rehearsal.js';

const TWO_ADDRESSES = `require('node:dns').lookup = (host, options, done) =>
  setImmediate(done, null, ['127.0.0.1', '127.0.0.2'].map((address) => ({ address, family: 4 })));`;

test.for([
  [
    'trial',
    ['smtp', 'http', 'https', 'mqtts'],
    ([smtp, http, https, mqtts]) => ({
      equipment: {
        email: mailTo(`smtp://${smtp}`),
        webhooks: [`http://${http}`, `https://${https}`],
        mqtt: `mqtts://${mqtts}`,
      },
    }),
  ],
  [
    'monitor',
    ['feed', 'unit', 'mqtt'],
    ([feed, unit, mqtt]) => ({
      feeds: [{ name: 'state', url: `https://${feed}/feed` }],
      units: [{ name: 'sage', format: 'news-feed', tcp: unit }],
      equipment: { mqtt: `mqtt://${mqtt}` },
    }),
  ],
])('%s waits for it: %j', async ([command, names, configOf], context) => {
  needs(context, PYTHON, '/proc/net/tcp');
  const servers = helperProcess(PYTHON, ['-u', join(import.meta.dirname, '../support/slow-link.py'), ...names], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const said = [];
  createInterface(servers.child.stdout).on('line', (line) => said.push(JSON.parse(line)));
  const each = (key) =>
    Promise.all(names.map((name) => until(() => said.find((one) => one.name === name && one[key])?.[key])));
  const hosts = (await each('port')).map((port) => `localhost:${port}`);
  const cwd = scratch();
  const inputs = [{ name: 'lp1', command: ['false'], rate: RATE }];
  writeFileSync(join(cwd, 'station.yaml'), stationYaml({ inputs, output: undefined, ...configOf(hosts) }));
  writeFileSync(join(cwd, 'lookup.cjs'), TWO_ADDRESSES);
  helperProcess(process.execPath, ['-r', './lookup.cjs', MAIN, command], { cwd });
  expect(await each('reached')).toEqual(names.map(() => '127.0.0.1'));
});
