// One supervised process for one direction of one sound card.
import type { CaptureJob, PlaybackOrder, PlaybackJob, DeviceReport } from './protocol.js';
import { spawnJob } from './processes.js';
import { Supervisor } from './supervisor.js';

const OPEN_MS = 3400;

export interface Closable {
  close(): Promise<void>;
}

interface DeviceListener {
  up(): void;
  down(reason: string): void;
  report(report: DeviceReport): void;
}

export function superviseDevice(
  job: CaptureJob | PlaybackJob,
  listener: DeviceListener,
): Closable & { send(order: PlaybackOrder): void } {
  let send: (order: PlaybackOrder) => void = () => {};
  const supervisor = new Supervisor({
    name: `device "${job.device}"`,
    openMs: OPEN_MS,
    up: () => listener.up(),
    down: (reason) => listener.down(reason),
    start(events) {
      const child = spawnJob(job);
      // An order fails only when the process has gone, which the supervisor reports.
      send = (order) => child.send(order, () => {});
      child.on('message', (report: DeviceReport) => {
        if (report.type === 'opening') events.opening();
        else if (report.type === 'failed') events.failed(`device "${job.device}": ${report.reason}`);
        else if (events.flowing()) listener.report(report);
      });
      return child;
    },
  });
  return { send: (order) => send(order), close: () => supervisor.close() };
}
