// The tables of a compliance report.
import type { ComponentChildren, JSX } from 'preact';
import type { LoggedTransmission, Note, Report } from '../../station/report.js';
import type { Markable } from '../../station/signatures.js';
import { between, dayAndTime, isoDate, monthAndYear, shortDate } from '../time.js';
import { OrderButton } from './controls.js';
import type { NoteSubject } from './note.js';
import { Proofs } from './proof.js';
import { AddedMark, addressOfWeek, signedText, stationOf } from './signing.js';

type Explain = (subject: NoteSubject) => void;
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
  'no-log': ['dim', 'Not known'],
  'not-required': ['dim', 'Not required'],
};

function OutcomeMark({
  outcome,
  by,
  timezone,
}: {
  outcome: TestOutcome;
  by?: Markable & { event: string; time: string; heardOn?: string; claimedBy?: string };
  timezone: string;
}): JSX.Element {
  const [tone, words] = OUTCOMES[outcome];
  return (
    <>
      <strong class={tone}>{words}</strong>
      {outcome === 'no-log' && <small class="dim">The log does not go back to the start of this period.</small>}
      {by && (
        <small class="dim">
          {by.event}, {dayAndTime(by.time, timezone)}
          {by.heardOn && `, heard on ${by.heardOn}`}
          {by.claimedBy && `, reported only by ${by.claimedBy}`} <AddedMark line={by} />
        </small>
      )}
    </>
  );
}

interface ExplanationsProps {
  outcome: TestOutcome;
  isFlawed?: boolean;
  notes: Note[];
  subject: NoteSubject;
  explain: Explain;
}

