// How much of a source's voice is in what was heard on air. It is counted as the words go by, a little at a time, since
// an EAN keeps only its last minutes and a search through a whole message would stall the box.
import { Alignment, WINDOW_FRAMES } from './alignment.js';
import { type Copy, HANG_FRAMES } from './copy.js';
import { framesIn } from './frames.js';

const STEP_FRAMES = framesIn(1);
/** Windows are half a second apart, so none need reach this near to either end of the message. */
const EDGE_FRAMES = framesIn(0.6);
/** Words that the air has skipped to are looked for this far back in the source, so counting stays behind that. */
const UNSETTLED_FRAMES = framesIn(30);

export class VoiceShare {
  private alignment?: Alignment;
  /** Both are frames of the source. */
  private comparedTo = 0;
  private countedTo = 0;
  private voiceFrames = 0;
  private heardFrames = 0;
  private isCounted = false;

  constructor(
    readonly source: Copy,
    private readonly heard: Copy,
  ) {}

  get isSettled(): boolean {
    return this.isCounted;
  }

  /** From 0 to 1. Nothing if the source has no voice, or too little to be lined up. */
  get share(): number | undefined {
    const { source, heard } = this;
    if (!source.hasVoice) return undefined;
    if (!heard.hasVoice) return 0;
    if (source.voiceEnd - source.start < WINDOW_FRAMES || this.voiceFrames === 0) return undefined;
    return Math.round((100 * this.heardFrames) / this.voiceFrames) / 100;
  }

  /** Call as time passes, until it is settled. */
  advance(): void {
    const { source, heard } = this;
    const haveEnded = source.ending !== undefined && heard.ending !== undefined;
    if (this.isCounted) return;
    if (!source.hasVoice || !heard.hasVoice) {
      this.isCounted = haveEnded;
      return;
    }
    this.alignment ??= new Alignment(source, heard, source.oldest);
    const { alignment } = this;
    const heardTo = heard.measuredEnd - (alignment.last?.offset ?? heard.start - source.start);
    const inBoth = Math.min(heard.ending ? Infinity : heardTo, source.ending ? Infinity : source.measuredEnd);
    const available = Math.min(inBoth, Math.max(source.measuredEnd, heardTo));
    this.comparedTo = Math.min(available, Math.max(this.comparedTo, source.oldest) + STEP_FRAMES);
    alignment.update(this.comparedTo);
    this.isCounted = haveEnded && this.comparedTo === available;
    this.count(alignment, this.isCounted ? source.measuredEnd : this.comparedTo - UNSETTLED_FRAMES);
  }

  private count(alignment: Alignment, to: number): void {
    for (; this.countedTo < to; this.countedTo++) {
      if (this.source.frameAt(this.countedTo)?.kind !== 'voice') continue;
      this.voiceFrames++;
      if (this.wasHeard(alignment, this.countedTo)) this.heardFrames++;
    }
  }

  private wasHeard(alignment: Alignment, frame: number): boolean {
    const { source, heard } = this;
    const inner = Math.min(Math.max(frame, source.start + EDGE_FRAMES), source.voiceEnd - EDGE_FRAMES);
    const match = alignment.around(inner);
    if (!match) return false;
    // A window still matches when some of its words are missing.
    const near = heard.framesBetween(frame + match.offset - HANG_FRAMES, frame + match.offset + HANG_FRAMES);
    return near.some((other) => heard.isAlive(other));
  }
}
