// One alert in the log: what it was, where it was heard, what became of it, and the proof.
import type { JSX } from 'preact';
import type { AlertRow } from '../../web/answers.js';
import { sentenceOf } from '../api.js';
import { clock } from '../time.js';
import { Proofs } from './proof.js';

const PLACES_SHOWN = 2;

export const FATES: Record<AlertRow['fate']['status'], [tone: string, words: string]> = {
  aired: ['fine', 'Aired'],
  doubtful: ['fault', 'In doubt'],
  'on-air': ['live', 'On air'],
  aborted: ['fault', 'Aborted'],
  interrupted: ['fault', 'Cut short'],
  queued: ['wait', 'Queued'],
  held: ['wait', 'Held'],
  'not-aired': ['fault', 'Not aired'],
  watched: ['', 'Watched'],
  logged: ['', 'Logged'],
};

function placesText(places: string[]): string {
  const more = places.length - PLACES_SHOWN;
  return places.slice(0, PLACES_SHOWN).join('; ') + (more > 0 ? `; and ${more} more` : '');
}

export function AlertCells({ row, timezone }: { row: AlertRow; timezone: string }): JSX.Element {
  const { time, name, places, heardOn, origin, fate, units, proofs } = row;
  const [tone, words] = FATES[fate.status];
  const when = fate.airedAt && `at ${clock(fate.airedAt, timezone)}`;
  return (
    <>
      <time class="dim" dateTime={time}>
        {clock(time, timezone)}
      </time>
      <div class="what">
        <strong>{sentenceOf(name)}</strong>
        <small>{placesText(places)}</small>
        <small class="dim">
          {origin ? `Our own: ${origin}` : `Heard on ${heardOn.join(', ') || 'none of our inputs'}`}
        </small>
      </div>
      <div class="fate">
        <span class={`tag ${tone}`}>{words}</span>
        <small class="dim">{sentenceOf([when, fate.detail].filter(Boolean).join(', '))}</small>
      </div>
      <div class="proofs">
        <Proofs {...{ units, proofs, timezone }} />
      </div>
    </>
  );
}
