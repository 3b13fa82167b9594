// One transmission on an air monitor, from its header until it has been compared with the alert's sources.
import type { Copy } from '../../message/copy.js';
import { speaksOn } from '../../message/doubt.js';
import type { CopyEnding } from '../../same/message.js';
import { MINUTE_MS } from '../../same/time.js';
import type { AirHeader, Alert } from '../../station/alert.js';
import type { HeardMessage } from '../../station/proof.js';
import { VoiceShare } from './voice-share.js';

/** How long one side is waited for after the other has ended, as when it has lost its EOM. */
const PATIENCE_MS = 3 * MINUTE_MS;
/** Less of a message than this matches another by chance. */
const OWN_WORDS_SHARE = 0.25;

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
    return alert.entries.some((other) => other.type === 'eom' && other.alert === entry.alert) ? 'eom' : undefined;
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
    const known = this.yardsticks.filter(({ isSettled }) => isSettled).flatMap(({ share }) => share ?? []);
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
    return this.yardsticks.every(({ isSettled }) => isSettled) || steadyMs > this.endedMs + PATIENCE_MS;
  }

  /** All of a copy that was cut short is not all of the message. */
  private get yardsticks(): VoiceShare[] {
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
