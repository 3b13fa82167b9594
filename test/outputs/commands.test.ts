import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { aired, alarm, decided, heard } from '../support/entries.js';
import { equip, equipApart, linesOf, script, until } from '../support/equipment.js';
import { needs } from '../support/needs.js';
import { isRunning } from '../support/processes.js';

const T = '2026-03-04T17:30:00.000Z';
const demo = heard(T, 'a1', 'lp1', 'DMO');
const [start, end] = aired(T, demo);
const LINGER = 'sleep 600 & echo "$$\n$!" >> pids; wait';

beforeEach((context) => needs(context, '/proc/self'));

describe('hooks', () => {
  test('each gets its details in the environment, and received text is never run', async () => {
    const folder = scratch();
    const hook = [
      script(folder, 'a hook', 'env | grep ^ENDEC_ > "$ENDEC_HOOK"; echo "$1" > argument'),
      '$ENDEC_TEXT; touch run',
    ];
    const { equipment, failures } = equip(
      { commands: { pending: hook, air_start: hook, air_end: hook, alarm: hook, lead: '300ms' } },
      folder,
    );
    equipment.publish(decided(demo, 'hold', 'counts down', { airsAt: T }));
    equipment.publish(decided({ ...demo, alert: 'other' }, 'log', 'a duplicate'));
    equipment.publish(alarm(T, 'silence', 'cleared', 'nwr'));
    equipment.airStart({ ...start, text: `$(touch run) \`touch run\`\n\0${'x'.repeat(1e6)}` });
    equipment.publish({ ...end, outcome: 'aborted', reason: 'aborted by engineer' });
    equipment.airEnd(start);
    const env = (name) =>
      Object.fromEntries(linesOf(folder, name).map((line) => /^ENDEC_(\w+)=(.*)/.exec(line).slice(1)));
    await until(() => ['pending', 'air_end', 'alarm'].every((name) => env(name).HOOK));
    await equipment.close();

    expect(env('pending')).toEqual({
      HOOK: 'pending',
      STATION: 'KXXX/FM',
      TIME: T,
      ALERT: 'a1',
      INPUT: 'lp1',
      HEADER: demo.header,
      ORIGINATOR: 'EAS',
      EVENT: 'DMO',
      EVENT_NAME: 'Practice/Demo Warning',
      LOCATIONS: '016001',
      REASON: 'counts down',
      AIRS_AT: T,
      TEXT: expect.stringContaining('Ada County, ID, from 10:30 AM'),
    });
    expect(env('air_start').TEXT).toBe('$(touch run) `touch run` ?'.padEnd(4000, 'x'));
    expect(env('air_end')).toMatchObject({ OUTCOME: 'aborted', REASON: 'aborted by engineer', HEADER: end.header });
    expect(env('alarm')).toMatchObject({ ALARM: 'silence', STATE: 'cleared', SUBJECT: 'nwr' });
    expect([linesOf(folder, 'argument')[0], existsSync(join(folder, 'run')), failures, equipment.leadMs]).toEqual([
      '$ENDEC_TEXT; touch run',
      false,
      [],
      300,
    ]);
  });

  test('a quick air end never overtakes a slow air start, and an end after a crash is "interrupted"', async () => {
    const folder = scratch();
    const say = 'echo $ENDEC_HOOK $ENDEC_ALERT $ENDEC_OUTCOME >> order';
    const { equipment } = equip(
      { commands: { air_start: script(folder, 'start', `sleep 0.2; ${say}`), air_end: script(folder, 'end', say) } },
      folder,
    );
    equipment.airEnd();
    equipment.airStart(start);
    equipment.publish(end);
    equipment.airEnd(end);
    equipment.airStart(start);
    equipment.airEnd(start);
    await until(() => linesOf(folder, 'order').length === 5);
    expect(linesOf(folder, 'order')).toEqual([
      'air_end interrupted',
      'air_start a1',
      'air_end a1 complete',
      'air_start a1',
      'air_end a1 interrupted',
    ]);
  });

  test('one that hangs and ignores TERM is ended with its children, and the next then runs', async () => {
    const folder = scratch();
    const commands = {
      air_start: script(folder, 'start', `trap '' TERM; ${LINGER}`),
      air_end: script(folder, 'end', 'echo >> ended'),
      timeout: '1s',
    };
    const { equipment, failures } = equip({ commands }, folder);
    equipment.airStart(start);
    equipment.airEnd(end);
    await until(() => linesOf(folder, 'ended').length === 1 && !linesOf(folder, 'pids').some(isRunning));
    expect([linesOf(folder, 'pids').length, failures[0]]).toEqual([
      2,
      'command: air_start for alert a1 failed: it took longer than 1s',
    ]);
  });

  test('on stopping, a hung air start is cut short and the last air end still runs', async () => {
    const folder = scratch();
    const commands = {
      air_start: script(folder, 'start', LINGER),
      air_end: script(folder, 'end', 'echo $ENDEC_ALERT >> ended'),
      timeout: '1m',
    };
    const { equipment, failures } = equip({ commands }, folder);
    for (let n = 1; n <= 100; n++) {
      equipment.airStart({ ...start, alert: `a${n}` });
      equipment.airEnd({ ...end, alert: `a${n}` });
    }
    await until(() => linesOf(folder, 'pids').length === 2);
    await equipment.close();
    expect(linesOf(folder, 'ended')).toEqual(['a100']);
    await until(() => !linesOf(folder, 'pids').some(isRunning));
    expect([failures.length, failures[0], failures[5]]).toEqual([
      6,
      expect.stringContaining('32 newer ones'),
      expect.stringContaining('194 more failed'),
    ]);
  });

  test.each([
    ['./absent', /absent was not found$/],
    ['./', /is not executable by this user$/],
    ['./failing', /^command: alarm failed: failing ended with status 3: no answer from https:\/\/example.org$/],
  ])('the failure of %s is logged with its cause', async (program, expected) => {
    const folder = scratch();
    script(
      folder,
      'failing',
      'head -c 3000000 /dev/zero; yes | head -c 3000000 >&2; echo "no answer from https://me:secret@example.org/secret" >&2; exit 3',
    );
    const { equipment, failures } = equip({ commands: { alarm: [program, 'secret'] } }, folder);
    equipment.publish(alarm(T, 'silence', 'raised'));
    expect(await until(() => failures[0])).toMatch(expected);
  });

  test('what a hook leaves running ends with it', async () => {
    const folder = scratch();
    const { equipment, failures } = equip(
      { commands: { alarm: script(folder, 'alarm', 'sleep 600 & echo $! > pids') } },
      folder,
    );
    equipment.publish(alarm(T, 'silence', 'raised'));
    await until(() => linesOf(folder, 'pids').length === 1 && !linesOf(folder, 'pids').some(isRunning));
    expect(failures).toEqual([]);
  });
});

