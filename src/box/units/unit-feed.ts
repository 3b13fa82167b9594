// One certified unit: what it says goes in the log, and a feed that cannot be read raises `unit-down`.
import { MINUTE_MS } from '../../same/time.js';
import type { Dispatcher } from '../dispatcher.js';
import type { RecordKeeper } from '../records/record-keeper.js';
import { SageReader, type UnitReport } from './sage-reader.js';

/** A header and its EOM take a quarter of a minute on each of a unit's six inputs. */
const MOST_IN_A_MINUTE = 60;

export class UnitFeed {
  private isConnected = false;
  private reader = new SageReader();
  /** When each report of the last minute was logged. */
  private readonly recent = new Map<string, number>();

  constructor(
    readonly name: string,
    private readonly dispatcher: Pick<Dispatcher, 'now' | 'steadyMs' | 'log' | 'setAlarm' | 'settle'>,
    private readonly records: Pick<RecordKeeper, 'newId'>,
  ) {}

  get isUp(): boolean {
    return this.isConnected && !this.reader.isGarbled;
  }

  up(): void {
    this.isConnected = true;
    if (this.isUp) this.setFault();
  }

  down(reason: string): void {
    this.isConnected = false;
    this.reader = new SageReader();
    this.setFault(reason);
  }

  bytes(bytes: Buffer): void {
    for (const report of this.reader.push(bytes)) this.report(report);
    if (this.reader.isGarbled) {
      this.setFault('what it sends is not text. Check that both ends of its serial line use the same baud rate');
    }
    this.dispatcher.settle();
  }

  report({ header, says }: UnitReport, captured?: true): void {
    const { dispatcher, recent } = this;
    const nowMs = dispatcher.steadyMs();
    for (const [key, loggedMs] of recent) if (nowMs >= loggedMs + MINUTE_MS) recent.delete(key);
    if (recent.has(says + header)) return;
    if (recent.size >= MOST_IN_A_MINUTE) {
      return this.setFault(`it reports over ${MOST_IN_A_MINUTE} alerts a minute, and the rest are ignored`);
    }
    recent.set(says + header, nowMs);
    this.setFault();
    const alert = this.records.newId(dispatcher.now());
    dispatcher.log({ type: 'unit', alert, input: this.name, header, says, captured });
  }

  private setFault(fault?: string): void {
    this.dispatcher.setAlarm('unit-down', this.name, fault, 'its feed can be read again');
  }
}
