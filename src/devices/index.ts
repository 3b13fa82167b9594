// Opens every input and the output, each in a supervised process.
import { type CaptureUsers, openCapture } from './capture.js';
import { openCommand } from './command.js';
import type { Closable } from './device.js';
import { newLink, removeLink } from './program-link.js';
import { openOutput } from './output.js';
import type { Air, DeviceSettings, InputListener, InputSource, OutputListener, OutputSettings } from './ports.js';
import { ProgramState } from './program-state.js';
import { STREAM_WINDOW_MS, watchRate } from './rate-watch.js';
import { RelapseWatch } from './relapse-watch.js';
import { watchShortfall } from './shortfall.js';

export { checkBackend, listDevices, workingBackend } from './list.js';

interface ChainOptions {
  settings: DeviceSettings;
  /**
   * `wrongRate` gets the reason while audio comes too fast or too slowly and nothing while it does not, each many
   * times.
   */
  inputs: { source: InputSource; listener: InputListener; wrongRate?(reason?: string): void }[];
  output?: OutputSettings & { listener: OutputListener };
}

/** Whether any of these is a sound card, and so needs a backend. */
export function usesCards(inputs: InputSource[], output?: OutputSettings): boolean {
  return [...inputs, output, output?.program].some((end) => end !== undefined && 'device' in end);
}

const NO_AIR: Air = { play() {}, open() {}, close() {}, discard() {}, release() {}, queuedSeconds: 0 };

/**
 * Never throws for a device's sake: listeners hear of each as it comes up or fails. Audio played while the output is
 * not up is dropped.
 */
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
    const audio = { samples: own.samples.bind(own), lostSamples: own.lostSamples.bind(own) };
    const watched = { ...audio, up, down };
    // A stream that falls behind the clock has only paused, and has lost nothing.
    const listener =
      'url' in source
        ? watchRate(watched, wrongRate, { windowMs: STREAM_WINDOW_MS })
        : watchShortfall(watchRate(watched, wrongRate));
    if ('command' in source) parts.push(openCommand(source, listener));
    else if ('url' in source) parts.push(openCapture(settings, source, { inputs: [{ channel: 1, listener }] }));
    else usersOf(source.device).inputs.push({ channel: source.channel, listener });
  }

  let air = NO_AIR;
  const program = output?.program && newLink(settings, output.program.delayMs);
  if (output) {
    const { listener } = output;
    const { up, down } = watchRelapses(
      (unsteady) => listener.up(unsteady),
      (reason) => listener.down(reason),
    );
    const state = new ProgramState(
      watchRelapses(
        (unsteady) => listener.programUp(unsteady),
        (reason) => listener.programDown(reason),
      ),
      (program?.delayMs ?? 0) / 1000,
    );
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
