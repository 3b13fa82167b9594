// What one air monitor heard of an alert.
import type { JSX } from 'preact';
import type { Proof } from '../../station/verdict.js';
import { sentenceOf } from '../api.js';
import { clock, minutesAndSeconds } from '../time.js';

const MARKS: Record<Proof['status'], [tone: string, words: string]> = {
  heard: ['met', '✓ Heard on'],
  late: ['unmet', '✗ Late on'],
  'not-heard': ['unmet', '✗ Not heard on'],
  pending: ['dim', 'Awaited on'],
  withdrawn: ['dim', 'No longer due on'],
};

function measures({ status, dueBy, delaySeconds, voiceShare }: Proof, timezone: string): string {
  if (delaySeconds === undefined) return dueBy && status !== 'withdrawn' ? `Due by ${clock(dueBy, timezone)}` : '';
  const voice = voiceShare === undefined ? '' : `, ${Math.round(100 * voiceShare)}% of the voice`;
  return `After ${minutesAndSeconds(delaySeconds)}${voice}`;
}

export function ProofLine({ proof, timezone }: { proof: Proof; timezone: string }): JSX.Element {
  const isFlawed = proof.status === 'heard' && proof.problems.length > 0;
  const [tone, words] = isFlawed ? ['flawed', '! Flawed on'] : MARKS[proof.status];
  return (
    <div class="proof">
      <strong class={tone}>
        {words} {proof.input}
      </strong>
      <small class="dim">{measures(proof, timezone)}</small>
      {proof.problems.map((problem) => (
        <small>{sentenceOf(problem)}</small>
      ))}
    </div>
  );
}
