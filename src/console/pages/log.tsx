// The journal, newest first. An entry about an alert opens into that alert's whole story.
import { Fragment, type JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { LogPage, LogRow, Story } from '../../web/answers.js';
import { alertPath, url } from '../api.js';
import { useLogVersion } from '../live-status.js';
import { useFetched } from '../hooks.js';
import { bound, Button, Field, AudioPlayer, Problem } from '../parts/controls.js';
import { NoteDialog, type NoteSubject } from '../parts/note.js';
import { clock, day } from '../time.js';
import type { PageProps } from './page-props.js';

const KINDS: Record<string, LogRow['type'][]> = {
  Everything: [],
  Received: ['header', 'cap'],
  Decisions: ['decision'],
  Aired: ['transmit'],
  Alarms: ['alarm'],
  Operators: ['operator', 'note'],
  System: ['system'],
};
const FORMATS = { csv: 'CSV', json: 'JSON', text: 'Text' };
const AUDIO: Record<string, string> = { heard: 'As heard', aired: 'As aired' };
const NO_SEARCH = { search: '', kind: 'Everything', input: '', from: '', to: '' };

function toneOf(entry: LogRow): string {
  if (entry.type === 'transmit' && entry.phase === 'start') return 'live';
  if (entry.type === 'alarm' && entry.state === 'raised') return 'fault';
  return entry.type === 'decision' && entry.action === 'hold' ? 'wait' : '';
}

function EntryLine({ entry, timezone }: { entry: LogRow; timezone: string }): JSX.Element {
  const header = 'header' in entry ? entry.header : undefined;
  const [before, after] = header ? entry.summary.text.split(header) : [];
  return (
    <>
      <time class="dim" dateTime={entry.time}>
        {clock(entry.time, timezone)}
      </time>
      <span class={`tag ${toneOf(entry)}`}>{entry.summary.label}</span>
      <p>
        {after === undefined
          ? entry.summary.text
          : [
              before,
              <code class="dim">{header}</code>,
              entry.summary.text.slice(before.length + (header?.length ?? 0)),
            ]}
      </p>
    </>
  );
}

function AlertStory({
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
  const { value: story, error } = useFetched<Story>(url(alertPath(alert)), { version });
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
        {story?.audio.map((kind) => (
          <div key={kind} class="field">
            <span>{AUDIO[kind]}</span>
            <AudioPlayer source={url(alertPath(alert, 'audio', kind))} label={AUDIO[kind]} />
          </div>
        ))}
        <Button onPress={explain}>Add an explanation</Button>
      </div>
      {story && (
        <small class="dim">
          {story.audio.length > 0
            ? 'This audio holds real EAS codes. Keep it away from open microphones.'
            : 'No audio is kept for this alert.'}
        </small>
      )}
    </section>
  );
}

export function JournalPage({ status: { timezone, inputs, feeds } }: PageProps): JSX.Element {
  const [search, setSearch] = useState(NO_SEARCH);
  const [pages, setPages] = useState<number[]>([]);
  const [opened, setOpened] = useState<number>();
  const [subject, setSubject] = useState<NoteSubject>();
  const version = useLogVersion();
  const { kind, ...rest } = search;
  const query = { ...rest, type: KINDS[kind] };
  const { value: page, error } = useFetched<LogPage>(url('log', { ...query, before: pages.at(-1) }), {
    delayMs: 150,
    version,
  });

  const field = (key: keyof typeof search): ReturnType<typeof bound> =>
    bound(search[key], (value) => {
      setSearch({ ...search, [key]: value });
      setPages([]);
    });
  const turnTo = (next: number[]): void => {
    setPages(next);
    scrollTo(0, 0);
  };

  function row(entry: LogRow, index: number, all: LogRow[]): JSX.Element {
    const alert = 'alert' in entry ? entry.alert : undefined;
    const open = opened === entry.id;
    const date = day(entry.time, timezone);
    const startsDay = index === 0 || date !== day(all[index - 1].time, timezone);
    return (
      <Fragment key={entry.id}>
        {startsDay && <li class="day">{date}</li>}
        <li class="line">
          <EntryLine entry={entry} timezone={timezone} />
          {alert && (
            <Button kind="quiet" expanded={open} onPress={() => setOpened(open ? undefined : entry.id)}>
              {open ? 'Close' : 'Details'}
            </Button>
          )}
          {alert && open && (
            <AlertStory
              alert={alert}
              timezone={timezone}
              version={version}
              explain={() => setSubject({ title: 'Explain this alert', about: { alert } })}
            />
          )}
        </li>
      </Fragment>
    );
  }

  return (
    <div class="stack">
      <header class="heading">
        <h1>Log</h1>
        <span class="exports dim">
          Export{' '}
          {Object.entries(FORMATS).map(([format, name]) => (
            <a href={url('log/export', { ...query, format })} download>
              {name}
            </a>
          ))}
        </span>
        <Button onPress={() => setSubject({ title: 'Add a note' })}>Add a note</Button>
      </header>
      <div class="filters" role="search">
        <Field label="Search">
          <input {...field('search')} type="search" placeholder="Event, county, name or any word" maxLength={200} />
        </Field>
        <Field label="Show">
          <select {...field('kind')}>
            {Object.keys(KINDS).map((name) => (
              <option>{name}</option>
            ))}
          </select>
        </Field>
        <Field label="Source">
          <select {...field('input')}>
            <option value="">All</option>
            {[...inputs, ...feeds].map(({ name }) => (
              <option>{name}</option>
            ))}
          </select>
        </Field>
        <Field label="From">
          <input {...field('from')} type="date" />
        </Field>
        <Field label="To">
          <input {...field('to')} type="date" />
        </Field>
      </div>
      <Problem text={error} />
      {page && (
        <ol class="card log" aria-label="Entries">
          {page.entries.length > 0 ? page.entries.map(row) : <li class="dim">Nothing in the log matches.</li>}
        </ol>
      )}
      <div class="buttons">
        {pages.length > 0 && <Button onPress={() => turnTo(pages.slice(0, -1))}>Newer</Button>}
        {page?.older !== undefined && <Button onPress={() => turnTo([...pages, page.older ?? 0])}>Older</Button>}
      </div>
      {subject && <NoteDialog subject={subject} close={() => setSubject(undefined)} />}
    </div>
  );
}
