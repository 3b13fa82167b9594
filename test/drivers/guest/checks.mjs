// Card 0 is an HDA card with an input and an output. Cards 2 to 4, RX, STUDIO and AIR, are cables from device 0 to
// device 1.
// USB cards have an output only, and run only at 48000 Hz.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterCheck, heldBelow, loadDriver, plug, start, unplug, until } from './machine.mjs';
import { endec, startBox, startChain } from './product.mjs';

/** A low rate and long buffers are the least work to emulate. */
const RATE = 16000;
const RAW = ['-q', '-t', 'raw', '-f', 'S16_LE', '-c', '2', '-r', String(RATE), '--buffer-time=2000000'];
const USB_NAMES = { portaudio: 'QEMU USB Audio: - (hw:1,0)', alsa: 'plughw:CARD=Audio,DEV=0' };
const devices = (backend) => ({ backend, rate: RATE, buffer: RATE / 8 });
const held = () => heldBelow(process.pid);

async function hold(tool, card, device, file) {
  const holder = start([tool, ...RAW, '-D', `plughw:${card},${device}`, file]);
  const status = `/proc/asound/${card}/pcm${device}${tool === 'aplay' ? 'p' : 'c'}/sub0/status`;
  await until(`${tool} to run`, () => readFileSync(status, 'utf8').includes('RUNNING'));
  return holder;
}

function kernelField(stream, file, name) {
  const [, card, pcm] = /^pcmC(\d+)D(\w+)$/.exec(stream);
  const text = readFileSync(`/proc/asound/card${card}/pcm${pcm}/sub0/${file}`, 'utf8');
  return Number(new RegExp(`${name} *: (.*)`).exec(text)[1]);
}

/** arecord and aplay move one whole period at a time, so they need only two. */
const LEAST_PERIODS = { portaudio: 3, alsa: 2 };

async function expectRoomy(chain, backend) {
  await chain.output.works();
  await chain.input.works();
  const streams = held();
  const startTimes = () => streams.map((stream) => kernelField(stream, 'status', 'trigger_time'));
  const started = startTimes();
  await sleep(4000);
  for (const stream of streams) {
    const [period, buffer] = ['period_size', 'buffer_size'].map((name) => kernelField(stream, 'hw_params', name));
    assert.ok(
      Math.round(buffer / period) >= LEAST_PERIODS[backend],
      `${stream} has ${buffer} frames in periods of ${period}`,
    );
  }
  // After an overflow or underflow, a stream is started anew.
  assert.deepEqual(startTimes(), started);
  await chain.close();
}

async function plugForCheck(port) {
  afterCheck(() => unplug(port));
  return plug(port);
}

