// The process behind POST /api/decode. It reads a recording and prints the answer, or prints why not and exits with 2.
import { analyzeAudio } from '../analysis/full-analysis.js';
import { pastIssue } from '../analysis/recording-time.js';
import { describeHeader } from '../same/describe.js';
import { messageOf } from '../same/errors.js';
import type { DecodedRecording } from './answers.js';

const MOST_TRANSMISSIONS = 50;

export interface DecodeJob {
  rate?: number;
  timezone: string;
  partNames: Record<string, string>;
}

async function decoded({ timezone, partNames, ...options }: DecodeJob): Promise<DecodedRecording> {
  const { format, rate, channels, seconds, heard, hints, checks, transmissions, png } = await analyzeAudio(
    process.stdin,
    options,
  );
  const sentence = (header: string): string =>
    describeHeader(header, { now: pastIssue(header, Date.now()), timezone, partNames });
  const listed = transmissions.slice(0, MOST_TRANSMISSIONS).map((transmission) => ({
    ...transmission,
    text: transmission.header && sentence(transmission.header.header),
  }));
  return {
    format,
    rate,
    channels,
    seconds,
    heard,
    hints: hints.map(withoutFlags),
    checks,
    transmissions: listed,
    omitted: transmissions.length - listed.length,
    spectrogram: `data:image/png;base64,${Buffer.from(png).toString('base64')}`,
  };
}

/** Advice is worded for the command line. */
function withoutFlags(advice: string): string {
  return advice.replace(/ with --rate\b(?! \d)/g, '').replace(/--rate (\d+)/g, 'a sample rate of $1');
}

const [status, answer] = await decoded(JSON.parse(process.argv[2]) as DecodeJob).then(
  (result) => [0, JSON.stringify(result)] as const,
  (error: unknown) => [2, withoutFlags(messageOf(error))] as const,
);
// The upload may still be arriving, and would keep the process alive.
process.stdout.write(answer, () => process.exit(status));
