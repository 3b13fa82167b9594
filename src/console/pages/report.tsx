// The compliance report: a grid of weeks by source, to print and sign.
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Report } from '../../station/compliance.js';
import { url } from '../api.js';
import { useLogVersion } from '../live-status.js';
import { useFetched } from '../hooks.js';
import { Button, Problem } from '../parts/controls.js';
import { NoteDialog, type NoteSubject } from '../parts/note.js';
import { ProofLine } from '../parts/proof.js';
import { between, dayAndTime, longDate, monthAndYear, shortDate } from '../time.js';

type Week = Report['weeks'][number];
type TestOutcome = (Week['sources'][number] | Week['ownTest'] | Report['required'][number])['status'];

const OUTCOMES: Record<TestOutcome, [tone: string, words: string]> = {
  received: ['met', '✓ Received'],
  sent: ['met', '✓ Sent'],
  relayed: ['met', '✓ Relayed'],
  originated: ['met', '✓ Originated'],
  missed: ['unmet', '✗ Missed'],
  late: ['unmet', '✗ Late'],
  unconfirmed: ['unmet', '✗ Unconfirmed'],
  'not-relayed': ['unmet', '✗ Not relayed'],
  pending: ['dim', 'Not yet'],
  'no-log': ['dim', 'No full log'],
  'not-required': ['dim', 'Not required'],
};

function OutcomeMark({
  outcome,
  by,
  timezone,
}: {
  outcome: TestOutcome;
  by?: { event: string; time: string; heardOn?: string };
  timezone: string;
}): JSX.Element {
  const [tone, words] = OUTCOMES[outcome];
  return (
    <>
      <strong class={tone}>{words}</strong>
      {by && (
        <small class="dim">
          {by.event}, {dayAndTime(by.time, timezone)}
          {by.heardOn && `, heard on ${by.heardOn}`}
        </small>
      )}
    </>
  );
}

