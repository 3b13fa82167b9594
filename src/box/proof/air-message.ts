// One transmission on an air monitor, from its header until it has been compared with the alert's sources.
import { alignmentOf, lineUp } from '../../message/alignment.js';
import { type Copy, HANG_FRAMES } from '../../message/copy.js';
import { speaksOn } from '../../message/doubt.js';
import { SENTENCE_FRAMES } from '../../message/frames.js';
import type { CopyEnding } from '../../same/message.js';
import { MINUTE_MS } from '../../same/time.js';
import { type AirHeader, type Alert, hasLogged } from '../../station/alert.js';
import type { HeardMessage } from '../../station/proof.js';

/** How long one side is waited for after the other has ended, as when it has lost its EOM. */
const PATIENCE_MS = 3 * MINUTE_MS;
/** Less of a message than this matches another by chance. */
const OWN_WORDS_SHARE = 0.25;

/** How much of a source's voice was heard on air. It is counted as it goes by, since an EAN keeps only its end. */
class VoiceShare {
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
      const isMatched = alignment.agrees(source, { from: frame + HANG_FRAMES, to: frame - HANG_FRAMES });
      const isHeard = isMatched && alignment.placesOf(source, frame).some(isAlive);
      if (isHeard && source.frameAt(frame)?.kind === 'voice') this.heardFrames++;
    }
  }
}

export class AirMessage implements HeardMessage {
  /** The alert that it may prove. */
  alert?: Alert;
  /** Those that its message has shown it not to be. Its own may yet reach us. */
  readonly ruledOut = new Set<Alert>();
  private shares: VoiceShare[] = [];
  private endedMs?: number;
  private sourcesEndedMs?: number;

  /** One that began before a restart has no `copy`, and its `ending` is what the journal says. */
  constructor(
    readonly header: AirHeader,
    private readonly copy?: Copy,
  ) {}

  get ending(): CopyEnding | undefined {
    const { alert, entry } = this.header;
    if (this.copy) return this.copy.ending;
    return hasLogged(alert, entry.alert, 'eom') ? 'eom' : undefined;
  }

  /** It is speech, and little of it is a source's. A relay that is only cut short has nothing but the source's. */
  get hasOwnWords(): boolean | undefined {
    const { copy } = this;
    if (!copy) return undefined;
    const speech = Math.max(...this.shares.map(({ source }) => source.liveliness));
    if (this.voiceShare === undefined || !speaksOn(copy, copy.oldest, speech)) return false;
    const matchedFrames = Math.max(0, ...this.shares.map(({ source, share = 0 }) => share * source.voiceFrames));
    return matchedFrames < OWN_WORDS_SHARE * copy.voiceFrames;
  }

  get isOver(): boolean {
    return this.copy === undefined || this.copy.ending !== undefined;
  }

  /** Against the source that it is most like, since copies may have different announcers. */
  get voiceShare(): number | undefined {
    const known = this.references.filter(({ isSettled }) => isSettled).flatMap(({ share }) => share ?? []);
    return known.length > 0 ? Math.max(...known) : undefined;
  }

  /** Call as time passes. Answers whether there is no more to learn. */
  compare(sources: Copy[], steadyMs: number): boolean {
    const { copy } = this;
    if (!copy) return true;
    const shareOf = (source: Copy): VoiceShare =>
      this.shares.find((share) => share.source.origin.id === source.origin.id) ?? new VoiceShare(source, copy);
    this.shares = sources.map(shareOf);
    for (const share of this.shares) share.advance();
    this.limitEan(copy, sources, steadyMs);
    if (!copy.ending) return false;
    this.endedMs ??= steadyMs;
    return this.references.every(({ isSettled }) => isSettled) || steadyMs > this.endedMs + PATIENCE_MS;
  }

  /** All of a copy that was cut short is not all of the message. */
  private get references(): VoiceShare[] {
    const whole = this.shares.filter(({ source }) => source.isWhole);
    return whole.length > 0 ? whole : this.shares;
  }

  /** An EAN has no time limit while a source still carries it. */
  private limitEan(copy: Copy, sources: Copy[], steadyMs: number): void {
    const isStillCarried = sources.some(({ ending }) => !ending);
    if (isStillCarried || this.sourcesEndedMs === undefined) this.sourcesEndedMs = steadyMs;
    if (steadyMs > this.sourcesEndedMs + PATIENCE_MS) copy.endless = false;
  }
}
