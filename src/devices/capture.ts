// Shares one device's stream among the inputs that listen to its channels.
import { FULL_SCALE } from '../audio/pcm.js';
import { type Closable, superviseDevice } from './device.js';
import type { AudioOrigin, DeviceSettings, InputListener } from './ports.js';
import type { ProgramLink } from './protocol.js';
import { frameReader } from './raw-stream.js';

export interface CaptureUsers {
  inputs: { channel: number; listener: InputListener }[];
  program?: { link: ProgramLink; state(fault?: string): void };
}

/** Lent to each listener in turn. New arrays would make a megabyte of garbage a second. */
let lent = new Float32Array(0);

function oneChannel(frames: Int16Array, index: number, channels: number): Float32Array {
  const length = frames.length / channels;
  if (lent.length < length) lent = new Float32Array(length);
  const samples = lent.subarray(0, length);
  const scale = 1 / FULL_SCALE;
  for (let frame = 0; frame < samples.length; frame++) samples[frame] = frames[frame * channels + index] * scale;
  return samples;
}

export function openCapture(
  settings: DeviceSettings,
  origin: AudioOrigin,
  { inputs, program }: CaptureUsers,
): Closable {
  // The rest of a URL may be a secret.
  const device = 'url' in origin ? new URL(origin.url).host : origin.device;
  const stream = 'url' in origin ? { url: origin.url, channels: program ? 2 : 1 } : undefined;
  // An input on a channel that the device lacks is down by itself.
  const isUp: (boolean | undefined)[] = [];
  function down(index: number, reason: string): void {
    if (isUp[index] === false) return;
    isUp[index] = false;
    inputs[index].listener.down(reason);
  }

  function share(frames: Int16Array, deviceChannels: number): void {
    if (frames.length === 0) return;
    inputs.forEach(({ channel, listener }, index) => {
      if (channel > deviceChannels) return down(index, `device "${device}" has no channel ${channel}`);
      if (!isUp[index]) listener.up();
      isUp[index] = true;
      listener.samples(oneChannel(frames, index, inputs.length), settings.rate);
    });
  }

  const channels = inputs.map(({ channel }) => channel);
  return superviseDevice(
    { type: 'capture', settings, device, stream, channels, program: program?.link },
    {
      up: () => program?.state(),
      down(reason) {
        inputs.forEach((_, index) => down(index, reason));
        program?.state(reason);
      },
      opened(deviceChannels) {
        const frames = frameReader(inputs.length);
        return (bytes) => share(frames(bytes), deviceChannels);
      },
      report(report) {
        if (report.type !== 'lost') return;
        for (const [index, { listener }] of inputs.entries()) {
          if (isUp[index] !== false) listener.lostSamples(report.isLong);
        }
      },
    },
  );
}
