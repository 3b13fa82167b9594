// How much of a source's voice is in what was heard on air. It is counted as the words go by, since an EAN keeps only
// its last minutes.
import { alignmentOf, lineUp, WINDOW_FRAMES } from './alignment.js';
import { type Copy, HANG_FRAMES } from './copy.js';
import { framesIn } from './frames.js';

/** Windows are half a second apart, so none need reach this near to either end of the message. */
const EDGE_FRAMES = framesIn(0.6);
/** Words that the air has skipped to are looked for this far back in the source, so counting stays behind that. */
const UNSETTLED_FRAMES = framesIn(30);

export class VoiceShare {
  isSettled = false;
  /** A frame of the source. */
  private countedTo = 0;
  private voiceFrames = 0;
  private heardFrames = 0;

  constructor(
    readonly source: Copy,
    private readonly heard: Copy,
  ) {}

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
    if (this.isSettled || !lineUp([source, heard])) return;
    this.isSettled = source.ending !== undefined && heard.ending !== undefined;
    const [heardTo = 0] = heard.ending ? [Infinity] : alignmentOf(source, heard).placesOf(heard, heard.measuredEnd);
    const to = Math.min(source.measuredEnd, heardTo) - (this.isSettled ? 0 : UNSETTLED_FRAMES);
    for (; this.countedTo < to; this.countedTo++) {
      if (source.frameAt(this.countedTo)?.kind !== 'voice') continue;
      this.voiceFrames++;
      if (this.wasHeard(this.countedTo)) this.heardFrames++;
    }
  }

  /** A window still matches when some of its words are missing. */
  private wasHeard(frame: number): boolean {
    const { source, heard } = this;
    const alignment = alignmentOf(source, heard);
    const inner = Math.min(Math.max(frame, source.start + EDGE_FRAMES), source.voiceEnd - EDGE_FRAMES);
    const isAlive = (place: number): boolean => heard.isAliveNear(place, HANG_FRAMES);
    return alignment.isMatched(source, inner) && alignment.placesOf(source, frame).some(isAlive);
  }
}
