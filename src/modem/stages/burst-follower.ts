// Follows bursts as they come in, and decides when to read them.
// 1. A preamble, or the steady two-tone power of data that has lost its preamble, opens a candidate.
// 2. Power alone is watched, which costs nothing. The candidate is read when the power has changed, another preamble
//    shows, or some time has passed.
// 3. Only a reading can confirm a burst or end one. It ends at once when its text is complete; otherwise the signal has
//    PATIENCE to come back, for a dropout is not an end.
// 4. The search goes on from the end of the text, in what is stored, so a false candidate hides nothing.
import { SPAN_LAG_SECONDS } from '../events.js';
import { MAX_HEADER_CHARACTERS } from '../signal.js';
import { demodulate } from './back-end.js';
import { type SoftBurst, readBurst, type BurstReading } from './burst.js';
import { type FrontEnd, measurements, type PreambleSighting, slot } from './front-end.js';
import { BLOCK_SAMPLES, BLOCK_SECONDS, blocksIn, decibels, quantile } from './units.js';

const LONGEST_PREAMBLE_BLOCKS = 24;
const LONGEST_BLOCKS = Math.ceil(1.06 * (LONGEST_PREAMBLE_BLOCKS + MAX_HEADER_CHARACTERS + 4));
/** A preamble is at its best this long after it first shows. */
const SIGHTING_BLOCKS = 12;
/** The power must be changed for this long before a reading, and a reading must show as much after the end. */
const CHANGE_BLOCKS = 8;
const AFTER_END_BLOCKS = 3;
const PATIENCE_BLOCKS = blocksIn(0.65);
/** A candidate is confirmed or dropped by this age, in time for its span. */
const CONFIRM_BLOCKS = blocksIn(SPAN_LAG_SECONDS - 0.2);
/**
 * What follows a burst may be as loud as it was, so it is read this often even while the power holds. In noise the fall
 * may be missed too.
 */
const STEADY_BLOCKS = { clear: blocksIn(0.6), noisy: blocksIn(0.4) };
const NOISY_SHARE = 0.06;
const MARGIN_BLOCKS = 2;
const PAUSE_BLOCKS = 16;
const PAUSE_SHARE = 0.25;
/**
 * The burst's power is taken to be there from this share of the way up from the pause's, to this multiple of itself.
 */
const LOW_SHARE = 0.4;
const HIGH_RATIO = 2.5;
/**
 * Nothing is there to read below this multiple of the pause's power, or this share of the burst's, whichever is less.
 */
const EMPTY_RATIO = 1.5;
const EMPTY_SHARE = { most: 0.03, least: 0.001 };
/** Data without a preamble: this many blocks in a row, with this share of the power, and the discriminator swinging. */
const PLAIN_BLOCKS = 8;
const PLAIN_SHARE = 0.62;
const PLAIN_SWING = 0.2;
/** A room can spoil both of those. Its preamble still repeats from block to block, and is not one steady tone. */
const UNREPEATED_SHARE = 0.25;
const REPEATING_SWING = 0.01;
/** A model of echoes can make text of a mere trace, as of a signal whose tones are swapped. No burst reads from so far under. */
const DEEPEST_DB = 25;

export interface BurstSink {
  /** `sameDbfs` is the level of a burst that is plainly SAME. */
  span(edge: 'start' | 'end', sample: number, sameDbfs?: number): void;
  burst(burst: SoftBurst): void;
}

/** Positions are in blocks. */
interface BurstCandidate {
  sighting?: PreambleSighting;
  /** It rose out of a pause, as a whistle that has been there for a while does not. */
  followsPause: boolean;
  from: number;
  steadyBlocks: number;
  /** Bounds on the power. */
  empty: number;
  low: number;
  high: number;
  /**
   * The power has been watched up to here. It was last the burst's at `steadyTo`, and has since been otherwise by
   * `changed`.
   */
  watched: number;
  steadyTo: number;
  changed: number;
  loud: boolean;
  readTo: number;
  confirmed: boolean;
  reading?: BurstReading;
}

function nextSteadyRead({ reading, readTo, steadyBlocks }: BurstCandidate): number {
  const afterHeader = (reading?.dueEnd ?? 0) / BLOCK_SAMPLES + CHANGE_BLOCKS + 2 * MARGIN_BLOCKS;
  return Math.min(readTo + steadyBlocks, afterHeader > readTo ? afterHeader : Infinity);
}

/** Whether it is time to read the candidate, as far as `to`. */
function isReadDue(candidate: BurstCandidate, to: number, justFallen: boolean): boolean {
  const { from, changed, readTo, confirmed, watched } = candidate;
  if (changed >= CHANGE_BLOCKS) return justFallen || to >= readTo + CHANGE_BLOCKS;
  if (confirmed) return watched >= nextSteadyRead(candidate);
  return watched >= from + CONFIRM_BLOCKS;
}

