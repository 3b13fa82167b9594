// Which tables to show when several channels carry one transmission.
import { isFarBelow } from '../../modem/level.js';
import { timecode } from '../timecode.js';
import type { AnalyzedTransmission } from '../transmission-analyzer.js';
import type { Check } from './check.js';

export interface VerifiedTransmission extends AnalyzedTransmission {
  /** Empty for an attention signal with no burst beside it. */
  checks: Check[];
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
export function withoutCopies(all: VerifiedTransmission[]): {
  transmissions: VerifiedTransmission[];
  notices: string[];
} {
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
    if (louder) notices.push(`${place} is taken for crosstalk from channel ${louder.channel}, and is not judged.`);
    else if (equal) notices.push(`${place} has the same results as channel ${equal.channel}.`);
    return !louder && !equal;
  });
  return { transmissions, notices };
}
