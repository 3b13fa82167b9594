// Passes audio to the output, and records it as it leaves the device: without what was cut, and with the waits.
import { ABANDONED_SECONDS, type Air } from '../../devices/ports.js';
import type { RecordingWriter } from '../../journal/journal.js';
import { SECOND_MS } from '../../same/time.js';
import { SimulatedAir } from './simulated.js';

export class Aircheck implements Air {
  private readonly shadow: SimulatedAir;
  private recording?: RecordingWriter;
  private lastMs?: number;
  /** What the output plays if it closes the alert by itself. */
  private eom?: Float32Array;

  constructor(
    private readonly air: Air,
    private readonly rate: number,
  ) {
    this.shadow = new SimulatedAir(rate);
  }

  get queuedSeconds(): number {
    return this.air.queuedSeconds;
  }

  get droppedSeconds(): number | undefined {
    return this.air.droppedSeconds;
  }

  play(samples: Float32Array): void {
    this.air.play(samples);
    this.shadow.play(samples);
  }

  open(samples: Float32Array, eom: Float32Array): void {
    this.air.open(samples, eom);
    this.shadow.play(samples);
    this.eom = eom;
  }

  close(samples: Float32Array): void {
    this.air.close(samples);
    this.shadow.play(samples);
  }

  discard(): void {
    this.air.discard();
    this.shadow.discard();
  }

  release(): void {
    this.recordOwnClose();
    this.air.release();
  }

  record(recording: RecordingWriter): void {
    this.recording = recording;
  }

  stop(): void {
    this.recording?.close();
    this.recording = undefined;
    this.lastMs = undefined;
    this.eom = undefined;
    this.shadow.discard();
  }

  tick(steadyMs: number): void {
    this.recordOwnClose();
    const waiting = this.shadow.queuedSeconds;
    if (waiting === 0 && this.lastMs === undefined) return;
    const seconds = waiting > 0 ? waiting - this.air.queuedSeconds : (steadyMs - (this.lastMs ?? steadyMs)) / SECOND_MS;
    this.lastMs = steadyMs;
    const samples = this.shadow.pull(Math.max(0, Math.round(seconds * this.rate)));
    this.recording?.write(samples);
  }

  private recordOwnClose(): void {
    const { droppedSeconds } = this.air;
    if (droppedSeconds === undefined || !this.eom) return;
    const playedSeconds = Math.max(0, this.shadow.queuedSeconds - droppedSeconds);
    this.recording?.write(this.shadow.pull(Math.round(playedSeconds * this.rate)));
    this.recording?.write(new Float32Array(ABANDONED_SECONDS * this.rate));
    this.recording?.write(this.eom);
    this.stop();
  }
}
