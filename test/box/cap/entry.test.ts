import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCap } from '../../../src/box/cap/entry.js';
import { parseConfig } from '../../../src/config/load.js';
import { capXml, certificate, referenceOf, signAlert, testAuthority } from '../../support/cap.js';
import { scratch } from '../../support/cli.js';
import { needs } from '../../support/needs.js';

const FEED = 'name: ipaws, url: "https://feed.invalid/feed"';

function configure(feed, folder = scratch()) {
  return parseConfig(
    `version: 1\nstation: { id: KXXX/FM, timezone: America/Boise, area: 016001, language: es }\nfeeds: { ${feed} }`,
    join(folder, 'station.yaml'),
  );
}

const entryOf = async (xml, config) => (await readCap(Buffer.from(xml), config.feeds[0], config, Date.now())).entry;

test('a feed trusts nothing and reaches nothing private unless told to', () => {
  expect(configure(FEED).feeds).toMatchObject([
    { roots: [], accept: [], intervalMs: 30_000, ignoreBlock: false, allowPrivate: false },
  ]);
});

test.for([
  ['name: ipaws, url: feed.invalid', 'https://'],
  [`${FEED}, roots: absent.pem`, 'docs/cap.md says where to get them'],
  [`${FEED}, accept: invalid`, 'untrusted, unsigned'],
  [`${FEED}, interval: 10ms`, 'out of range'],
])('names the line and the way out of { %s }', ([feed, advice]) => {
  expect(() => configure(feed)).toThrow(new RegExp(`station.yaml:3: .*${advice}`));
});

test.for([
  ['', ['trusted']],
  ['untrusted', ['trusted', 'untrusted']],
  ['unsigned', ['trusted', 'unsigned']],
])('a feed that accepts [%s] vouches for %j', async ([accept, kinds], context) => {
  needs(context, 'openssl');
  const folder = scratch();
  const { root, sign } = testAuthority();
  writeFileSync(join(folder, 'roots.pem'), root.pem);
  const config = configure(`${FEED}, roots: roots.pem, accept: [${accept}]`, folder);
  const reading = [
    sign(capXml()),
    signAlert(capXml(), certificate('Stranger')),
    capXml(),
    sign(capXml()).replace('DMO', 'RWT'),
  ].map((xml) => entryOf(xml, config));
  const entries = await Promise.all(reading);
  expect(entries.filter(({ vouched }) => vouched).map(({ signature }) => signature)).toEqual(kinds);
});

test('a long alert, which is read in a thread, gets the entry that a short one does', async (context) => {
  needs(context, 'openssl');
  const folder = scratch();
  const { root, sign } = testAuthority();
  writeFileSync(join(folder, 'roots.pem'), root.pem);
  const config = configure(`${FEED}, roots: roots.pem`, folder);
  const fields = { identifier: 'one', sent: Date.now() };
  const long = sign(capXml({ ...fields, parameters: { filler: Array(1000).fill('filler') } }));
  expect(await entryOf(long, config)).toEqual({ ...(await entryOf(sign(capXml(fields)), config)), vouched: true });
  expect(await entryOf(long.replace('DMO', 'RWT'), config)).toMatchObject({ signature: 'invalid', vouched: false });
});

test("an entry is in the station's language, follows its feed's setting on blocks, and names what it withdraws", async () => {
  const alert = capXml({
    parameters: { BLOCKCHANNEL: 'EAS' },
    infos: [{}, { language: 'es-US', description: 'Prueba.' }],
  });
  const config = configure(`${FEED}, ignore_block: yes`);
  const entry = await entryOf(alert, config);
  expect(entry).toMatchObject({ input: 'ipaws', result: 'accepted', text: expect.stringMatching(/Prueba\.$/) });
  expect((await entryOf(alert, configure(FEED))).result).toBe('ignored');
  expect((await entryOf(capXml({ msgType: 'Cancel', references: referenceOf(alert) }), config)).cancels).toEqual([
    entry.reference,
  ]);
  expect((await entryOf(capXml({ msgType: 'Update', references: referenceOf(alert) }), config)).updates).toEqual([
    entry.reference,
  ]);
});

test.for(['', 'untrusted', 'unsigned'])(
  'with accept: [%s], an altered alert whose algorithms are all relabeled is vouched for only as an unsigned one is',
  async (accept, context) => {
    needs(context, 'openssl');
    const config = configure(`${FEED}, accept: [${accept}]`);
    const relabeled = testAuthority().sign(capXml()).replace('016001', '016027').replaceAll('sha256', 'other');
    expect(await entryOf(relabeled, config)).toMatchObject({ signature: 'untrusted', vouched: accept === 'unsigned' });
  },
);

test("an error page that repeats the feed's PIN is logged without it", async () => {
  const { reason } = await entryOf('No such PIN: 7a6b5c', configure(FEED.replace('/feed"', '/feed?pin=7a6b5c"')));
  expect(reason).toBe('it is not XML: it starts with "No such PIN: ..."');
});