export const CHECKS = {
  async 'gives each stream enough periods in its buffer, and loses no samples'(backend) {
    await plugForCheck(1);
    for (const [device, output] of [
      ['plughw:Intel', 'plughw:Audio'],
      ['hw:RX,1', 'hw:Intel'],
    ]) {
      const chain = startChain({ backend, input: { device }, output });
      await expectRoomy(chain, backend);
    }
  },

  async 'finds room for enough periods on a card with little memory'(backend) {
    for (const model of ['ice1712', 'uda1341']) {
      loadDriver('snd-dummy', 'index=5', `model=${model}`);
      const chain = startChain({ backend, input: { device: 'plughw:Dummy' }, output: 'plughw:Dummy' });
      await expectRoomy(chain, backend).finally(async () => {
        await chain.close();
        execFileSync('rmmod', ['snd-dummy']);
      });
    }
  },

  async 'holds only the named cards, one of them both ways, while others are busy or probed'(backend) {
    const holder = await hold('arecord', 'STUDIO', 1, '/dev/null');
    const box = startBox({
      inputs: [
        { name: 'lp1', device: 'Loopback: PCM (hw:2,1)' },
        { name: 'nwr', device: 'plughw:CARD=Intel,DEV=0' },
      ],
      output: { device: 'HDA Intel: Generic Analog', program: 'hw:STUDIO,1' },
      devices: devices(backend),
    });
    const named = ['pcmC0D0c', 'pcmC0D0p', 'pcmC2D1c', 'pcmC3D1c'];
    await box.event({ what: 'start' });
    const probe =
      'for card in 0,0 2,0 2,1 3,0 4,0 4,1; do true < /dev/snd/pcmC${card%,*}D${card#*,}c; done 2>/dev/null';
    const prober = start(['sh', '-c', `while sleep 1; do ${probe}; done`]);
    const everHeld = new Set();
    const watch = setInterval(() => heldBelow(box.pid).forEach((file) => everHeld.add(file)), 2000);
    afterCheck(() => clearInterval(watch));
    await box.event({ type: 'ready' });
    const busy = await box.event({ kind: 'programme-down' });
    assert.match(busy.reason, new RegExp(`busy: arecord \\(process ${holder.pid}\\)`));
    assert.deepEqual([...box.matching({ kind: 'input-down' }), ...box.matching({ kind: 'output-down' })], []);
    await Promise.all([holder.stop(), prober.stop()]);
    await box.event({ kind: 'programme-down', state: 'cleared' });
    assert.deepEqual(heldBelow(box.pid), named);
    assert.deepEqual(
      [...everHeld].filter((file) => !named.includes(file)),
      [],
    );
  },

  async 'opens a name from asound.conf, and names the busy cards when it cannot'(backend) {
    const holder = await hold('arecord', 'RX', 1, '/dev/null');
    const { input } = startChain({ backend, rate: RATE, input: { device: 'rx1' } });
    assert.match(await input.fails(), /CARD=RX,DEV=1, held by arecord/);
    await holder.stop();
    await input.works();
    assert.deepEqual(held(), ['pcmC2D1c']);
  },

  async 'follows a USB card that comes back under another number'(backend) {
    assert.equal(await plugForCheck(1), 1);
    const { output } = startChain({ backend, output: USB_NAMES[backend] });
    await output.works();
    await unplug(1);
    assert.match(await output.fails(), /unplugged/);
    await until('the card to be let go', () => !readFileSync('/proc/asound/devices', 'utf8').includes('[ 1'));
    loadDriver('snd-dummy', 'index=1');
    afterCheck(() => execFileSync('rmmod', ['snd-dummy']));
    assert.equal(await plug(1), 5);
    await output.works();
    assert.deepEqual(held(), ['pcmC5D0p']);
  },

  async 'does not take a twin that has come back with its number and ID'(backend) {
    assert.deepEqual([await plugForCheck(1), await plugForCheck(2)], [1, 5]);
    const { output } = startChain({ backend, output: USB_NAMES[backend] });
    await output.works();
    await unplug(2);
    await unplug(1);
    await output.fails();
    assert.equal(await plug(2), 1);
    // Time for several tries.
    await sleep(12_000);
    assert.deepEqual([output.isUp, held()], [false, []]);
    assert.equal(await plug(1), 5);
    await output.works();
    assert.deepEqual(held(), ['pcmC5D0p']);
  },

  async 'explains a rate or channels that a card refuses, and converts under its plughw name'(backend) {
    await plugForCheck(1);
    const raw = startChain({ backend, rate: 44100, output: 'hw:Audio', input: { device: 'hw:Intel', channel: 3 } });
    assert.match(await raw.output.fails(), /cannot run at 44100 Hz.*plughw/);
    assert.match(await raw.input.fails(), /has no channel 3|does not take 4 channels/);
    await raw.close();
    const converted = startChain({
      backend,
      rate: 44100,
      output: 'plughw:Audio',
      input: { device: 'plughw:Intel', channel: 3 },
    });
    await converted.output.works();
    assert.match(await converted.input.fails(), /has no channel 3/);
  },

  async 'relays a DMO from card to card, as multimon-ng reads it'(backend) {
    const fields = ['--event', 'DMO', '--locations', '016001', '--duration', '15m', '--sender', 'KAAA/FM'];
    assert.equal(endec('encode', ...fields, '--rate', String(RATE), '-o', '/tmp/dmo.wav').status, 0);
    execFileSync('sox', ['/tmp/dmo.wav', '-c', '2', '/tmp/dmo.raw', 'pad', '2', '2']);
    const box = startBox({
      inputs: [{ name: 'lp1', device: 'plughw:CARD=RX,DEV=1' }],
      output: { device: 'plughw:CARD=AIR,DEV=0' },
      devices: devices(backend),
      rules: [{ events: ['DMO'], action: 'auto' }],
    });
    await box.event({ type: 'ready' });
    const recorder = await hold('arecord', 'AIR', 1, '/tmp/air.raw');
    await hold('aplay', 'RX', 0, '/tmp/dmo.raw');
    const heard = await box.event({ type: 'header', validation: 'valid' });
    await box.event({ type: 'transmit', phase: 'end' });
    await sleep(3000);
    await recorder.stop();
    const air = `/results/air-${backend}.raw`;
    const recorded = ['-r', String(RATE), '-c', '2', '-b', '16', '-e', 'signed', '/tmp/air.raw'];
    execFileSync('sox', ['-R', ...recorded, '-r', '22050', air, 'remix', '1']);
    const decoded = execFileSync('multimon-ng', ['-q', '-a', 'EAS', '-t', 'raw', air], { encoding: 'latin1' });
    assert.ok(decoded.includes(heard.header.replace('KAAA/FM', 'KXXX/FM')), `multimon-ng read: ${decoded}`);
    assert.match(decoded, /NNNN/);
  },

  async 'lists one line a card, and meters the channel that has a tone'(backend) {
    execFileSync('sox', [
      '-n',
      '-r',
      String(RATE),
      '-b',
      '16',
      '-e',
      'signed',
      '/tmp/tone.raw',
      ...'synth 120 sine 440 gain -12 remix 0 1'.split(' '),
    ]);
    await hold('aplay', 'RX', 0, '/tmp/tone.raw');
    const table = endec('devices', '--backend', backend).stdout;
    console.log(table.trimEnd());
    const names = table
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) => line.split(/ +/)[2]);
    assert.deepEqual(names, [...['Intel', 'RX', 'STUDIO', 'AIR'].map((id) => `plughw:CARD=${id},DEV=0`), 'rx1']);
    assert.match(table, /CARD=RX,DEV=0 .*output busy: aplay/);
    const { stdout } = endec('meter', '--backend', backend, '--for', '4s', 'hw:RX,1', 'hw:Intel');
    const last = stdout.trimEnd().split('\n\n').at(-1);
    console.log(last);
    assert.match(last, /RX,DEV=1\n.*1 .*silent\n.*2 .*-1[12]\.\d dBFS +good\n.*Intel,DEV=0\n.*silent\n.*silent$/);
  },
};
