// One supervised process for one direction of one sound card.
import type { CaptureJob, Order, PlaybackJob, Report } from './messages.js';
import { spawnJob } from './processes.js';
import { Supervisor } from './supervisor.js';

const OPEN_MS = 3400;

export interface Closable {
  close(): Promise<void>;
}

interface DeviceListener {
  up(): void;
  down(reason: string): void;
  report(report: Report): void;
}

export function superviseDevice(
  job: CaptureJob | PlaybackJob,
  listener: DeviceListener,
): Closable & { send(order: Order): void } {
  let send: (order: Order) => void = () => {};
  const supervisor = new Supervisor({
    name: `device "${job.device}"`,
    openMs: OPEN_MS,
    up: () => listener.up(),
    down: (reason) => listener.down(reason),
    start(run) {
      const child = spawnJob(job);
      // An order fails only when the process has gone, which the supervisor reports.
      send = (order) => child.send(order, () => {});
      child.on('message', (report: Report) => {
        if (report.type === 'opening') run.opening();
        else if (report.type === 'failed') run.failed(`device "${job.device}": ${report.reason}`);
        else if (run.flowing()) listener.report(report);
      });
      return child;
    },
  });
  return { send: (order) => send(order), close: () => supervisor.close() };
}
