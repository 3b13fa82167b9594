// Checks each transmission of a recording against §11.31 and §11.32(a).
import type { AudioSource } from '../../audio/source.js';
import { isFarBelow } from '../../modem/level.js';
import { timecode } from '../../same/time.js';
import { decodeAudio, type DecodeOptions, type DecodeSummary } from '../decode-pass.js';
import { type Misframing, MISFRAMINGS } from '../misframing.js';
import type { AnalyzedTransmission, TransmissionWithAudio } from '../transmission-analyzer.js';
import { burstOutcomes } from './burst-checks.js';
import { BurstCounter } from './burst-counter.js';
import type { Check, Outcome } from './check.js';
import { fieldOutcomes } from './fields.js';
import { checksOf, type Outcomes } from './requirements.js';
import { sentBytes } from './sent-bytes.js';
import { signalOutcomes } from './signal-checks.js';
import { TransmissionSound } from './sound.js';

interface VerifiedTransmission extends AnalyzedTransmission {
  /** Empty for an attention signal with no burst beside it. */
  checks: Check[];
}

export interface Verification extends DecodeSummary {
  transmissions: VerifiedTransmission[];
  /** Which channels were left out, and why, as sentences. */
  notices: string[];
  /** Those that belong to no transmission, because its bursts did not read. */
  checks: Check[];
}

/** What is kept of a transmission once its audio is gone. */
interface Measured {
  transmission: AnalyzedTransmission;
  outcomes?: Outcomes;
  /** Where its audio ends, if it does so in silence. */
  silentAt?: number;
}

function measure({ transmission, audio }: TransmissionWithAudio): Measured {
  if (transmission.bursts.length === 0) return { transmission };
  const kept = audio();
  const sound = new TransmissionSound(kept, transmission);
  const outcomes = {
    ...burstOutcomes(transmission, (burst) => sentBytes(kept, burst)),
    ...fieldOutcomes(transmission),
    ...signalOutcomes(transmission, sound, kept.rate),
  };
  return { transmission, outcomes, silentAt: sound.endsInSilence ? sound.end : undefined };
}

function framingOutcome(misframing: Misframing): Outcome {
  const note = `The bursts would read with ${MISFRAMINGS[misframing].name}.`;
  return { result: 'fail', measured: misframing.replaceAll('-', ' '), note };
}

function isCopy(copy: VerifiedTransmission, other: VerifiedTransmission): boolean {
  const overlaps = copy.at < other.at + other.seconds && other.at < copy.at + copy.seconds;
  const hasOwnHeader = copy.header?.validation === 'valid' && copy.header.header !== other.header?.header;
  return copy.channel !== other.channel && overlaps && !hasOwnHeader;
}

function levelOf({ bursts }: VerifiedTransmission): number {
  return Math.max(...bursts.map(({ levelDbfs }) => levelDbfs));
}

/** Two readings that pass need not be equal, but two faults must be to count as one. */
function resultsOf({ checks }: VerifiedTransmission): string {
  return checks.map(({ id, result, measured }) => [id, result, result === 'fail' && measured]).join();
}

/** Leaves out crosstalk, and a copy that has the same results. `notices` says so. */
function withoutCopies(all: VerifiedTransmission[]): Pick<Verification, 'transmissions' | 'notices'> {
  const notices: string[] = [];
  const transmissions = all.filter((copy) => {
    const others = all.filter((other) => isCopy(copy, other));
    const louder = others.find((other) => isFarBelow(levelOf(copy), levelOf(other)));
    const equal = others.find(
      (other) =>
        other.channel < copy.channel &&
        !isFarBelow(levelOf(other), levelOf(copy)) &&
        resultsOf(other) === resultsOf(copy),
    );
    const place = `At ${timecode(copy.at)}, channel ${copy.channel}`;
    if (louder) notices.push(`${place} seems to be crosstalk from channel ${louder.channel}, and is not checked.`);
    else if (equal) notices.push(`${place} has the same results as channel ${equal.channel}.`);
    return !louder && !equal;
  });
  return { transmissions, notices };
}

export async function verifyAudio(
  source: AudioSource,
  options: Pick<DecodeOptions, 'rate' | 'channel' | 'plot' | 'onEvent'> = {},
): Promise<Verification> {
  const counter = new BurstCounter();
  const measured: Measured[] = [];
  const summary = await decodeAudio(source, {
    ...options,
    keepAudio: true,
    everyChannel: true,
    onSignal: (event, channel) => counter.hear(event, channel),
    onTransmission: (analyzed) => void measured.push(measure(analyzed)),
  });
  const { seconds, misframing } = summary;
  const verified = measured.map(({ transmission, outcomes, silentAt }) => {
    if (!outcomes) return { ...transmission, checks: [] };
    const headers = counter.count(transmission, 'header', seconds);
    const eoms = transmission.eom ? counter.count(transmission, 'eom', seconds) : counter.noEom(transmission, silentAt);
    return { ...transmission, checks: checksOf({ ...outcomes, 'header-bursts': headers, 'eom-bursts': eoms }) };
  });
  return {
    ...summary,
    ...withoutCopies(verified),
    checks: checksOf({ framing: misframing && framingOutcome(misframing) }),
  };
}
