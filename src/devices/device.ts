// One supervised process for one direction of one sound card, or for a stream or command in its place.
import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import type { KnownCard } from './card-names.js';
import type { DeviceStateListener } from './ports.js';
import { spawnJob } from './processes.js';
import { AUDIO_FD, type CaptureJob, type DeviceOrder, type DeviceReport, type PlaybackJob } from './protocol.js';
import { type ProcessEvents, Supervisor } from './supervisor.js';

/** What a network holds up comes late but whole, and to reconnect would lose it. The program cannot wait so. */
const STREAM_PAUSE_MS = 20_000;
/** A device that hangs while it opens must not keep the rest closed. */
const LONGEST_TURN_MS = 5000;

export interface Closable {
  close(): Promise<void>;
}

interface DeviceListener extends DeviceStateListener {
  report(report: DeviceReport): void;
  /** A capture has opened a device of so many channels. Returns what is to take its audio. */
  opened?(channels: number): (bytes: Buffer) => void;
}

/** Devices open one at a time. To find one by name PortAudio opens every card, which makes each busy for the others. */
let lastTurn: Promise<void> = Promise.resolve();

/** Calls `begin` when the earlier turns are over. This one lasts until `done` resolves. */
export function takeTurn(begin: () => void, done: Promise<unknown>): void {
  lastTurn = lastTurn.then(async () => {
    let timer: NodeJS.Timeout | undefined;
    begin();
    await Promise.race([done, new Promise((resolve) => (timer = setTimeout(resolve, LONGEST_TURN_MS).unref()))]);
    clearTimeout(timer);
  });
}

/** An order fails only when the process has gone, which the supervisor reports. */
function order(child: ChildProcess | undefined, what: DeviceOrder): void {
  child?.send(what, () => {});
}

function kindOf(job: CaptureJob | PlaybackJob): string {
  if (job.type === 'capture') return job.stream ? 'stream' : 'device';
  return job.command ? 'command' : 'device';
}

export function superviseDevice(
  job: CaptureJob | PlaybackJob,
  listener: DeviceListener,
): Closable & { send(what: DeviceOrder): void } {
  const name = `${kindOf(job)} "${job.device}"`;
  const isStreamInput = job.type === 'capture' && job.stream && !job.program;
  let latest: ChildProcess | undefined;
  let known: KnownCard | undefined;

  function start(events: ProcessEvents): ChildProcess {
    const child = spawnJob({ ...job, known });
    let isOpen = false;
    let endTurn = (): void => {};
    const begin = (): void => order(child, { type: 'begin' });

    function beginTurn(): void {
      events.opening();
      begin();
    }

    function opened(channels: number): void {
      isOpen = true;
      endTurn();
      const take = listener.opened?.(channels);
      (child.stdio[AUDIO_FD] as Readable | null)?.on('data', (bytes: Buffer) => {
        if (events.flowing()) take?.(bytes);
      });
    }

    child.stdio?.[AUDIO_FD]?.on('error', (error) => events.failed(`${name}: ${error.message}`));
    child.once('exit', () => endTurn());
    child.on('message', (report: DeviceReport) => {
      switch (report.type) {
        case 'waiting':
          if (child.exitCode !== null || child.signalCode !== null) return;
          events.queued();
          return takeTurn(beginTurn, new Promise<void>((resolve) => (endTurn = resolve)));
        case 'opening':
          return events.opening();
        case 'opened':
          known = report.known;
          return opened(report.channels);
        case 'missing':
          endTurn();
          return events.refused(`${name}: ${report.reason}`, begin);
        case 'failed':
          return events[isOpen ? 'failed' : 'refused'](`${name}: ${report.reason}`);
        default:
          if (events.flowing()) listener.report(report);
      }
    });
    latest = child;
    return child;
  }

  const supervisor = new Supervisor({
    name,
    // ALSA complains of every device that it defines and this machine lacks.
    isQuotable: false,
    pauseMs: isStreamInput ? STREAM_PAUSE_MS : undefined,
    listener,
    start,
  });
  return { send: (what) => order(latest, what), close: () => supervisor.close() };
}