/** The first cell of a row is its heading. */
function Table({
  title,
  columns,
  rows,
}: {
  title: string;
  columns: string[];
  rows: ComponentChildren[][];
}): JSX.Element {
  return (
    <section class="card sheet">
      <h2>{title}</h2>
      {rows.length === 0 ? (
        <p class="dim">None.</p>
      ) : (
        <div class="scrolls" tabIndex={0} role="group" aria-label={title}>
          <table class="rows">
            <thead>
              <tr>
                {columns.map((name) => (
                  <th scope="col">{name}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows.map(([heading, ...cells]) => (
                <tr>
                  <th scope="row" data-column={columns[0]}>
                    {heading}
                  </th>
                  {cells.map((cell, index) => (
                    <td data-column={columns[index + 1]}>
                      <div>{cell}</div>
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </section>
  );
}

function WeeklyGrid({
  report: { weeks, timezone },
  explain,
}: {
  report: Report;
  explain: (subject: NoteSubject) => void;
}): JSX.Element {
  const cell = ({ input, status, receipt, notes }: Week['sources'][number], week: string): JSX.Element => (
    <>
      <OutcomeMark outcome={status} by={receipt} timezone={timezone} />
      {notes.map(({ text, who }) => (
        <small>
          {text} <span class="dim">{who}</span>
        </small>
      ))}
      {status === 'missed' && notes.length === 0 && (
        <Button
          label={`Explain ${input}, week of ${shortDate(week)}`}
          onPress={() =>
            explain({ title: `Why did ${input} miss the week of ${shortDate(week)}?`, about: { input, week } })
          }
        >
          Explain
        </Button>
      )}
    </>
  );
  return (
    <Table
      title="Weekly tests"
      columns={['Week of', ...weeks[0].sources.map(({ input }) => input), 'Our own test']}
      rows={weeks.map(({ week, sources, ownTest }) => [
        shortDate(week),
        ...sources.map((source) => cell(source, week)),
        <OutcomeMark outcome={ownTest.status} by={ownTest.transmission} timezone={timezone} />,
      ])}
    />
  );
}

function Sheets({ report, explain }: { report: Report; explain: (subject: NoteSubject) => void }): JSX.Element {
  const { timezone, monthlyTest, required, transmissions, alarms, notes } = report;
  const at = (time: string): string => dayAndTime(time, timezone);
  const captioned = (text: string, caption?: string): JSX.Element => (
    <>
      {text}
      <small class="dim">{caption}</small>
    </>
  );
  return (
    <>
      <WeeklyGrid report={report} explain={explain} />
      {monthlyTest && (
        <section class="card sheet monthly">
          <h2>The month’s test on our air</h2>
          <OutcomeMark outcome={monthlyTest.status} by={monthlyTest.transmission} timezone={timezone} />
        </section>
      )}
      <Table
        title="Monthly tests and national alerts"
        columns={['Event', 'Received', 'Aired', 'Result']}
        rows={required.map(({ event, receipts, transmission, proof, status, reason }) => [
          event,
          receipts.map(({ time, input }) => (
            <p>
              {at(time)} on {input}
            </p>
          )),
          transmission
            ? captioned(
                at(transmission.time),
                receipts[0] && `${between(receipts[0].time, transmission.time)} after receipt`,
              )
            : proof?.heardAt && captioned(at(proof.heardAt), `heard on ${proof.input}`),
          <>
            <OutcomeMark outcome={status} timezone={timezone} />
            <small>{reason}</small>
          </>,
        ])}
      />
      {report.airMonitors && (
        <Table
          title="Heard on the air monitors"
          columns={['Received', 'Event', 'From', 'Proof']}
          rows={report.airMonitors.map(({ time, event, input, proofs }) => [
            at(time),
            event,
            input ?? 'our own',
            proofs.map((proof) => <ProofLine proof={proof} timezone={timezone} />),
          ])}
        />
      )}
      <Table
        title="Everything aired"
        columns={['Aired', 'Event', 'From', 'Voice', 'Outcome']}
        rows={transmissions.map(({ time, event, input, outcome, voiceSeconds, copies = [], reason, chainFault }) => [
          at(time),
          event,
          input ?? 'our own',
          voiceSeconds !== undefined &&
            captioned(`${Math.round(voiceSeconds)} s`, copies.flatMap((copy) => copy.input ?? []).join(', ')),
          captioned(outcome, reason ?? chainFault),
        ])}
      />
      <Table
        title="Alarms"
        columns={['First raised', 'Times', 'Cause']}
        rows={alarms.map(({ first, count, reason, kind, subject = '' }) => [
          at(first),
          count,
          captioned(reason, `${kind} ${subject}`),
        ])}
      />
      <Table
        title="Notes"
        columns={['Written', 'Note']}
        rows={notes.map(({ time, who, text }) => [at(time), captioned(text, who)])}
      />
      <p class="printed signature">
        <span>Chief operator</span>
        <span>Date</span>
      </p>
    </>
  );
}

function titleOf({ kind, name }: Report['period']): string {
  return kind === 'week' ? `Week of ${longDate(name)}` : monthAndYear(name);
}

/** A date in the period before or after. */
function neighbour({ kind, name }: Report['period'], step: number): string {
  const date = new Date(name);
  if (kind === 'week') date.setUTCDate(date.getUTCDate() + 7 * step);
  else date.setUTCMonth(date.getUTCMonth() + step);
  return date.toISOString().slice(0, 10);
}

export function ReportPage(): JSX.Element {
  const [query, setQuery] = useState({ period: 'month', date: 'this' });
  const [subject, setSubject] = useState<NoteSubject>();
  const version = useLogVersion();
  const { value: report, error, current } = useFetched<Report>(url('report', query), { delayMs: 150, version });
  const over = report !== undefined && report.period.to <= Date.parse(report.made);
  const move = (step: number) => (): void => {
    if (report && current) setQuery({ ...query, date: neighbour(report.period, step) });
  };
  return (
    <div class="stack">
      <header class="heading">
        <div>
          <h1>{report ? titleOf(report.period) : 'Report'}</h1>
          {report && (
            <p class="dim">
              {report.station} EAS report{over ? '' : ' so far'}, made {dayAndTime(report.made, report.timezone)}. Times
              are {report.timezone}.
            </p>
          )}
        </div>
        <div class="buttons">
          <div class="switch" role="group" aria-label="Period">
            <Button pressed={query.period === 'week'} onPress={() => setQuery({ ...query, period: 'week' })}>
              Week
            </Button>
            <Button pressed={query.period === 'month'} onPress={() => setQuery({ ...query, period: 'month' })}>
              Month
            </Button>
          </div>
          <Button label="Earlier" repeats onPress={move(-1)}>
            ‹
          </Button>
          <Button label="Later" repeats disabled={!over} onPress={move(1)}>
            ›
          </Button>
          <Button onPress={() => print()}>Print</Button>
        </div>
      </header>
      <Problem text={error} />
      {report && <Sheets report={report} explain={setSubject} />}
      {subject && <NoteDialog subject={subject} close={() => setSubject(undefined)} />}
    </div>
  );
}
