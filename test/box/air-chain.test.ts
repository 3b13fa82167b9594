// Faults between the box and the transmitter, through the built `endec monitor` on virtual sound cards.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { music } from '../support/announcer.js';
import { endec, scratch } from '../support/cli.js';
import { linesOf, script, until } from '../support/equipment.js';
import { startMonitor } from '../support/monitor.js';
import { needs } from '../support/needs.js';
import { direwolf } from '../support/outside.js';
import { commandLine, descendants, isRunning } from '../support/processes.js';
import { header, stationYaml, studio } from '../support/rehearsal.js';
import { RIG_NEEDS, RIG_RATE, startRig } from '../support/rig.js';

async function station(context, changesIn) {
  needs(context, ...RIG_NEEDS, 'naudiodon', 'atest', 'sox');
  const [cwd, temporary, rig] = [scratch(), scratch(), await startRig(['rx1', 'studio', 'air'])];
  onTestFinished(() => rig.stop());
  // With the default buffer a busy machine makes gaps of its own in the output.
  const common = { inputs: [{ name: 'lp1', device: 'rx1' }], devices: { rate: RIG_RATE, buffer: 2400 } };
  writeFileSync(join(cwd, 'station.yaml'), stationYaml({ ...common, ...changesIn(cwd) }));
  const box = await startMonitor(join(cwd, 'station.yaml'), { env: { ...rig.env, TMPDIR: temporary } });
  return { cwd, temporary, rig, box };
}

/** No burst lasts for a second and a half. */
function endsInProgram(samples) {
  const tenth = RIG_RATE / 10;
  const tenths = Array.from({ length: 15 }, (_, i) =>
    samples.subarray(-15 * tenth).subarray(i * tenth, (i + 1) * tenth),
  );
  return tenths.every((part) => part.some((sample) => sample !== 0));
}

test('with the studio missing the bypass relay is held for an alert alone, and a failed air_start is on its record', async (context) => {
  const { cwd, rig, box } = await station(context, (folder) => ({
    output: { program: 'missing' },
    equipment: {
      commands: {
        healthy: script(folder, 'hold', 'echo $$ >> held; sleep 600'),
        air_start: script(folder, 'key', 'echo no such pin >&2; exit 3'),
      },
    },
  }));
  const air = await rig.record('air');
  expect(linesOf(cwd, 'held')).toEqual([]);
  endec(['originate', 'RWT'], { cwd });
  await until(() => air.latest !== 0);
  expect(linesOf(cwd, 'held').map(isRunning)).toEqual([true]);
  const end = await box.event({ type: 'transmit', phase: 'end' });
  expect(end.reason).toMatch(/air_start .*no such pin/);
  expect(box.all({ kind: 'equipment' })).toMatchObject([{ subject: 'air_start', state: 'raised' }]);
  await until(() => !linesOf(cwd, 'held').some(isRunning));
  expect(endec(['report'], { cwd }).stdout).toMatch(/Our test +UNCONFIRMED/);
});

test('loop-through outlives its socket, and the output closes an alert that a stalled box has left open', async (context) => {
  const { cwd, temporary, rig, box } = await station(context, () => ({
    output: { program: 'studio', dead_air: '2s' },
  }));
  await box.event({ kind: 'dead-air', state: 'raised' });
  for (const name of readdirSync(temporary)) rmSync(join(temporary, name), { recursive: true });
  await rig.restart('studio');
  await box.event({ kind: 'programme-down', state: 'cleared' });
  void rig.play('studio', music(60, { rate: RIG_RATE }));
  await box.event({ kind: 'dead-air', state: 'cleared' });
  expect(endec(['status'], { cwd }).stdout).toMatch(/program: -\d\d? dBFS\nlevel +output: -\d\d? dBFS/);
  await box.event({ what: 'programme-gap' });

  const air = await rig.record('air');
  void rig.play('rx1', studio(RIG_RATE).bursts(header('DMO', { issued: Date.now() }), 2));
  await box.event({ type: 'transmit', phase: 'start' });
  const startedAt = air.seconds;
  await until(() => air.seconds > startedAt + 1);
  box.child.kill('SIGSTOP');
  await until(() => air.seconds > startedAt + 17 && endsInProgram(air.samples()));
  expect(direwolf({ samples: air.samples(), rate: RIG_RATE }).slice(3)).toEqual(['NNNN', 'NNNN', 'NNNN']);
  box.child.kill('SIGCONT');
  expect(await box.event({ type: 'transmit', phase: 'end' })).toMatchObject({
    outcome: 'interrupted',
    reason: expect.stringContaining('stalled'),
  });
});

test('an alert during which a stall lets the bypass relay go airs again', async (context) => {
  const { cwd, box } = await station(context, (folder) => ({
    station: { unattended: true },
    equipment: { commands: { healthy: script(folder, 'hold', 'echo $$ >> held; sleep 600') } },
  }));
  endec(['originate', 'DMO', '--say', 'This is a practice alert'], { cwd });
  await box.event({ type: 'transmit', phase: 'start' });
  await until(() => linesOf(cwd, 'held').some(isRunning));
  box.child.kill('SIGSTOP');
  await until(() => !linesOf(cwd, 'held').some(isRunning));
  box.child.kill('SIGCONT');
  expect(await box.event({ type: 'transmit', phase: 'end' })).toMatchObject({
    outcome: 'interrupted',
    reason: 'the box stalled, so the bypass relay let go',
  });
  await until(() => box.all({ type: 'transmit', phase: 'start' }).length === 2 && linesOf(cwd, 'held').length > 1);
  expect(linesOf(cwd, 'held').map(isRunning)).toEqual([false, true]);
});

test.for(['portaudio', 'alsa'])(
  'a gap in the output through %s is on the record of its alert',
  async (backend, context) => {
    const { cwd, box } = await station(context, () => ({ devices: { backend, rate: RIG_RATE } }));
    endec(['originate', 'RWT'], { cwd });
    const { alert } = await box.event({ type: 'transmit', phase: 'start' });
    const output = descendants(box.child.pid).find((pid) => commandLine(pid).includes('playback'));
    process.kill(output, 'SIGSTOP');
    await sleep(600);
    process.kill(output, 'SIGCONT');
    expect(await box.event({ what: 'output-gap' })).toMatchObject({ alert });
  },
);
