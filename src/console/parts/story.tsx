// An entry of the log, and all the entries and recordings of one alert.
import type { JSX } from 'preact';
import type { LogRow, WholeStory } from '../../web/answers.js';
import { alertPath, url } from '../api.js';
import { useFetched } from '../hooks.js';
import { clock } from '../time.js';
import { OrderButton, Problem } from './controls.js';

function toneOf(entry: LogRow): string {
  if (entry.type === 'transmit' && entry.phase === 'start') return 'live';
  if (entry.type === 'alarm' && entry.state === 'raised') return 'fault';
  return entry.type === 'decision' && entry.action === 'hold' ? 'wait' : '';
}

export function EntryLine({ entry, timezone }: { entry: LogRow; timezone: string }): JSX.Element {
  const { label, text } = entry.summary;
  const header = ('header' in entry && entry.header) || '';
  const start = header ? text.indexOf(header) : -1;
  const marked = [text.slice(0, start), <code class="dim">{header}</code>, text.slice(start + header.length)];
  return (
    <>
      <time class="dim" dateTime={entry.time}>
        {clock(entry.time, timezone)}
      </time>
      <span class={`tag ${toneOf(entry)}`}>{label}</span>
      <p>{start < 0 ? text : marked}</p>
    </>
  );
}

export function AlertStory({
  alert,
  timezone,
  version,
  explain,
}: {
  alert: string;
  timezone: string;
  version: number;
  explain: () => void;
}): JSX.Element {
  const { value: story, error } = useFetched<WholeStory>(url(alertPath(alert, 'story')), { version });
  return (
    <section class="story" aria-label="This alert from start to finish">
      <Problem text={error} />
      <ol>
        {story?.entries.map((entry) => (
          <li key={entry.id} class="line">
            <EntryLine entry={entry} timezone={timezone} />
          </li>
        ))}
      </ol>
      <div class="players">
        {story?.recordings.map(({ alert: copy, kind, input }) => {
          const label = kind === 'aired' ? 'As aired' : `As heard on ${input}`;
          return (
            <div key={copy + kind} class="field">
              <span>{label}</span>
              <audio controls preload="none" src={url(alertPath(copy, 'audio', kind))} aria-label={label} />
            </div>
          );
        })}
        <OrderButton asks onPress={explain}>
          Add an explanation
        </OrderButton>
      </div>
      {story && (
        <small class="dim">
          {story.recordings.length > 0
            ? 'This audio holds real EAS codes. Keep it away from open microphones.'
            : 'No audio is kept for this alert.'}
        </small>
      )}
    </section>
  );
}
