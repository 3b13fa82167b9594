// Opens every input and the output, each in a supervised process.
import { type CaptureUsers, openCapture } from './capture.js';
import { openCommand } from './command.js';
import type { Closable } from './device.js';
import { FlapWatch } from './flap-watch.js';
import { newLink, removeLink } from './program-link.js';
import { openOutput } from './output.js';
import type {
  Air,
  DeviceSettings,
  DeviceStateListener,
  InputListener,
  InputSource,
  OutputListener,
  OutputSettings,
} from './ports.js';
import { ProgramState } from './program-state.js';
import { watchTiming } from './timing-watch.js';

export { checkBackend, listDevices, workingBackend } from './list.js';

interface ChainOptions {
  settings: DeviceSettings;
  /** `wrongRate` is called many times: with the reason while audio comes too fast or too slowly, and else without. */
  inputs: { source: InputSource; listener: InputListener; wrongRate?(reason?: string): void }[];
  output?: OutputSettings & { listener: OutputListener };
}

/** Whether any of these is a sound card, and so needs a backend. */
export function usesCards(inputs: InputSource[], output?: OutputSettings): boolean {
  return [...inputs, output, output?.program].some((end) => end !== undefined && 'device' in end);
}

const NO_AIR: Air = { play() {}, open() {}, close() {}, discard() {}, release() {}, queuedSeconds: 0 };

/** Never throws: listeners hear of each device as it comes up or fails. What is played to a dead output is dropped. */
export function openAudioChain({ settings, inputs, output }: ChainOptions): Closable & { air: Air } {
  const parts: Closable[] = [];
  const devices = new Map<string, CaptureUsers>();
  function usersOf(device: string): CaptureUsers {
    const users = devices.get(device) ?? { inputs: [] };
    devices.set(device, users);
    return users;
  }

  function watchFlapping(listener: DeviceStateListener): FlapWatch {
    const watch = new FlapWatch(listener);
    parts.push(watch);
    return watch;
  }

  for (const { source, listener: own, wrongRate = () => {} } of inputs) {
    const { up, down } = watchFlapping(own);
    const watched = { up, down, samples: own.samples.bind(own), lostSamples: own.lostSamples.bind(own) };
    const listener = watchTiming(watched, wrongRate, 'url' in source);
    if ('command' in source) parts.push(openCommand(source, listener));
    else if ('url' in source) parts.push(openCapture(settings, source, { inputs: [{ channel: 1, listener }] }));
    else usersOf(source.device).inputs.push({ channel: source.channel, listener });
  }

  let air = NO_AIR;
  const program = output?.program && newLink(settings, output.program.delayMs);
  if (output) {
    const { listener } = output;
    const { up, down } = watchFlapping(listener);
    const programWatch = watchFlapping({
      up: (unsteady) => listener.programUp(unsteady),
      down: (reason) => listener.programDown(reason),
    });
    const state = new ProgramState(programWatch, (program?.delayMs ?? 0) / 1000);
    if (program && output.program) {
      const user = { link: program, state: state.inputState };
      if ('device' in output.program) usersOf(output.program.device).program = user;
      else parts.push(openCapture(settings, output.program, { inputs: [], program: user }));
    }
    const target =
      'device' in output ? { device: output.device } : { device: output.command[0], command: output.command };
    const opened = openOutput(
      { type: 'playback', settings, ...target, program },
      {
        up,
        down(reason) {
          state.outputDown();
          down(reason);
        },
        reading(reading, linkFault) {
          state.reading(reading, linkFault);
          listener.reading?.(reading);
        },
      },
    );
    parts.push(opened);
    air = opened.air;
  }
  for (const [device, users] of devices) parts.push(openCapture(settings, { device }, users));

  return {
    air,
    async close() {
      await Promise.all(parts.map((part) => part.close()));
      if (program) removeLink(program.link);
    },
  };
}
