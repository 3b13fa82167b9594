// How much of a source's voice is in what was heard on air. It is counted as the words go by, since an EAN keeps only
// its last minutes.
import { alignmentOf, lineUp } from '../../message/alignment.js';
import { type Copy, HANG_FRAMES } from '../../message/copy.js';
import { SENTENCE_FRAMES } from '../../message/frames.js';

export class VoiceShare {
  isSettled = false;
  /** A frame of the source. */
  private countedTo = 0;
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
    if (source.voiceEnd - source.start < SENTENCE_FRAMES) return undefined;
    return Math.round((100 * this.heardFrames) / source.voiceFrames) / 100;
  }

  /** Call as time passes, until it is settled. */
  advance(): void {
    const { source, heard } = this;
    if (this.isSettled || !lineUp([source, heard])) return;
    this.isSettled = source.ending !== undefined && heard.ending !== undefined;
    const alignment = alignmentOf(source, heard);
    const [partsAt = 0] = alignment.parting(source) ?? [];
    const isAlive = (place: number): boolean => heard.isAliveNear(place, HANG_FRAMES);
    for (; this.countedTo < partsAt - (this.isSettled ? 0 : SENTENCE_FRAMES); this.countedTo++) {
      const frame = this.countedTo;
      const isMatched = alignment.agrees(source, frame + HANG_FRAMES, frame - HANG_FRAMES);
      const isHeard = isMatched && alignment.placesOf(source, frame).some(isAlive);
      if (isHeard && source.frameAt(frame)?.kind === 'voice') this.heardFrames++;
    }
  }
}
