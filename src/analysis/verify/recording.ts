import type { AudioSource } from '../../audio/source.js';
import { decodeAudio, type DecodeOptions, type DecodeSummary } from '../decode-pass.js';
import type { AnalyzedTransmission } from '../transmission-analyzer.js';
import { type VerifiedTransmission, withoutCopies } from './channels.js';
import type { Check } from './check.js';
import { framingCheck, type PendingChecks, Verifier } from './verifier.js';

export interface Verification extends DecodeSummary {
  transmissions: VerifiedTransmission[];
  /** Which channels were left out, and why, as sentences. */
  notices: string[];
  /** Those that belong to no transmission, because its bursts did not read. */
  checks: Check[];
}

/** Decodes a recording, and holds each transmission in it against the rules. */
export async function verifyAudio(
  source: AudioSource,
  options: Pick<DecodeOptions, 'rate' | 'channel' | 'plot' | 'onEvent'> = {},
): Promise<Verification> {
  const verifier = new Verifier();
  const examined: [AnalyzedTransmission, PendingChecks][] = [];
  const summary = await decodeAudio(source, {
    ...options,
    keepAudio: true,
    everyChannel: true,
    onSignal: (event, channel) => verifier.hear(event, channel),
    onTransmission: (analyzed) => void examined.push([analyzed.transmission, verifier.examine(analyzed)]),
  });
  return {
    ...summary,
    ...withoutCopies(examined.map(([transmission, checks]) => ({ ...transmission, checks: checks(summary.seconds) }))),
    checks: summary.misframing ? [framingCheck(summary.misframing)] : [],
  };
}
