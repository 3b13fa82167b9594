// Shares one device's stream among the inputs that listen to its channels.
import { toFloat } from '../audio/pcm.js';
import { type Closable, superviseDevice } from './device.js';
import type { DeviceSettings, InputListener } from './ports.js';

export interface CaptureUsers {
  inputs: { channel: number; listener: InputListener }[];
  programme?: { link: string; state(fault?: string): void };
}

export function openCapture(settings: DeviceSettings, device: string, { inputs, programme }: CaptureUsers): Closable {
  // An input on a channel that the device lacks is down by itself.
  const isUp: (boolean | undefined)[] = [];
  function down(index: number, reason: string): void {
    if (isUp[index] === false) return;
    isUp[index] = false;
    inputs[index].listener.down(reason);
  }

  const channels = inputs.map(({ channel }) => channel);
  return superviseDevice(
    { type: 'capture', settings, device, channels, link: programme?.link },
    {
      up: () => programme?.state(),
      down(reason) {
        inputs.forEach((_, index) => down(index, reason));
        programme?.state(reason);
      },
      report(report) {
        if (report.type !== 'samples') return;
        inputs.forEach(({ channel, listener }, index) => {
          const pcm = report.channels[index];
          if (!pcm) return down(index, `device "${device}" has no channel ${channel}`);
          if (!isUp[index]) listener.up();
          isUp[index] = true;
          if (report.lostBefore) listener.lostSamples();
          listener.samples(toFloat(pcm), settings.rate);
        });
      },
    },
  );
}
