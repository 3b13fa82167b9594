// Trust in a feed must not run out in silence.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { cautions } from '../../../src/config/cautions.js';
import { summary } from '../../../src/config/check.js';
import { capXml, certificate, signAlert } from '../../support/cap.js';
import { scratch } from '../../support/cli.js';
import { reportOf } from '../../support/cluster.js';
import { needs } from '../../support/needs.js';
import { stage, START } from '../../support/rehearsal.js';

beforeEach((context) => needs(context, 'openssl'));

const DAY = 86_400;
const inDays = (days) => START + days * DAY * 1000;
const issuer = (fields = {}, name = 'Issuer') => certificate(name, { ca: true, keyName: 'issuer', ...fields });
const standing = (scene) => scene.status().alarms.filter(({ kind }) => kind === 'feed-trust');

function trusting(certificates, caps = []) {
  const roots = join(scratch(), 'roots.pem');
  writeFileSync(roots, certificates.map(({ pem }) => pem).join(''));
  return stage({ config: { feeds: [{ name: 'ipaws', url: 'http://127.0.0.1:9/', roots }] }, caps, record: false });
}

test('the alarm comes 30 days before a root expires, and a check gives the date', async () => {
  const scene = await trusting([issuer({ to: inDays(30.1) })]);
  expect(standing(await scene.until(3600))).toEqual([]);
  expect(standing(await scene.until(4 * 3600))).toMatchObject([
    { subject: 'ipaws', reason: 'ipaws: the certificate of Issuer expires on 2026-04-03' },
  ]);
  expect(summary(scene.config)).toContainEqual(expect.stringContaining('ipaws trusts Issuer until 2026-04-03'));
  expect(cautions(scene.config, inDays(31))).toContain('the certificate of Issuer expired on 2026-04-03');
});

test.for([
  ['a renewal', 0, () => issuer({ from: inDays(5) })],
  ['a renewal that begins too late', 1, () => issuer({ from: inDays(20) })],
  ['a renewal that ends soon too', 1, () => issuer({ to: inDays(20) })],
  ['another authority', 1, () => issuer({}, 'Other')],
])('%s beside an expiring root leaves %i alarms', async ([, count, newer]) => {
  const scene = await trusting([issuer({ to: inDays(10) }), newer()]);
  expect(standing(await scene.until(1))).toHaveLength(count);
});

test('an untrusted test raises the alarm and does not count, until a trusted one comes', async () => {
  const root = issuer();
  const [lapsed, sound] = [{ to: inDays(-1) }, {}].map((fields) => certificate('Signer', { issuer: root, ...fields }));
  const signed = (event, signer, at) => ['ipaws', signAlert(capXml({ event, sent: START + at * 1000 }), signer), at];
  const scene = await trusting(
    [root],
    [signed('RWT', lapsed, 0), signed('ADR', sound, 100), signed('RWT', sound, 200)],
  );
  const received = () => reportOf(scene).weeks[0].sources.at(-1).receipt?.event;
  expect(standing(await scene.until(50))).toMatchObject([{ reason: expect.stringContaining('Signer expired') }]);
  expect([received(), scene.status().feeds[0].lastTest]).toEqual([undefined, undefined]);
  expect(standing(await scene.until(150))).toHaveLength(1);
  expect([standing(await scene.until(250)), received()]).toEqual([[], 'RWT']);
});
