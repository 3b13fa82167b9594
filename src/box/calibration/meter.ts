// Live levels of sound cards' inputs, to tell which is which and to set their gain before there is a station.yaml.
import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_DEVICES } from '../../config/audio.js';
import { checkBackend, openAudioChain, workingBackend } from '../../devices/index.js';
import { type InputDevice, inputDevices } from '../../devices/list.js';
import type { Backend, InputListener } from '../../devices/ports.js';
import { ChannelMeter } from './channel-meter.js';

export interface MeterOptions {
  /** None means every input. */
  devices: string[];
  backend?: Backend;
  everyMs: number;
  /** Counted from when every device has either opened or failed. */
  forMs: number;
  signal: AbortSignal;
  show(lines: string[]): void;
}

class MeteredChannel implements InputListener {
  readonly meter = new ChannelMeter();
  isUp = false;
  hasWorked = false;
  fault?: string;

  samples(samples: Float32Array): void {
    this.meter.push(samples, performance.now());
  }

  up(): void {
    this.isUp = true;
    this.hasWorked = true;
  }

  down(reason: string): void {
    this.isUp = false;
    this.fault = reason;
  }

  /** A gap does not change a level. */
  lostSamples(): void {}
}

/** Channels that the device turns out to lack are down, and are left out. */
function linesOf({ name }: InputDevice, channels: MeteredChannel[]): string[] {
  const [first] = channels;
  if (!first.isUp) return [name, `  ${first.fault ?? 'opening'}`];
  const readings = channels.flatMap(({ isUp, meter }, index) =>
    isUp ? `  channel ${String(index + 1).padEnd(2)} ${meter.read(performance.now())}` : [],
  );
  return [name, ...readings];
}

/** Rejects if no device gave any audio. */
export async function meter({ everyMs, forMs, signal, show, ...options }: MeterOptions): Promise<void> {
  if (options.backend) await checkBackend(options.backend);
  const backend = options.backend ?? (await workingBackend());
  const devices = await inputDevices(backend, options.devices);
  if (devices.length === 0) throw new Error('no sound card has an input. "endec devices --all" lists what there is.');
  const channels = devices.map((device) => Array.from({ length: device.channels }, () => new MeteredChannel()));
  const chain = openAudioChain({
    settings: { ...DEFAULT_DEVICES, backend },
    inputs: devices.flatMap(({ name }, index) =>
      channels[index].map((listener, channel) => ({ source: { device: name, channel: channel + 1 }, listener })),
    ),
  });

  const firsts = channels.map(([first]) => first);
  let endMs = Infinity;
  while (!signal.aborted && performance.now() < endMs) {
    await sleep(everyMs);
    show(devices.flatMap((device, index) => linesOf(device, channels[index])));
    const isSettled = firsts.every(({ isUp, fault }) => isUp || fault !== undefined);
    if (isSettled) endMs = Math.min(endMs, performance.now() + forMs);
  }
  await chain.close();
  const fault = firsts.find(({ fault }) => fault)?.fault;
  if (fault && !firsts.some(({ hasWorked }) => hasWorked)) throw new Error(fault);
}
