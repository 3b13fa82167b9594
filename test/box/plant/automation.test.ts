// Automation takes a held alert in a break.
import { describe, expect, test } from 'vitest';
import { scratch } from '../../support/cli.js';
import { decided, heard } from '../../support/entries.js';
import { equip, linesOf, script, until } from '../../support/equipment.js';
import { alert, header, rehearse, stage, START } from '../../support/rehearsal.js';
import { serveStage } from '../../support/web.js';

const rules = [
  { events: ['RMT'], action: 'timed', hold: '50m', hold_unattended: true },
  { events: ['SVA'], action: 'manual' },
  { action: 'timed', hold: '30s' },
];
const UNATTENDED = { station: { unattended: true }, rules };
const startOf = (scene, event) => scene.all({ type: 'transmit', phase: 'start', event })[0]?.second;
const holdOff = (scene, lengthMs?) => scene.order({ action: 'hold-off', on: true, lengthMs });

test('an unattended station holds the RMT, tells its length, and sends it by its event', async () => {
  const plays = [['lp1', alert(header('RMT'), { seconds: 6 })]];
  const { scene, post } = await serveStage({ config: UNATTENDED, plays });
  expect((await scene.until(10)).status().held).toMatchObject([{ event: 'RMT', seconds: undefined }]);
  const [{ seconds }] = (await scene.until(40)).status().held;
  expect(await post('alerts/send', { event: 'RWT' })).toMatchObject({ status: 400, json: { error: 'no RWT is held' } });
  expect((await post('alerts/send', { event: 'rmt' })).status).toBe(200);
  expect((await post('alerts/send', { event: 'RMT' })).json.error).toContain('already queued or on air');
  const [end] = (await scene.until(80)).all({ type: 'transmit', phase: 'end' });
  expect(seconds - (end.second - 40)).toBeGreaterThan(-0.3);
  expect(seconds - (end.second - 40)).toBeLessThan(2);
});

test('sending by event passes over an alert of another event', async () => {
  const plays = [
    ['lp1', alert(header('SVA'))],
    ['nwr', alert(header('RMT')), 5],
  ];
  const scene = await rehearse(20, { config: { rules }, plays });
  await scene.order({ action: 'send', event: 'RMT' });
  expect((await scene.until(40)).aired()).toEqual(['RMT', 'EOM']);
});

test('the pending command runs again, once, when the length is known', async () => {
  const folder = scratch();
  const pending = script(folder, 'pending', 'echo "$ENDEC_EVENT ${ENDEC_SECONDS:-unknown}" >> told');
  const { equipment } = equip({ commands: { pending } }, folder);
  equipment.publish(decided(heard(new Date(START).toISOString(), 'a1', 'lp1', 'RMT'), 'hold', 'counts down'));
  for (const seconds of [undefined, 41, 41]) equipment.setStatus({ inputs: [], held: [{ alert: 'a1', seconds }] });
  await until(() => linesOf(folder, 'told').length >= 2);
  await equipment.close();
  expect(linesOf(folder, 'told')).toEqual(['RMT unknown', 'RMT 41']);
});

describe('a hold-off', () => {
  const withDemo = (changes = {}, fields = {}) =>
    stage({ config: { rules, ...changes }, plays: [['lp1', alert(header('DMO', fields)), 1]], record: false });

  test.for([false, true])(
    'puts off a timed alert until its release, across a restart (unattended: %s)',
    async (unattended) => {
      const scene = await withDemo({ station: { unattended } });
      await holdOff(scene);
      (await scene.until(60)).crash();
      expect((await scene.until(100)).status()).toMatchObject({ holdOff: { who: 'tester' }, held: [{ event: 'DMO' }] });
      await scene.order({ action: 'hold-off', on: false });
      expect(startOf(await scene.until(110), 'DMO')).toBeCloseTo(100, 0);
    },
  );

  test('ends by itself within 15 minutes, however often it is set', async () => {
    const scene = await stage({ record: false });
    for (const second of [0, 600, 899]) await holdOff(await scene.until(second));
    expect((await scene.until(901)).status().holdOff).toBeUndefined();
    await expect(holdOff(scene, 901_000)).rejects.toThrow('at most 15m');
  });

  test.for([
    ['legal limit', {}, 900],
    ['expiry', { duration: '0015', issued: START - 600_000 }, 300],
  ])("never passes an alert's %s", async ([, fields, limit]) => {
    const scene = await withDemo({}, fields);
    await holdOff(await scene.until(20));
    expect(startOf(await scene.until(930), 'DMO')).toSatisfy((second) => second > limit - 60 && second < limit);
    expect(scene.alarms()).toEqual([]);
  });

  test.for([
    ['EAN', 5],
    ['NPT', 5],
    ['TOR', 35],
  ])('does not delay an %s', async ([event, within]) => {
    const scene = await stage({ config: { rules }, plays: [['lp1', alert(header(event))]], record: false });
    await holdOff(scene);
    expect(startOf(await scene.until(40), event)).toBeLessThan(within);
  });
});
