import type { AudioSource } from '../../audio/source.js';
import { decodeAudio, type DecodeOptions, type DecodeSummary } from '../decode-pass.js';
import type { AnalysedTransmission } from '../transmission-analyser.js';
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
  const examined: [AnalysedTransmission, PendingChecks][] = [];
  const summary = await decodeAudio(source, {
    ...options,
    keepAudio: true,
    everyChannel: true,
    onSignal: (event, channel) => verifier.hear(event, channel),
    onTransmission: (analysed) => void examined.push([analysed.transmission, verifier.examine(analysed)]),
  });
  return {
    ...summary,
    ...withoutCopies(examined.map(([transmission, checks]) => ({ ...transmission, checks: checks(summary.seconds) }))),
    checks: summary.misframing ? [framingCheck(summary.misframing)] : [],
  };
}
