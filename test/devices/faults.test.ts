import { execFileSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { chooseDevice } from '../../src/devices/child/portaudio.js';
import { BACKENDS, now, rigFor, startChain } from '../support/chain.js';
import { scratch } from '../support/cli.js';
import { findProgram, needs, ROOT } from '../support/needs.js';
import { descendants, isRunning } from '../support/processes.js';
import { until } from '../support/rig.js';

const RX = { rx: { device: 'rx', channel: 1 } };
const shell = (script) => ({ command: ['sh', '-c', script], rate: 8000 });
const node = (script) => ({ command: [process.execPath, '-e', script], rate: 8000 });
const TICKING = 'setInterval(() => process.stdout.write(Buffer.alloc(800)), 50)';

describe('a backend', () => {
  it('says what to install when naudiodon is absent', () => {
    const folder = scratch();
    for (const part of ['package.json', 'dist/audio', 'dist/devices'])
      cpSync(join(ROOT, part), join(folder, part), { recursive: true });
    const script =
      "import('./dist/devices/index.js').then((devices) => devices.checkBackend('portaudio')).catch((error) => console.log(error.message))";
    const said = execFileSync(process.execPath, ['-e', script], { cwd: folder, encoding: 'utf8', env: {} });
    expect(said).toMatch(/naudiodon.*apt install build-essential.*alsa-utils/);
  });

  it('reports an overrun of arecord, and goes on', async (context) => {
    const rig = await rigFor(context, 'alsa', ['rx']);
    const folder = scratch();
    const script = `#!/bin/sh\necho 'overrun!!! (at least 12.345 ms long)' >&2\nexec ${findProgram('arecord')} "$@"\n`;
    writeFileSync(join(folder, 'arecord'), script, { mode: 0o755 });
    const chain = startChain(
      context,
      { ...rig.env, PATH: folder + delimiter + process.env.PATH },
      { backend: 'alsa', inputs: RX },
    );
    await chain.heard('rx', 'samples', 8);
    expect([chain.calls('rx', 'lostSamples').length, chain.calls('rx', 'down')]).toEqual([1, []]);
  });

  it('that is slow to open a card raises nothing', async (context) => {
    const rig = await rigFor(context, 'alsa', ['rx']);
    const folder = scratch();
    writeFileSync(join(folder, 'arecord'), `#!/bin/sh\nsleep 4\nexec ${findProgram('arecord')} "$@"\n`, {
      mode: 0o755,
    });
    const env = { ...rig.env, PATH: folder + delimiter + process.env.PATH };
    const chain = startChain(context, env, { backend: 'alsa', inputs: RX });
    await chain.heard('rx', 'up');
    expect(chain.calls('rx', 'down')).toEqual([]);
  });

  it('finds a card whose number has changed, unless two have its name', () => {
    const cards = ['CODEC: USB Audio (hw:2,0)', 'Twin: USB Audio (hw:3,0)', 'Twin: USB Audio (hw:4,0)'].map((name) => ({
      name,
    }));
    const found = ['CODEC: USB Audio', 'Twin: USB Audio', 'Twin: USB Audio (hw:4,0)', 'CODEC'].map((name) =>
      chooseDevice(cards, name),
    );
    expect(found).toEqual([cards[0], undefined, cards[2], undefined]);
  });
});

describe.concurrent('a device', () => {
  it('reports an overflow in PortAudio, and goes on', async (context) => {
    const rig = await rigFor(context, 'portaudio', ['rx']);
    const chain = startChain(
      context,
      { ...rig.env, NODE_OPTIONS: `--require "${join(import.meta.dirname, 'overflow.cjs')}"` },
      { inputs: RX },
    );
    await chain.heard('rx', 'samples', 8);
    expect([chain.calls('rx', 'lostSamples').length, chain.calls('rx', 'down')]).toEqual([1, []]);
  });

  it("that lacks one input's channel still serves the others", async (context) => {
    const rig = await rigFor(context, 'portaudio', ['rx']);
    const chain = startChain(context, rig.env, { inputs: { ...RX, far: { device: 'rx', channel: 33 } } });
    expect((await chain.heard('far', 'down')).detail).toBe('device "rx" has no channel 33');
    await chain.heard('rx', 'samples', 3);
  });

  it.for(BACKENDS)('of an unknown name is never replaced by another (%s)', async (backend, context) => {
    const rig = await rigFor(context, backend, ['rx']);
    const chain = startChain(context, rig.env, { backend, inputs: { typo: { device: 'rz', channel: 1 } } });
    expect((await chain.heard('typo', 'down')).detail).toMatch(/device "rz".*(not found.*rx|No such file)/);
    expect(chain.calls('typo', 'up')).toEqual([]);
  });

  it('that is missing is looked for by one process, which opens it when it comes', async (context) => {
    const rig = await rigFor(context, 'portaudio', ['rx']);
    await rig.kill('rx');
    const chain = startChain(context, rig.env, { inputs: RX });
    await chain.heard('rx', 'down');
    const looking = descendants(chain.host.pid);
    await rig.restart('rx');
    await chain.heard('rx', 'up');
    expect(descendants(chain.host.pid)).toEqual(looking);
  });

  it('that runs faster than real time never counts as up', async (context) => {
    needs(context, 'arecord', 'aplay');
    const config = join(import.meta.dirname, 'null.conf');
    const inputs = { rx: { device: 'nowhere', channel: 1 } };
    const chain = startChain(
      context,
      { ...process.env, ALSA_CONFIG_PATH: config },
      { backend: 'alsa', inputs, output: { device: 'nowhere' } },
    );
    for (const who of ['rx', 'output']) {
      expect((await chain.heard(who, 'down')).detail).toContain('faster than real time');
      expect(chain.calls(who, 'up')).toEqual([]);
    }
  });
});

describe.concurrent('a command input', () => {
  it('gives whole samples however its writes are cut, and is started again when it ends', async (context) => {
    const chain = startChain(context, process.env, {
      inputs: { sdr: shell("printf '\\000'; sleep 0.1; printf '\\100\\000\\300'; echo 'no tuner' >&2; exit 3") },
    });
    expect((await chain.heard('sdr', 'down')).detail).toBe('command "sh" ended with status 3: no tuner');
    await chain.heard('sdr', 'down', 2);
    expect([...chain.samples('sdr').subarray(0, 4)]).toEqual([0.5, -0.5, 0.5, -0.5]);
  });

  it('that is slow to start raises nothing, and one that is slow to fail gives its last line', async (context) => {
    const inputs = {
      slow: shell('sleep 3; cat /dev/zero'),
      failing: shell("sleep 3; echo 'connection refused' >&2; exit 1"),
      stuck: shell("echo 'buffering' >&2; head -c 1600 /dev/zero; sleep 600"),
    };
    const chain = startChain(context, process.env, { inputs });
    expect((await chain.heard('failing', 'down')).detail).toBe('command "sh" ended with status 1: connection refused');
    expect((await chain.heard('stuck', 'down')).detail).toMatch(/dead or hung: buffering$/);
    await chain.heard('slow', 'up');
    expect(chain.calls('slow', 'down')).toEqual([]);
  });

  it('that floods standard error is made to wait, while its audio goes on', async (context) => {
    // Unhindered, head would be done at once. Held back, it needs minutes.
    const flood = 'head -c 200000000 /dev/zero >&2; kill $$';
    const chain = startChain(context, process.env, { inputs: { noisy: shell(`(${flood}) & exec cat /dev/zero`) } });
    await until(() => chain.samples('noisy').length > 16 * 8000 || chain.calls('noisy', 'down')[0]);
    expect(chain.calls('noisy', 'down')).toEqual([]);
  });

  it('is reported when it does not exist', async (context) => {
    const chain = startChain(context, process.env, { inputs: { sdr: { command: ['rtl_nothing; echo'], rate: 8000 } } });
    expect((await chain.heard('sdr', 'down')).detail).toBe('command "rtl_nothing; echo" was not found');
  });

  it('is reported when its file is not executable', async (context) => {
    const chain = startChain(context, process.env, {
      inputs: { sdr: { command: [import.meta.filename], rate: 8000 } },
    });
    expect((await chain.heard('sdr', 'down')).detail).toContain('is not executable by this user');
  });

  it('is reported within 2 s when it hangs, and replaced with all that it started', async (context) => {
    const chain = startChain(context, process.env, {
      inputs: { sdr: shell('sleep 600 & head -c 1600 /dev/zero; wait') },
    });
    const up = await chain.heard('sdr', 'up');
    const first = descendants(chain.host.pid);
    expect((await chain.heard('sdr', 'down')).at - up.at).toBeLessThan(2000);
    await chain.heard('sdr', 'up', 2);
    await until(() => !first.some(isRunning));
  });

  it('is held near real time when it writes without pause', async (context) => {
    const chain = startChain(context, process.env, { inputs: { flood: shell('cat /dev/zero') } });
    const up = await chain.heard('flood', 'up');
    await until(() => chain.samples('flood').length > 15 * 8000);
    expect(now() - up.at).toBeGreaterThan(1500);
    expect(chain.calls('flood', 'down')).toEqual([]);
  });

  it('loses samples when it gives fewer than its rate', async (context) => {
    const chain = startChain(context, process.env, { inputs: { slow: { ...node(TICKING), rate: 16000 } } });
    await chain.heard('slow', 'lostSamples');
  });
});

describe.for(BACKENDS)('no child outlives the box (%s)', { concurrent: true }, (backend) => {
  it.for(['closes', 'is killed', 'is killed while its children are stuck'])('when it %s', async (end, context) => {
    const rig = await rigFor(context, backend, ['rx']);
    const inputs = { ...RX, sdr: shell("trap '' TERM HUP PIPE; sleep 600 & cat /dev/zero; wait") };
    const chain = startChain(context, rig.env, { backend, inputs, output: { device: 'rx' } });
    await Promise.all(['rx', 'sdr', 'output'].map((who) => chain.heard(who, 'up')));
    const children = descendants(chain.host.pid);
    expect(children.length).toBeGreaterThanOrEqual(8);
    if (end.includes('stuck')) chain.signalChildren('SIGSTOP');
    if (end === 'closes') chain.order(['close']);
    else chain.host.kill('SIGKILL');
    await chain.ended;
    await until(() => !children.some(isRunning), 3000);
  });
});
