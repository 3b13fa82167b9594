// Other equipment and the journal, through the built `endec monitor` on virtual sound cards.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { endec, scratch } from '../support/cli.js';
import { closedPort, linesOf, script, until, webServer } from '../support/equipment.js';
import { startMonitor } from '../support/monitor.js';
import { needs } from '../support/needs.js';
import { direwolf } from '../support/outside.js';
import { isRunning } from '../support/processes.js';
import { header, stationYaml, studio } from '../support/rehearsal.js';
import { RIG_NEEDS, RIG_RATE, startRig } from '../support/rig.js';

const LEAD_MS = 800;
const RECORD = 'echo "$ENDEC_HOOK $ENDEC_EVENT$ENDEC_ALARM $ENDEC_OUTCOME$ENDEC_STATE,$ENDEC_TIME,$$" >> hooks';

async function installation(context, equipmentIn) {
  needs(context, ...RIG_NEEDS, 'naudiodon', 'atest', 'sox');
  const [cwd, rig] = [scratch(), await startRig(['rx1', 'air'])];
  onTestFinished(() => rig.stop());
  writeFileSync(
    join(cwd, 'station.yaml'),
    stationYaml({
      inputs: [{ name: 'lp1', device: 'rx1' }],
      devices: { rate: RIG_RATE },
      rules: [{ events: 'DMO', action: 'timed', hold: '1s' }],
      equipment: equipmentIn(cwd),
    }),
  );
  const hooks = (pattern) =>
    linesOf(cwd, 'hooks')
      .map((line) => line.split(','))
      .map(([what, time, pid]) => ({ what: what.trim(), ms: Date.parse(time), pid }))
      .filter(({ what }) => pattern.test(what));
  return { cwd, rig, hooks, start: () => startMonitor(join(cwd, 'station.yaml'), { env: rig.env }) };
}

test('an alert airs whole after its lead while its hooks hang, its webhooks are dead and the journal cannot be written', async (context) => {
  const hung = await webServer(() => undefined);
  const webhooks = [`http://${hung.host}/secret`, `http://127.0.0.1:${await closedPort()}/secret`];
  const { cwd, rig, hooks, start } = await installation(context, (folder) => {
    const [quick, hanging] = [script(folder, 'quick', RECORD), script(folder, 'hanging', `${RECORD}; sleep 600`)];
    return {
      webhooks,
      commands: {
        pending: hanging,
        air_start: hanging,
        air_end: quick,
        alarm: quick,
        lead: `${LEAD_MS}ms`,
        timeout: '1m',
      },
    };
  });
  const box = await start();
  const air = await rig.record('air');
  const intruder = new Database(join(cwd, 'data/journal.db'));
  intruder.exec('PRAGMA busy_timeout = 10000; BEGIN IMMEDIATE');
  const sent = header('DMO', { issued: Date.now() });
  const { bursts, join: inTurn } = studio(RIG_RATE);
  void rig.play('rx1', inTurn(bursts(sent, 2), bursts('NNNN', 1)));

  await until(() => air.latest !== 0);
  const firstSoundMs = Date.now();
  expect(await box.event({ type: 'transmit', phase: 'end' })).toMatchObject({ outcome: 'complete' });
  const [pending, keyed] = hooks(/^(pending|air)/);
  expect([pending, keyed].map(({ what, pid }) => [what, isRunning(pid)])).toEqual([
    ['pending DMO', true],
    ['air_start DMO', true],
  ]);
  expect(firstSoundMs - keyed.ms).toBeGreaterThanOrEqual(LEAD_MS);
  const written = intruder.prepare("SELECT id FROM entries WHERE type = 'transmit'").all();
  expect([hung.requests.length > 0, written]).toEqual([true, []]);

  intruder.exec('ROLLBACK');
  await until(() => hooks(/^alarm journal/).length === 2);
  expect(await box.stop()).toBe(0);
  expect(direwolf({ samples: await air.stop(), rate: RIG_RATE })).toEqual([
    ...Array(3).fill(sent.replace('KYYY/AM', 'KXXX/FM')),
    'NNNN',
    'NNNN',
    'NNNN',
  ]);
  expect(hooks(/^(air|alarm journal)/).map(({ what }) => what)).toEqual([
    'alarm journal raised',
    'air_start DMO',
    'alarm journal cleared',
    'air_end DMO complete',
  ]);
  expect([pending.pid, keyed.pid].some(isRunning)).toBe(false);
  const { stdout: log } = endec(['log'], { cwd });
  for (const line of [
    /ALARM +journal/,
    /ON AIR +DMO/,
    /webhook 2 .*ECONNREFUSED/,
    /air_start for alert .* had not finished/,
  ])
    expect(log).toMatch(line);
  expect(log).not.toContain('secret');
});

test('after kill -9 on air the bypass relay drops, and air end runs first at the next start', async (context) => {
  const { cwd, hooks, start } = await installation(context, (folder) => {
    const quick = script(folder, 'quick', RECORD);
    return { commands: { air_start: quick, air_end: quick, healthy: script(folder, 'hold', `${RECORD}; sleep 600`) } };
  });
  const box = await start();
  const relay = await until(() => hooks(/^healthy/)[0]);
  expect(endec(['originate', 'RWT'], { cwd }).status).toBe(0);
  await box.event({ type: 'transmit', phase: 'start' });
  await until(() => hooks(/^air/).length === 1);
  expect(isRunning(relay.pid)).toBe(true);
  await box.stop('SIGKILL');
  await until(() => !isRunning(relay.pid));

  await start();
  await until(() => hooks(/^air/).length === 4);
  // The second keying carries the EOM that the crash left owing.
  expect(hooks(/^air/).map(({ what }) => what)).toEqual([
    'air_start RWT',
    'air_end RWT interrupted',
    'air_start RWT',
    'air_end RWT interrupted',
  ]);
  expect(endec(['report'], { cwd }).stdout).toMatch(/Aired by this box\n +RWT .*INTERRUPTED/);
});
