// Opens every input and the output, each in a supervised process.
import { type CaptureUsers, openCapture } from './capture.js';
import { openCommand } from './command.js';
import type { Closable } from './device.js';
import { newLink, removeLink } from './programme-link.js';
import { openOutput } from './output.js';
import type { Air, DeviceSettings, InputListener, InputSource, OutputListener, OutputSettings } from './ports.js';
import { watchRate } from './rate-watch.js';
import { RelapseWatch } from './relapse-watch.js';
import { watchShortfall } from './shortfall.js';

export { checkBackend, listDevices, workingBackend } from './list.js';

interface ChainOptions {
  settings: DeviceSettings;
  /** `wrongRate` gets the reason while audio comes too fast or too slowly and nothing while it does not, each many times. */
  inputs: { source: InputSource; listener: InputListener; wrongRate?(reason?: string): void }[];
  output?: OutputSettings & { listener: OutputListener };
}

const NO_AIR: Air = { play() {}, discard() {}, release() {}, queuedSeconds: 0 };

/** Never throws for a device's sake: listeners hear of each as it comes up or fails. Audio played while the output is not up is dropped. */
export function openAudioChain({ settings, inputs, output }: ChainOptions): Closable & { air: Air } {
  const parts: Closable[] = [];
  const devices = new Map<string, CaptureUsers>();
  function usersOf(device: string): CaptureUsers {
    const users = devices.get(device) ?? { inputs: [] };
    devices.set(device, users);
    return users;
  }

  function watchRelapses(up: (unsteady: boolean) => void, down: (reason: string) => void): RelapseWatch {
    const watch = new RelapseWatch(up, down);
    parts.push(watch);
    return watch;
  }

  for (const { source, listener: own, wrongRate = () => {} } of inputs) {
    const { up, down } = watchRelapses(
      (unsteady) => own.up(unsteady),
      (reason) => own.down(reason),
    );
    const audio = { samples: own.samples.bind(own), lostSamples: () => own.lostSamples() };
    const listener = watchShortfall(watchRate({ ...audio, up, down }, wrongRate));
    if ('command' in source) parts.push(openCommand(source, listener));
    else usersOf(source.device).inputs.push({ channel: source.channel, listener });
  }

  let air = NO_AIR;
  const programme = output?.programme && newLink(settings, output.programme.delayMs);
  if (output) {
    const { listener } = output;
    const { up, down } = watchRelapses(
      (unsteady) => listener.up(unsteady),
      (reason) => listener.down(reason),
    );
    const state = programmeState(
      watchRelapses(
        (unsteady) => listener.programmeUp(unsteady),
        (reason) => listener.programmeDown(reason),
      ),
    );
    const source = output.programme?.device;
    if (programme && source) usersOf(source).programme = { link: programme, state: state.input };
    const opened = openOutput(
      { type: 'playback', settings, device: output.device, programme },
      { up, down, link: state.link },
    );
    parts.push(opened);
    air = opened.air;
  }
  for (const [device, users] of devices) parts.push(openCapture(settings, device, users));

  return {
    air,
    async close() {
      await Promise.all(parts.map((part) => part.close()));
      if (programme) removeLink(programme.link);
    },
  };
}

/** The programme is up while its input flows and the output's process can take it. Each is told its fault, or none. */
function programmeState(programme: RelapseWatch): Record<'input' | 'link', (fault?: string) => void> {
  const faults: { input?: string; link?: string } = {};
  let inputKnown = false;
  let isUp: boolean | undefined;
  function update(part: 'input' | 'link', partFault?: string): void {
    faults[part] = partFault;
    inputKnown ||= part === 'input';
    const fault = faults.input ?? faults.link;
    if (!inputKnown || isUp === (fault === undefined)) return;
    isUp = fault === undefined;
    if (fault === undefined) programme.up();
    else programme.down(fault);
  }
  return { input: (fault) => update('input', fault), link: (fault) => update('link', fault) };
}