/** Whether enough has been seen after the end of `reading` to be sure that the burst is over. */
function hasEnded(
  reading: BurstReading,
  { watched, readTo }: BurstCandidate,
  fallen: boolean,
  interrupted: boolean,
): boolean {
  const { burst, end, textEnd } = reading;
  const textIsClosed = burst?.event.kind === 'eom' || burst?.text.endsWith('-');
  const fallProvesEnd = fallen && textIsClosed && Boolean(textEnd);
  const sinceEnd = (fallProvesEnd ? watched : readTo) - end / BLOCK_SAMPLES;
  if (textEnd === undefined) return sinceEnd >= (interrupted ? CHANGE_BLOCKS : PATIENCE_BLOCKS);
  if (sinceEnd >= AFTER_END_BLOCKS) return true;
  // Some text looks like a preamble, so one that shows before the text has ended proves nothing.
  const sinceText = readTo - textEnd / BLOCK_SAMPLES;
  return interrupted && sinceText >= AFTER_END_BLOCKS;
}

/** A reading that takes in more of the pause is no better, unless it finds more of the burst. */
function findsMore(reading: BurstReading, earlier: BurstReading | undefined): boolean {
  const moreSignal = reading.end > (earlier?.end ?? -Infinity) + BLOCK_SAMPLES;
  const moreText = (reading.textEnd ?? 0) > (earlier?.textEnd ?? 0) + BLOCK_SAMPLES / 2;
  return moreSignal || moreText;
}

export class BurstFollower {
  private searched = 0;
  private plainRun = 0;
  /** No burst can start before this block, for another was there. */
  private free = -MARGIN_BLOCKS;
  private candidate?: BurstCandidate;

  constructor(
    private readonly front: FrontEnd,
    private readonly sink: BurstSink,
  ) {}

  /** The block before which every burst has been given to the sink. */
  get settled(): number {
    return this.candidate?.from ?? this.searched - LONGEST_PREAMBLE_BLOCKS;
  }

  /** The block since which nothing has looked like a burst. */
  get quietSince(): number {
    return this.candidate?.sighting || this.candidate?.confirmed ? Infinity : this.free;
  }

  /** Something has risen out of a pause, and is yet to be read: a burst in a room, or a whistle that has just begun. */
  get hasUnreadOnset(): boolean {
    return this.candidate?.followsPause ?? false;
  }

  advance(now: number): void {
    do {
      this.candidate ??= this.search(now);
    } while (this.candidate && this.follow(this.candidate, now));
  }

  private search(now: number): BurstCandidate | undefined {
    const { preambleScore, dataPower, totalPower, unrepeatedPower, swing } = this.front;
    for (; this.searched < now - SIGHTING_BLOCKS; this.searched++) {
      const at = slot(this.searched);
      const looksLikeData = dataPower[at] > PLAIN_SHARE * totalPower[at] && swing[at] > PLAIN_SWING;
      const repeats = unrepeatedPower[at] < UNREPEATED_SHARE * dataPower[at] && swing[at] > REPEATING_SWING;
      this.plainRun = looksLikeData || repeats ? this.plainRun + 1 : 0;
      if (preambleScore[at] > 0 || this.plainRun >= PLAIN_BLOCKS) return this.open(this.searched);
    }
    return undefined;
  }

  private open(block: number): BurstCandidate {
    const { preambleScore, dataPower } = this.front;
    let best = block;
    for (let i = block; i <= block + SIGHTING_BLOCKS; i++) {
      if (preambleScore[slot(i)] > preambleScore[slot(best)]) best = i;
    }
    const sighting = preambleScore[slot(best)] > 0 ? this.front.sighting(best) : undefined;
    const first = Math.max(best + 1 - (sighting?.blocks ?? PLAIN_BLOCKS), Math.min(this.free, best));
    const level = quantile(measurements(dataPower, first, best + 1), 0.5);
    const pauseTo = best - LONGEST_PREAMBLE_BLOCKS;
    const pause = Math.min(quantile(measurements(dataPower, pauseTo - PAUSE_BLOCKS, pauseTo), 0.4), 0.7 * level);
    const low = pause + LOW_SHARE * (level - pause);
    let from = first;
    let lead = 0;
    for (let i = first - 1; i >= Math.max(this.free, pauseTo) && lead > -3; i--) {
      const sounding = dataPower[slot(i)] > low;
      lead += sounding ? 1 : -1;
      if (sounding && lead >= 0) {
        from = i;
        lead = 0;
      }
    }
    from -= MARGIN_BLOCKS;
    const empty = Math.max(EMPTY_SHARE.least * level, Math.min(EMPTY_RATIO * pause, EMPTY_SHARE.most * level));
    const steadyBlocks = pause > NOISY_SHARE * level ? STEADY_BLOCKS.noisy : STEADY_BLOCKS.clear;
    return {
      sighting,
      followsPause: pause < PAUSE_SHARE * level,
      from,
      steadyBlocks,
      empty,
      low,
      high: HIGH_RATIO * level,
      watched: best + 1,
      steadyTo: best + 1,
      changed: 0,
      loud: false,
      readTo: 0,
      confirmed: false,
    };
  }

