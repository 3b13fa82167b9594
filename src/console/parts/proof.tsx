// The proof of an alert: what each certified unit says, and what each air monitor heard.
import type { JSX } from 'preact';
import type { Proof, UnitAccount } from '../../station/verdict.js';
import { sentenceOf } from '../api.js';
import { clock, minutesAndSeconds } from '../time.js';

const MARKS: Record<Proof['status'], [tone: string, words: string]> = {
  heard: ['met', '✓ Heard on'],
  late: ['unmet', '✗ Late on'],
  'not-heard': ['unmet', '✗ Not heard on'],
  pending: ['dim', 'Waiting to hear it on'],
  withdrawn: ['dim', 'No longer due on'],
};

const UNIT_MARKS: Record<UnitAccount['status'], [tone: string, words: string]> = {
  sent: ['met', '✓ Sent, says'],
  'not-sent': ['unmet', '✗ Not sent by'],
  unknown: ['flawed', '! Could not read'],
  pending: ['dim', 'Waiting for'],
  'not-required': ['dim', 'Not due from'],
};

const UNIT_WORDS: Record<NonNullable<UnitAccount['says']> | 'nothing', string> = {
  sent: '',
  heard: 'It heard the alert',
  unwanted: 'It heard the alert, and none of its filters wants it',
  nothing: 'It has said nothing of the alert',
};

function measures({ status, dueBy, delaySeconds, voiceShare }: Proof, timezone: string): string {
  if (delaySeconds === undefined) return dueBy && status !== 'withdrawn' ? `Due by ${clock(dueBy, timezone)}` : '';
  const voice = voiceShare === undefined ? '' : `, ${Math.round(100 * voiceShare)}% of the voice`;
  return `After ${minutesAndSeconds(delaySeconds)}${voice}`;
}

function ProofLine({ proof, timezone }: { proof: Proof; timezone: string }): JSX.Element {
  const isFlawed = proof.status === 'heard' && proof.problems.length > 0;
  const [tone, words] = isFlawed ? ['flawed', '! Flawed on'] : MARKS[proof.status];
  return (
    <div class="proof">
      <strong class={tone}>
        {words} {proof.input}
        {proof.station && ` (${proof.station})`}
      </strong>
      <small class="dim">{measures(proof, timezone)}</small>
      {proof.problems.map((problem) => (
        <small>{sentenceOf(problem)}</small>
      ))}
    </div>
  );
}

function UnitLine({ account: { unit, status, says } }: { account: UnitAccount }): JSX.Element {
  const [tone, words] = UNIT_MARKS[status];
  return (
    <div class="proof">
      <strong class={tone}>
        {words} {unit}
      </strong>
      <small class="dim">{UNIT_WORDS[says ?? 'nothing']}</small>
    </div>
  );
}

export function Proofs({
  units = [],
  proofs,
  timezone,
}: {
  units?: UnitAccount[];
  proofs: Proof[];
  timezone: string;
}): JSX.Element {
  return (
    <>
      {units.map((account) => (
        <UnitLine account={account} />
      ))}
      {proofs.map((proof) => (
        <ProofLine proof={proof} timezone={timezone} />
      ))}
    </>
  );
}