describe('the healthy command', () => {
  const RELAY = `trap 'sleep 0.1; echo dropped >> relay; exit' TERM; echo held >> relay; ${LINGER}`;

  test('lives while the box is healthy, one at a time, and is started again if it dies', async () => {
    const folder = scratch();
    const { equipment, failures } = equip({ commands: { healthy: script(folder, 'hold', RELAY) } }, folder);
    const started = (times) => until(() => linesOf(folder, 'pids').length === 2 * times);
    equipment.setHealthy(true);
    equipment.setHealthy(true);
    await started(1);
    equipment.setHealthy(false);
    equipment.setHealthy(true);
    await started(2);
    process.kill(Number(linesOf(folder, 'pids')[2]), 'SIGKILL');
    await started(3);
    await equipment.close();
    equipment.setHealthy(true);
    await until(() => !linesOf(folder, 'pids').some(isRunning));
    expect(linesOf(folder, 'relay')).toEqual(['held', 'dropped', 'held', 'held', 'dropped']);
    expect(failures).toEqual(['command: healthy stopped, and will be started again: hold ended with SIGKILL']);
  });

  /** The built outputs in a process whose loop hangs at SIGUSR2, until a byte comes on its input. */
  async function box(folder) {
    const commands = {
      healthy: [script(folder, 'hold', RELAY)],
      airStart: [script(folder, 'start', `trap '' TERM; ${LINGER}`)],
      timeoutMs: 60_000,
      folder,
    };
    const running = equipApart(
      { commands },
      `
      import { readSync } from 'node:fs';
      process.on('SIGUSR2', () => readSync(0, Buffer.alloc(1)));
      equipment.setHealthy(true);
      equipment.airStart(${JSON.stringify(start)});
      setImmediate(() => console.log('guarded'));`,
      { stdio: ['pipe', 'pipe', 'inherit'] },
    );
    await until(() => running.child.stdout.read());
    await until(() => linesOf(folder, 'pids').length === 4);
    return running;
  }

  test('it and a running hook end when the box is killed', async () => {
    const folder = scratch();
    await (await box(folder)).stop('SIGKILL');
    await until(() => !linesOf(folder, 'pids').some(isRunning));
    expect(linesOf(folder, 'relay')).toEqual(['held', 'dropped']);
  });

  test("it ends when the box's loop hangs, and comes back to stay when the loop does", async () => {
    const folder = scratch();
    const { child } = await box(folder);
    child.kill('SIGUSR2');
    await until(() => linesOf(folder, 'relay').length === 2);
    child.stdin.write('x');
    await until(() => linesOf(folder, 'relay').length === 3);
    // Longer than the watchdog's two periods, which is the only way to see that heartbeats satisfy it.
    await new Promise((resolve) => setTimeout(resolve, 4500));
    expect(linesOf(folder, 'relay')).toEqual(['held', 'dropped', 'held']);
  });
});

test('a failing healthy or air_end is an alarm, and is put down to the alert on air', async () => {
  const folder = scratch();
  const fails = script(folder, 'fails', 'exit 1');
  const { equipment, alarms, chainFaults } = equip({ commands: { healthy: fails, air_end: fails } }, folder);
  equipment.airStart(start);
  await until(() => alarms.length === 1);
  equipment.airEnd(end);
  await until(() => alarms.length === 2);
  expect(alarms.map(([subject]) => subject)).toEqual(['healthy', 'air_end']);
  expect(chainFaults).toEqual([
    [start.alert, expect.stringContaining('healthy stopped'), true],
    [end.alert, expect.stringContaining('air_end'), false],
  ]);
});

test('an air_start that ends well but too late is put down to its alert', async () => {
  const folder = scratch();
  const { equipment, chainFaults } = equip({ commands: { air_start: script(folder, 'slow', 'sleep 3') } }, folder);
  equipment.airStart(start);
  await until(() => chainFaults.length > 0);
  expect(chainFaults).toEqual([[start.alert, expect.stringContaining('had not finished'), true]]);
});