  /** Returns whether the candidate is done with. */
  private follow(candidate: BurstCandidate, now: number): boolean {
    const interrupted = this.watch(candidate, now);
    const { from, steadyTo, changed, loud, readTo, watched } = candidate;
    const tooLong = watched - from >= LONGEST_BLOCKS;
    // The first reading after the power has fallen stops where it fell. If its text is not closed, the signal may only
    // have faded.
    const fallen = changed >= CHANGE_BLOCKS && !loud;
    const justFallen = fallen && readTo < steadyTo + MARGIN_BLOCKS;
    const to = justFallen ? steadyTo + MARGIN_BLOCKS : watched;
    const lastChance = (interrupted || tooLong) && to > readTo;
    if (lastChance || isReadDue(candidate, to, justFallen)) this.read(candidate, to);
    if (candidate.readTo === 0) return false;

    const { reading } = candidate;
    const over = !reading || tooLong || hasEnded(reading, candidate, fallen, interrupted);
    if (!over) return false;
    this.close(candidate, interrupted);
    return true;
  }

  /** Returns whether another preamble has begun. */
  private watch(candidate: BurstCandidate, now: number): boolean {
    const { dataPower, preambleScore } = this.front;
    while (candidate.watched < now) {
      const block = candidate.watched;
      candidate.watched++;
      const power = dataPower[slot(block)];
      if (power > candidate.high) candidate.loud = true;
      const steady = power >= candidate.low && power <= candidate.high;
      candidate.changed = Math.max(0, Math.min(CHANGE_BLOCKS + 3, candidate.changed + (steady ? -1 : 1)));
      if (candidate.changed === 0) {
        candidate.steadyTo = block + 1;
        candidate.loud = false;
      }
      const fresh = preambleScore[slot(block)] > 0 && preambleScore[slot(block - 1)] === 0;
      const pastOwnPreamble = block > candidate.from + LONGEST_PREAMBLE_BLOCKS;
      if (fresh && pastOwnPreamble && this.front.sighting(block).score > 0) return true;
      if (candidate.watched - candidate.from >= LONGEST_BLOCKS) break;
    }
    return false;
  }

  private read(candidate: BurstCandidate, to: number): void {
    const { from, readTo, empty, sighting } = candidate;
    candidate.readTo = to;
    // A reading that is mostly silence would take the burst for a crash in it.
    const endedEarlier = candidate.reading !== undefined && candidate.reading.end < (readTo - 1) * BLOCK_SAMPLES;
    if (endedEarlier && quantile(measurements(this.front.dataPower, readTo, to), 0.75) < empty) return;
    const untrimmed = readBurst(demodulate(this.front, from, to, sighting));
    if (!untrimmed) return;
    const reading = this.withoutTrace(this.trimmed(untrimmed, candidate), candidate);
    if (findsMore(reading, candidate.reading)) candidate.reading = reading;
    if (candidate.confirmed) return;
    candidate.confirmed = true;
    this.sink.span('start', reading.start, reading.burst?.event.levelDbfs);
  }

  /**
   * What adjoins a header, such as a plain mark tone in another phase, upsets its first and last bits. They are read
   * again without it.
   */
  private trimmed(reading: BurstReading, { from, readTo, sighting }: BurstCandidate): BurstReading {
    if (reading.dueEnd === undefined || !reading.burst) return reading;
    const first = Math.floor(reading.burst.event.at / BLOCK_SECONDS);
    const last = Math.ceil(reading.dueEnd / BLOCK_SAMPLES);
    const littleAdjoins = first - from < CHANGE_BLOCKS && readTo - last < CHANGE_BLOCKS;
    if (readTo < last || littleAdjoins) return reading;
    const again = readBurst(demodulate(this.front, Math.max(from, first - 1), Math.min(readTo, last + 1), sighting));
    const whole = again?.textEnd !== undefined && Math.abs(again.textEnd - reading.dueEnd) < BLOCK_SAMPLES / 2;
    return whole ? { ...again, start: reading.start, end: Math.max(reading.end, again.end) } : reading;
  }

  private withoutTrace(reading: BurstReading, { from, readTo }: BurstCandidate): BurstReading {
    const { start, end, burst } = reading;
    const first = Math.max(from, Math.floor(start / BLOCK_SAMPLES));
    const last = Math.min(readTo, Math.ceil(end / BLOCK_SAMPLES));
    if (!burst || last <= first) return reading;
    const heard = quantile(measurements(this.front.dataPower, first, last), 0.25);
    return burst.event.levelDbfs < decibels(heard) - DEEPEST_DB ? { start, end } : reading;
  }

  private close({ reading, readTo }: BurstCandidate, interrupted: boolean): void {
    this.candidate = undefined;
    this.plainRun = 0;
    if (!reading) {
      const examinedTo = Math.min(readTo, this.searched + LONGEST_PREAMBLE_BLOCKS);
      this.searched = Math.max(this.searched + SIGHTING_BLOCKS + 1, examinedTo - SIGHTING_BLOCKS);
      return;
    }
    const end = interrupted ? Math.min(reading.textEnd ?? Infinity, reading.end) : reading.end;
    this.free = Math.ceil(end / BLOCK_SAMPLES);
    this.searched = Math.max(this.searched + 1, this.free + 3);
    this.sink.span('end', end);
    if (reading.burst) this.sink.burst(reading.burst);
  }
}
