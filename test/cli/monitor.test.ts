// The built command as a running process.
import { mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { cardless } from '../support/cardless.js';
import { endec, scratch } from '../support/cli.js';
import { linesOf, script, until, webServer } from '../support/equipment.js';
import { startBox, startMonitor } from '../support/monitor.js';

test('SIGHUP reloads the rules, and a bad file leaves the old ones in force and the box within reach', async () => {
  const folder = scratch();
  const file = cardless(folder);
  const box = await startMonitor(file);
  const unattended = () => endec(['status', '-c', file, '--json']).events[0].unattended;
  cardless(folder, { station: { unattended: true } });
  box.child.kill('SIGHUP');
  expect((await box.event({ what: 'reload' })).reason).toBe('the new rules are in force; changed: station');
  expect(unattended()).toBe(true);

  cardless(folder, { rules: [{ events: ['TOW'], action: 'auto' }] });
  box.child.kill('SIGHUP');
  expect((await box.event({ kind: 'configuration', state: 'raised' })).reason).toContain('TOW');
  expect(unattended()).toBe(true);

  cardless(folder, { devices: { rate: 44100 } });
  box.child.kill('SIGHUP');
  await box.event({ kind: 'configuration', state: 'cleared' });
  expect(box.all({ what: 'reload' })[2].reason).toContain('changes to devices wait for a restart');
  expect(box.all({ kind: 'input-down' })).toEqual([]);
});

test('a reload by command says what changed or why it was refused, and automation can set a hold-off', async () => {
  const folder = scratch();
  const file = cardless(folder);
  await startMonitor(file);
  const run = (...args) => endec([...args, '-c', file]);
  cardless(folder, {
    rules: [{ events: ['RMT'], action: 'timed', hold: '9m' }],
    equipment: { webhooks: 'http://me:secret@127.0.0.1:9' },
  });
  const { stdout } = run('reload');
  expect(stdout).toMatch(
    /changed: rules; changes to equipment wait for a restart[^]*now +Rules: rule 1: timed 9m for RMT/,
  );
  expect(stdout).not.toContain('secret');
  cardless(folder, { rules: [{ events: ['TOW'], action: 'auto' }] });
  expect(run('reload')).toMatchObject({ status: 2, stderr: expect.stringMatching(/old rules stay.*TOW/) });
  expect(run('hold-off', '3m').stdout).toContain('up to 3m');
  expect(run('send', '--event', 'RMT')).toMatchObject({ status: 2, stderr: 'endec: no RMT is held\n' });
});

test('after a reload, equipment gets the new station ID', async () => {
  const folder = scratch();
  const server = await webServer();
  const equipment = {
    webhooks: [`http://${server.host}/`],
    commands: { alarm: script(folder, 'alarm', 'echo "$ENDEC_STATION" >> told') },
  };
  const box = await startMonitor(cardless(folder, { equipment }));
  cardless(folder, { equipment, station: { id: 'KNEW/FM' } });
  box.child.kill('SIGHUP');
  await box.event({ what: 'reload' });
  cardless(folder, { rules: 'broken' });
  box.child.kill('SIGHUP');
  const alarm = await until(() => server.requests.find(({ body }) => body.kind === 'configuration'));
  await until(() => linesOf(folder, 'told').length > 0);
  expect([alarm.body.station, linesOf(folder, 'told').at(-1)]).toEqual(['KNEW/FM', 'KNEW/FM']);
});

test('a box that starts out of reach of commands logs one control entry beside the alarm', async () => {
  const folder = scratch();
  const obstacle = join(folder, 'data/control');
  mkdirSync(dirname(obstacle));
  writeFileSync(obstacle, '');
  const box = await startMonitor(cardless(folder));
  await box.event({ kind: 'control', state: 'raised' });
  rmSync(obstacle);
  await box.event({ kind: 'control', state: 'cleared' });
  const reason = expect.stringMatching(/^commands cannot reach the box: /);
  expect(box.all({ what: 'control' })).toEqual([{ type: 'system', time: expect.any(String), what: 'control', reason }]);
});

test('the control channel is private and works from a deep folder, and a second box is refused', async () => {
  const file = cardless(join(scratch(), 'deep folder é'.repeat(10)));
  expect(endec(['status', '-c', file])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no box is running'),
  });
  expect(endec(['note', 'out', 'of', 'service', '-c', file]).status).toBe(0);
  const box = await startMonitor(file);
  expect(statSync(join(dirname(file), 'data/control')).mode & 0o777).toBe(0o700);
  expect(endec(['monitor', '-c', file], { timeout: 30_000 })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/a box is already running/),
  });
  expect(endec(['note', 'back in service', '-c', file]).status).toBe(0);
  expect(endec(['abort', '-c', file])).toMatchObject({ status: 2, stderr: 'endec: nothing is on air\n' });
  expect(endec(['originate', 'TOR', '-c', file])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('live code'),
  });
  expect(await box.stop()).toBe(0);
  expect(
    endec(['log', '-c', file, '--json'])
      .events.filter(({ type }) => type === 'note')
      .map(({ text }) => text),
  ).toEqual(['out of service', 'back in service']);
});

test('the box goes on when the reader of its output has gone', async () => {
  const file = cardless(scratch());
  const box = await startMonitor(file);
  box.child.stdout.destroy();
  for (const mode of ['unattended', 'attended', 'unattended']) expect(endec(['mode', mode, '-c', file]).status).toBe(0);
  expect(await box.stop()).toBe(0);
});

test('the demonstration logs an RWT and relays a DMO', async () => {
  const box = await startBox(['demo']);
  expect((await box.event({ type: 'transmit', phase: 'start' })).header).toMatch(/-DMO-.*-KXXX\/FM -$/);
  expect(box.all({ type: 'header' }).map(({ validation }) => validation)).toEqual(['valid', 'valid']);
  expect(box.all({ type: 'decision' })).toMatchObject([
    { action: 'log', header: expect.stringContaining('-RWT-') },
    { action: 'relay' },
  ]);
  expect(await box.stop('SIGINT')).toBe(0);
});
