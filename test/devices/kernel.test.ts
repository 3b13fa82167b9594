// Names, proof and listing, on copies of what Linux shows in /proc and /sys. "npm run drivers" tries the real ones.
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { claimDevice } from '../../src/devices/child/claim.js';
import { listAll } from '../../src/devices/child/list-all.js';
import { KernelCards } from '../../src/devices/kernel-cards.js';
import { deviceTable } from '../../src/devices/listing.js';
import { scratch } from '../support/cli.js';

const BOARD = { id: 'PCH', model: 'HDA Intel PCH', socket: 'pci', devices: ['ALC892 Analog', 'ALC892 Digital'] };
const CODEC = { id: 'CODEC', model: 'USB Audio CODEC', socket: 'usb-1', devices: ['USB Audio'] };
const IDENTICAL = { ...CODEC, id: 'CODEC_1', socket: 'usb-2' };
const WEBCAM = { id: 'Cam', model: 'Webcam', socket: 'usb-3', devices: ['USB Audio'] };

/** Cards are numbered by their place in the list. */
function machine(...firstCards) {
  const root = scratch();
  function made(path) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  }
  const write = (path, text) => writeFileSync(made(path), text);
  const kernel = new KernelCards(root);
  const box = {
    kernel,
    write,
    claim: (name, known?) => claimDevice(name, 'input', known, kernel),
    opens: (pid, fd, file) => symlinkSync(`/dev/snd/${file}`, made(`proc/${pid}/fd/${fd}`)),
    holds(stream, pid, name) {
      write(`proc/asound/${stream}/sub0/status`, `state: RUNNING\nowner_pid   : ${pid + 1}\n`);
      for (const id of [pid, pid + 1]) write(`proc/${id}/status`, `Name:\t${name}\nTgid:\t${pid}\nPPid:\t1\n`);
    },
    plugIn(...cards) {
      rmSync(join(root, 'sys'), { recursive: true, force: true });
      const cardLine = ({ id, model }, card) =>
        ` ${card} [${id.padEnd(15)}]: Driver - ${model}\n     ${model} at irq 9\n`;
      const deviceLines = ({ devices }, card) =>
        devices.map((name, device) => `0${card}-0${device}: ${name} : ${name} : playback 1 : capture 1\n`);
      write('proc/asound/cards', cards.map(cardLine).join(''));
      write('proc/asound/pcm', cards.flatMap(deviceLines).join(''));
      cards.forEach(({ socket }, card) => {
        write(`sys/devices/${socket}/uevent`, '');
        symlinkSync(join(root, 'sys/devices', socket), made(`sys/class/sound/card${card}/device`));
      });
    },
  };
  box.plugIn(...firstCards);
  return box;
}

describe('a name', () => {
  it.for([
    ['plughw:CARD=CODEC,DEV=0', 'plughw:1,0,-1'],
    ['hw:CODEC', 'hw:1,0,-1'],
    ['hw:0,1', 'hw:0,1,-1'],
    ['hw:DEV=1,CARD="PCH",SUBDEV=2', 'hw:0,1,2'],
    ['USB Audio CODEC: - (hw:1,0)', 'hw:1,0,-1'],
    ['USB Audio CODEC: -', 'hw:1,0,-1'],
    ['HDA Intel PCH: ALC892 Digital', 'hw:0,1,-1'],
    ['rx1', 'rx1'],
    ['dsnoop:CARD=CODEC,DEV=0', 'dsnoop:CARD=CODEC,DEV=0'],
  ])('%s opens %s', async ([name, address]) => {
    expect((await machine(BOARD, CODEC).claim(name)).address).toBe(address);
  });

  it.for(['hw:CODE', 'hw:CODEC,1', 'USB Audio CODEC: - (hw:0,0)', 'HDA Intel PCH: Digital', 'HDA Intel PCH: -'])(
    '%s is refused, with what there is',
    (name) => expect(machine(BOARD, CODEC).claim(name)).rejects.toThrow(/not found.*plughw:CARD=CODEC,DEV=0/),
  );

  it('that fits identical cards means neither, even while one is busy', async () => {
    const box = machine(CODEC, IDENTICAL);
    box.holds('card0/pcm0c', 70, 'arecord');
    await expect(box.claim('USB Audio CODEC: -')).rejects.toThrow(/more than one card.*CODEC,DEV=0 or .*CODEC_1/);
  });

  it.for(['hw:1,0', 'USB Audio CODEC: - (hw:1,0)'])('%s follows its card to another number', async (name) => {
    const box = machine(BOARD, CODEC);
    const { known } = await box.claim(name);
    box.plugIn(BOARD, WEBCAM);
    await expect(box.claim(name, known)).rejects.toThrow('not found');
    box.plugIn(BOARD, WEBCAM, CODEC);
    expect((await box.claim(name, known)).address).toBe('hw:2,0,-1');
  });

  it('follows a card to another socket, unless there was an identical one', async () => {
    const box = machine(CODEC);
    const alone = await box.claim('hw:CODEC');
    box.plugIn(CODEC, IDENTICAL);
    const oneOfTwo = await box.claim('hw:CODEC');
    box.plugIn({ ...IDENTICAL, id: 'CODEC' });
    expect((await box.claim('hw:CODEC', alone.known)).address).toBe('hw:0,0,-1');
    await expect(box.claim('hw:CODEC', oneOfTwo.known)).rejects.toThrow('same socket');
    box.plugIn({ ...IDENTICAL, id: 'CODEC' }, { ...CODEC, id: 'CODEC_1' });
    expect((await box.claim('hw:CODEC', oneOfTwo.known)).address).toBe('hw:1,0,-1');
  });
});

