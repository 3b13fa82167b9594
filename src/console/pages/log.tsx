// The log, newest first: one row for each alert, or for each entry. A row opens into its alert's whole story.
import { Fragment, type JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { AlertPage, EntryPage, LogRow } from '../../web/answers.js';
import { useQuery } from '../address.js';
import { url } from '../api.js';
import { type PageProps, useLogVersion } from '../live-status.js';
import { useFetched } from '../hooks.js';
import { AlertCells } from '../parts/alert-row.js';
import { bound, Button, Field, OrderButton, Printed, Problem } from '../parts/controls.js';
import { NoteDialog, type NoteSubject } from '../parts/note.js';
import { AlertStory, EntryLine } from '../parts/story.js';
import { day, dayAndTime } from '../time.js';

const UNPROVED = 'Alerts not proved';
const KINDS: Record<string, LogRow['type'][]> = {
  Alerts: [],
  [UNPROVED]: [],
  Everything: [],
  Received: ['header', 'cap'],
  Decisions: ['decision'],
  Aired: ['transmit'],
  Proofs: ['confirmation', 'unit'],
  Alarms: ['alarm'],
  Operators: ['operator', 'note', 'signature'],
  System: ['system'],
};
const FORMATS = { csv: 'CSV', json: 'JSON', text: 'Text' };
const NO_ALERT = 'No alert matches. For alarms, notes and the rest, show Everything.';
/** `pages` are where each page that was turned to begins, and `open` the row whose story shows. */
const NO_SEARCH = { search: '', show: 'Alerts', input: '', from: '', to: '', pages: '', open: '' };

interface Row {
  key: string;
  time: string;
  alert?: string;
  /** What to call its alert. */
  name?: string;
  kind: 'line' | 'alert-row';
  cells: JSX.Element;
}

function rowsOf(page: AlertPage | EntryPage, timezone: string): Row[] {
  if ('alerts' in page) {
    return page.alerts.map((row) => {
      const { alert, time, name } = row;
      return { key: alert, time, alert, name, kind: 'alert-row', cells: <AlertCells row={row} timezone={timezone} /> };
    });
  }
  return page.entries.map((entry) => ({
    // An alarm with audio of its own is linked to by that.
    key: (entry.type === 'alarm' && entry.alert) || String(entry.id),
    time: entry.time,
    alert: 'alert' in entry ? entry.alert : undefined,
    kind: 'line',
    cells: <EntryLine entry={entry} timezone={timezone} />,
  }));
}

export function LogPage({ status: { station, timezone, inputs, feeds } }: PageProps): JSX.Element {
  const [search, setSearch] = useQuery(NO_SEARCH);
  const [subject, setSubject] = useState<NoteSubject>();
  const version = useLogVersion();
  const { show, pages: turned, open: opened, ...rest } = search;
  const pages = turned.split('.').filter(Boolean);
  const query = { ...rest, type: Object.hasOwn(KINDS, show) ? KINDS[show] : [] };
  const unproved = show === UNPROVED ? 'true' : undefined;
  const address = url(show === 'Alerts' || unproved ? 'alerts' : 'log', { ...query, unproved, before: pages.at(-1) });
  const { value: page, error } = useFetched<AlertPage | EntryPage>(address, {
    delayMs: 150,
    version,
  });

  const field = (key: keyof typeof search): ReturnType<typeof bound> =>
    bound(search[key], (value) => setSearch({ [key]: value, pages: '' }));
  const turnTo = (next: (string | number)[]): void => {
    setSearch({ pages: next.join('.') });
    scrollTo(0, 0);
  };

  function row({ key, time, alert, name = 'alert', kind, cells }: Row, index: number, all: Row[]): JSX.Element {
    const open = opened === key;
    const date = day(time, timezone);
    const startsDay = index === 0 || date !== day(all[index - 1].time, timezone);
    return (
      <Fragment key={key}>
        {startsDay && <li class="day">{date}</li>}
        <li class={kind}>
          {cells}
          {alert && (
            <Button kind="quiet" expanded={open} onPress={() => setSearch({ open: open ? '' : key })}>
              {open ? 'Close' : 'Details'}
            </Button>
          )}
          {alert && open && (
            <AlertStory
              alert={alert}
              timezone={timezone}
              version={version}
              explain={() =>
                setSubject({ title: `Explain the ${name} of ${dayAndTime(time, timezone)}`, about: { alert } })
              }
            />
          )}
        </li>
      </Fragment>
    );
  }

  const rows = page && rowsOf(page, timezone);
  return (
    <Printed head={`${station} EAS log. Times are ${timezone}.`}>
      <header class="heading">
        <h1>Log</h1>
        <span class="exports dim" hidden={unproved !== undefined}>
          Export{' '}
          {Object.entries(FORMATS).map(([format, name]) => (
            <a href={url('log/export', { ...query, format })} download>
              {name}
            </a>
          ))}
        </span>
        <OrderButton asks onPress={() => setSubject({ title: 'Add a note' })}>
          Add a note
        </OrderButton>
      </header>
      <div class="filters" role="search">
        <Field label="Search">
          <input {...field('search')} type="search" placeholder="Event, county, name or any word" />
        </Field>
        <Field label="Show">
          <select {...field('show')}>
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
      {rows && (
        <ol class="card log" aria-label="Entries">
          {rows.length > 0 ? (
            rows.map(row)
          ) : (
            <li class="dim">{show === 'Alerts' ? NO_ALERT : 'Nothing in the log matches.'}</li>
          )}
        </ol>
      )}
      <div class="buttons">
        {pages.length > 0 && <Button onPress={() => turnTo(pages.slice(0, -1))}>Newer</Button>}
        {page?.older !== undefined && <Button onPress={() => turnTo([...pages, page.older ?? 0])}>Older</Button>}
      </div>
      {subject && <NoteDialog subject={subject} close={() => setSubject(undefined)} />}
    </Printed>
  );
}
