// Passes audio to the output, and records it as it leaves the device: without what was cut, and with the waits.
import type { Air } from '../../devices/ports.js';
import type { RecordingWriter } from '../../journal/journal.js';
import { SECOND_MS } from '../../same/time.js';
import { SimulatedAir } from './simulated.js';

export class Aircheck implements Air {
  private readonly shadow: SimulatedAir;
  private recording?: RecordingWriter;
  private lastMs?: number;

  constructor(
    private readonly air: Air,
    private readonly rate: number,
  ) {
    this.shadow = new SimulatedAir(rate);
  }

  get queuedSeconds(): number {
    return this.air.queuedSeconds;
  }

  play(samples: Float32Array): void {
    this.air.play(samples);
    this.shadow.play(samples);
  }

  discard(): void {
    this.air.discard();
    this.shadow.discard();
  }

  closeWith(samples: Float32Array): void {
    this.air.closeWith(samples);
  }

  release(): void {
    this.air.release();
  }

  record(recording: RecordingWriter): void {
    this.recording = recording;
  }

  stop(): void {
    this.recording?.close();
    this.recording = undefined;
    this.lastMs = undefined;
    this.shadow.discard();
  }

  tick(steadyMs: number): void {
    const waiting = this.shadow.queuedSeconds;
    if (waiting === 0 && this.lastMs === undefined) return;
    const seconds = waiting > 0 ? waiting - this.air.queuedSeconds : (steadyMs - (this.lastMs ?? steadyMs)) / SECOND_MS;
    this.lastMs = steadyMs;
    const samples = this.shadow.pull(Math.max(0, Math.round(seconds * this.rate)));
    this.recording?.write(samples);
  }
}