describe('a stream', () => {
  it('counts only once its process holds that card and no other', async () => {
    const box = machine(BOARD, CODEC);
    const claim = await box.claim('hw:CODEC');
    box.opens(50, 3, 'controlC1');
    expect(claim.isHeldBy(50)).toBe(false);
    box.opens(50, 4, 'pcmC1D0c');
    expect(claim.isHeldBy(50)).toBe(true);
    box.opens(60, 4, 'pcmC0D0c');
    expect(() => claim.isHeldBy(60)).toThrow('pcmC0D0c was opened in place of pcmC1D0c');
  });

  it('is refused if another card took the number between the look-up and the opening', async () => {
    const box = machine(BOARD, CODEC);
    const claim = await box.claim('hw:CODEC');
    box.plugIn(BOARD, WEBCAM, CODEC);
    box.opens(50, 4, 'pcmC1D0c');
    expect(() => claim.isHeldBy(50)).toThrow('in place of pcmC2D0c');
  });

  it('waits out a probe, and names a program that stays', async () => {
    const box = machine(CODEC);
    box.holds('card0/pcm0c', 70, 'pipewire');
    await expect(box.claim('hw:CODEC')).rejects.toThrow('it is busy: pipewire (process 70) has it open');
    expect((await box.claim('rx1')).explain('no')).toContain('CARD=CODEC,DEV=0, held by pipewire (process 70)');
    const waiting = box.claim('hw:CODEC');
    box.write('proc/asound/card0/pcm0c/sub0/status', 'closed\n');
    expect((await waiting).address).toBe('hw:0,0,-1');
  });

  it("has the hardware's channels, not its converter's", async () => {
    const box = machine(CODEC);
    box.write('proc/asound/card0/pcm0c/sub0/hw_params', 'format: S16_LE\nchannels: 2\nrate: 48000 (48000/1)\n');
    expect((await box.claim('plughw:CODEC')).channels).toBe(2);
  });
});

it('the list has a line for each card and each name of our own, and the rest only when asked', () => {
  const box = machine(BOARD, CODEC, IDENTICAL);
  box.holds('card1/pcm0p', 70, 'endec playback');
  const names = [
    'default',
    'front:CARD=PCH,DEV=0',
    'hw:CARD=PCH,DEV=0',
    'USB Audio CODEC: - (hw:1,0)',
    'lavrate',
    'rx1',
  ];
  const devices = listAll({ list: () => names.map((name) => ({ name, inputs: true, outputs: false })) }, box.kernel);
  expect(deviceTable(devices, false)).toEqual([
    ' IN  OUT  NAME',
    'yes  yes  plughw:CARD=PCH,DEV=0      # HDA Intel PCH: ALC892 Analog; free; also DEV=1 (in and out)',
    expect.stringMatching(/ plughw:CARD=CODEC,DEV=0 .*; output busy: endec \(process 70\);.*can swap/),
    expect.stringMatching(/ plughw:CARD=CODEC_1,DEV=0 .*; free;.*can swap/),
    'yes    -  rx1',
  ]);
  expect(deviceTable(devices, true).join('\n')).toMatch(/PCH,DEV=1 [^]*default\n.*front:[^]*lavrate/);
});

it('names who holds the one subdevice that was asked for, and reads the buffer of our own', async () => {
  const box = machine(CODEC);
  box.holds('card0/pcm0c', 700, 'arecord');
  box.write('proc/asound/card0/pcm0c/sub0/hw_params', 'period_size: 1\nbuffer_size: 2\n');
  box.write('proc/asound/card0/pcm0c/sub1/status', 'closed\n');
  await expect(box.claim('hw:CODEC,0,0')).rejects.toThrow('arecord (process 700)');
  const claim = await box.claim('hw:CODEC,0,1');
  box.write('proc/asound/card0/pcm0c/sub1/status', `state: PREPARED\nowner_pid   : ${process.pid}\n`);
  box.write('proc/asound/card0/pcm0c/sub1/hw_params', 'period_size: 960\nbuffer_size: 2880\n');
  box.write(`proc/${process.pid}/status`, `Tgid:\t${process.pid}\n`);
  expect(claim.buffer).toEqual({ period: 960, size: 2880 });
});

it('does not show the channels that a converter claims', () => {
  expect(deviceTable([{ name: 'rx1', inputs: 128, outputs: 2 }], false)[1]).toBe('yes    2  rx1');
});