/** Whatever was not met, or is not known, can be explained where it stands. */
function Explanations({ outcome, isFlawed, notes, subject, explain }: ExplanationsProps): JSX.Element {
  const isInDoubt = isFlawed || OUTCOMES[outcome][0] === 'unmet' || outcome === 'no-log';
  const isOwed = isInDoubt && notes.length === 0;
  return (
    <>
      {notes.map((note) => (
        <small>
          {note.text} <span class="dim">{note.who}</span> <AddedMark line={note} />
        </small>
      ))}
      {isOwed && (
        <OrderButton asks label={`Explain: ${subject.title}`} onPress={() => explain(subject)}>
          Explain
        </OrderButton>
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

function WrongDate({ of: sent }: { of?: LoggedTransmission }): JSX.Element | null {
  return sent?.untimely ? (
    <small class="unmet">It counts, but other stations would have refused it for its date</small>
  ) : null;
}

function WeeklyGrid({ report, explain }: { report: Report; explain: Explain }): JSX.Element {
  const { weeks, timezone, period, made, unsignedWeeks } = report;
  const sourceCell = (source: Week['sources'][number], week: string): JSX.Element => {
    const { input, assigned, wrongStations, status, receipt, notes } = source;
    const subject = {
      title: `What became of the test from ${input} in the week of ${shortDate(week)}?`,
      about: { input, week },
    };
    return (
      <>
        <OutcomeMark outcome={status} by={receipt} timezone={timezone} />
        {receipt?.untimely && <small class="unmet">It counts, but was refused for its wrong date</small>}
        {assigned && <small class="dim">Assigned to {assigned.join(' or ')}</small>}
        {wrongStations && <small class="unmet">✗ Wrong station: it carried {wrongStations.join(' and ')}</small>}
        <Explanations outcome={status} isFlawed={receipt?.untimely} {...{ notes, subject, explain }} />
      </>
    );
  };
  const ownCell = ({ week, ownTest: { status, transmission, notes } }: Week): JSX.Element => {
    const subject = {
      title: `What became of our own test in the week of ${shortDate(week)}?`,
      about: { week, ...stationOf(report) },
    };
    return (
      <>
        <OutcomeMark outcome={status} by={transmission} timezone={timezone} />
        <WrongDate of={transmission} />
        <Explanations outcome={status} isFlawed={transmission?.untimely} {...{ notes, subject, explain }} />
      </>
    );
  };
  const signedCell = ({ week, signatures }: Week): JSX.Element => {
    const isSigned = signatures.length > 0;
    const isDue = isSigned ? unsignedWeeks.includes(week) : week <= isoDate(made, timezone);
    return (
      <>
        {signatures.map((signature) => (
          <small>{signedText(signature, timezone)}</small>
        ))}
        {isDue && <a href={addressOfWeek(week, report)}>{isSigned ? 'Not signed since it ended' : 'Not signed'}</a>}
      </>
    );
  };
  const isMonth = period.kind === 'month';
  return (
    <Table
      title="Weekly tests"
      columns={[
        'Week of',
        ...weeks[0].sources.map(({ input }) => input),
        'Our own test',
        ...(isMonth ? ['Review'] : []),
      ]}
      rows={weeks.map((row) => [
        shortDate(row.week),
        ...row.sources.map((source) => sourceCell(source, row.week)),
        ownCell(row),
        ...(isMonth ? [signedCell(row)] : []),
      ])}
    />
  );
}

export function Sheets({ report, explain }: { report: Report; explain: Explain }): JSX.Element {
  const { timezone, period, monthlyTest, required, transmissions, alarms, notes, signatures } = report;
  const at = (time: string): string => dayAndTime(time, timezone);
  const dated = (time: string, line: Markable): JSX.Element => (
    <>
      {at(time)} <AddedMark line={line} />
    </>
  );
  const captioned = (text: ComponentChildren, caption?: string): JSX.Element => (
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
          <WrongDate of={monthlyTest.transmission} />
          <Explanations
            outcome={monthlyTest.status}
            isFlawed={monthlyTest.transmission?.untimely}
            notes={monthlyTest.notes}
            subject={{
              title: `What became of the monthly test in ${monthAndYear(period.name)}?`,
              about: { month: period.name, ...stationOf(report) },
            }}
            explain={explain}
          />
        </section>
      )}
      <Table
        title="Monthly tests and national alerts"
        columns={['Event', 'Received', 'Aired', 'Result']}
        rows={required.map(({ alert, event, receipts, transmission, proof, status, reason, notes }) => [
          event,
          receipts.map((receipt) => (
            <p>
              {at(receipt.time)} on {receipt.input} <AddedMark line={receipt} />
              {receipt.untimely && <small class="unmet">Refused by this box for its wrong date</small>}
            </p>
          )),
          transmission
            ? captioned(
                dated(transmission.time, transmission),
                receipts[0] && `${between(receipts[0].time, transmission.time)} after receipt`,
              )
            : proof?.heardAt && captioned(at(proof.heardAt), `heard on ${proof.input}`),
          <>
            <OutcomeMark outcome={status} timezone={timezone} />
            <small>{reason}</small>
            <Explanations
              outcome={status}
              subject={{ title: `What became of this ${event}?`, about: { alert, ...stationOf(report) } }}
              {...{ notes, explain }}
            />
          </>,
        ])}
      />
      {report.airMonitors && (
        <Table
          title="Heard on the air monitors"
          columns={['Received', 'Event', 'From', 'Proof']}
          rows={report.airMonitors.map(({ time, event, input, unreceived, units, proofs, ...line }) => [
            dated(time, line),
            event,
            unreceived ? 'none of our sources' : (input ?? 'our own'),
            <Proofs {...{ units, proofs, timezone }} />,
          ])}
        />
      )}
      <Table
        title="Aired by this box"
        columns={['Aired', 'Event', 'From', 'Voice', 'Outcome']}
        rows={transmissions.map(
          ({ time, event, input, outcome, voiceSeconds, copies = [], reason, chainFault, ...line }) => [
            dated(time, line),
            event,
            input ?? 'our own',
            voiceSeconds !== undefined &&
              captioned(`${Math.round(voiceSeconds)} s`, copies.flatMap((copy) => copy.input ?? []).join(', ')),
            captioned(outcome, reason ?? chainFault),
          ],
        )}
      />
      <Table
        title="Alarms"
        columns={['First raised', 'Times', 'Cause']}
        rows={alarms.map(({ first, latest, cleared, count, reason, kind, subject = '', ...line }) => [
          dated(first, line),
          count,
          <>
            {captioned(reason, `${kind} ${subject}`)}
            {latest && (
              <small>
                Last raised {at(latest.time)}
                {latest.reason !== reason && `: ${latest.reason}`}
              </small>
            )}
            <small>{cleared ? `Last cleared ${at(cleared.time)}: ${cleared.reason}` : 'Still up'}</small>
          </>,
        ])}
      />
      <Table
        title="Notes"
        columns={['Written', 'About', 'Note']}
        rows={notes.map((note) => [
          dated(note.time, note),
          note.about ?? 'Nothing in particular',
          captioned(note.text, note.who),
        ])}
      />
      {signatures.length === 0 && (
        <p class="printed signature">
          <span>Chief operator</span>
          <span>Date</span>
        </p>
      )}
    </>
  );
}
