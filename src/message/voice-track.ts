// The voice of one copy of an alert, which may still be coming in while it airs. Positions are in samples.
import { toFloat, toInt16 } from '../audio/pcm.js';

/** All that is kept of an EAN, which has no length limit. */
const ENDLESS_KEEP_SECONDS = 180;

/** `eom`: its source closed it. `lost`: its input failed. `closed`: we stopped waiting for its EOM. */
export type Ending = 'eom' | 'lost' | 'closed';

export class VoiceTrack {
  /** A tone or some other sound has shown that a message follows the header. */
  announced = false;
  ending?: Ending;
  /** Its input is down. */
  broken = false;
  endless = false;
  /** How long its input has carried neither sound nor tone. */
  idleSeconds = 0;
  /** Where the message begins, where its last sound ends, and where it ends so far. */
  start = 0;
  soundEnd = 0;
  end = 0;
  /** Gets every sample that is added. */
  tap?: (samples: Float32Array) => void;
  /** One second each, by their number. */
  private readonly blocks = new Map<number, Int16Array>();
  private oldestBlock = 0;

  constructor(readonly rate: number) {}

  static whole(samples: Float32Array, rate: number): VoiceTrack {
    const voice = new VoiceTrack(rate);
    voice.append(samples, true);
    voice.finish('eom');
    return voice;
  }

  get oldest(): number {
    return Math.max(this.start, this.oldestBlock * this.rate);
  }

  get spokenSeconds(): number {
    return (this.soundEnd - this.start) / this.rate;
  }

  append(samples: Float32Array, sounds: boolean): void {
    if (this.ending || samples.length === 0) return;
    const pcm = toInt16(samples);
    this.eachPiece(this.end, pcm.length, (block, offset, done, count) =>
      block.set(pcm.subarray(done, done + count), offset),
    );
    this.end += pcm.length;
    this.announced = true;
    if (sounds) this.soundEnd = this.end;
    while (this.endless && this.blocks.size > ENDLESS_KEEP_SECONDS) this.blocks.delete(this.oldestBlock++);
    this.tap?.(samples);
  }

  /** What came so far was not the message after all. */
  restart(): void {
    this.start = this.end;
    this.soundEnd = this.end;
  }

  /** `keepSeconds` is how much to keep of the silence at the end. */
  finish(ending: Ending, keepSeconds = Infinity): void {
    if (this.ending) return;
    this.ending = ending;
    this.end = Math.min(
      this.end,
      this.soundEnd + (this.spokenSeconds > 0 || keepSeconds === Infinity ? Math.round(keepSeconds * this.rate) : 0),
    );
  }

  read(from: number, length: number): Float32Array {
    const pcm = new Int16Array(length);
    this.eachPiece(from, length, (block, offset, done, count) => pcm.set(block.subarray(offset, offset + count), done));
    return toFloat(pcm);
  }

  private eachPiece(
    from: number,
    length: number,
    visit: (block: Int16Array, offset: number, done: number, count: number) => void,
  ): void {
    for (let done = 0; done < length;) {
      const [number, offset] = [Math.floor((from + done) / this.rate), (from + done) % this.rate];
      const block = this.blocks.get(number) ?? new Int16Array(this.rate);
      const count = Math.min(length - done, this.rate - offset);
      this.blocks.set(number, block);
      visit(block, offset, done, count);
      done += count;
    }
  }
}
