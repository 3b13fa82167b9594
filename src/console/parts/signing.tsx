// The chief operator's signature on a report (§73.1870(c)(3)), and the weeks that lack one.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Report } from '../../station/report.js';
import type { Markable, Signature } from '../../station/signatures.js';
import type { Identity } from '../../web/answers.js';
import { post } from '../api.js';
import { dateAndTime, longDate } from '../time.js';
import { Confirm } from './confirm.js';
import { Button, OrderButton } from './controls.js';

const WEEKS_LISTED = 6;

/** What a request must name, in a cluster. */
export function stationOf({ station, stations }: Report): { station?: string } {
  return stations ? { station } : {};
}

export function addressOfWeek(week: string, report: Report): string {
  return `#report?${new URLSearchParams({ period: 'week', date: week, ...stationOf(report) })}`;
}

export function AddedMark({ line }: { line?: Markable }): JSX.Element | null {
  return line?.afterSigning ? <span class="tag wait">Added after signing</span> : null;
}

export function signedText({ who, time }: Signature, timezone: string): string {
  return `Signed by ${who}, chief operator, ${dateAndTime(time, timezone)}`;
}

export function UnsignedWeeks({ report }: { report: Report }): JSX.Element | null {
  const weeks = report.unsignedWeeks;
  const [showsAll, setShowsAll] = useState(false);
  if (weeks.length === 0) return null;
  const listed = showsAll ? weeks : weeks.slice(0, WEEKS_LISTED);
  return (
    <nav class="caution buttons" aria-label="Unsigned weeks">
      <strong>Weeks to sign:</strong>
      {listed.map((week) => (
        <a href={addressOfWeek(week, report)}>{longDate(week)}</a>
      ))}
      {listed.length < weeks.length && (
        <Button kind="quiet" onPress={() => setShowsAll(true)}>
          {weeks.length - listed.length} earlier
        </Button>
      )}
    </nav>
  );
}

interface SigningProps {
  report: Report;
  /** Such as "week of March 1, 2026". */
  title: string;
  identity: Identity;
}

export function Signing({ report, title, identity }: SigningProps): JSX.Element {
  const { period, signatures, signedEarly, addedAfterSigning: added, timezone, made } = report;
  // The report goes on changing behind the dialog, where it cannot be read.
  const [reviewed, setReviewed] = useState<Pick<Report, 'lastEntry'>>();
  const isChief = identity.role === 'chief';
  return (
    <section class="card ready-made signing" aria-label="Signatures">
      <div>
        {signatures.map((signature) => (
          <p class="met">✓ {signedText(signature, timezone)}</p>
        ))}
        {signatures.length === 0 && <p class="dim">This {period.kind} is not signed.</p>}
        {signedEarly && <p class="flawed">It was signed before the {period.kind} was over, and not since.</p>}
        {added > 0 && (
          <p class="flawed">
            {added === 1 ? 'One line was' : `${added} lines were`} added after signing, and {added === 1 ? 'is' : 'are'}{' '}
            marked.
          </p>
        )}
        {!isChief && <small class="dim on-screen">The chief operator signs it under their own account.</small>}
      </div>
      {isChief && (
        <OrderButton asks kind="primary" onPress={() => setReviewed({ lastEntry: report.lastEntry })}>
          {signatures.length > 0 ? 'Sign again' : `Sign this ${period.kind}`}
        </OrderButton>
      )}
      {reviewed && (
        <Confirm
          title={`Sign the report${report.stations ? ` of ${report.station}` : ''} for ${title}?`}
          verb="Sign it"
          work={() =>
            post('report/sign', { period: period.kind, date: period.name, ...stationOf(report), ...reviewed })
          }
          close={() => setReviewed(undefined)}
        >
          <p>The log will say that you, {identity.name}, have reviewed it. A signature cannot be taken back.</p>
          {Date.parse(made) < period.to && (
            <p class="caution">
              The {period.kind} is not over. Whatever follows will be marked as added after signing, and you will be
              asked to sign again once it has ended.
            </p>
          )}
          {period.kind === 'month' && (
            <p class="caution">This does not sign its weeks. The FCC asks for a signature on each week.</p>
          )}
        </Confirm>
      )}
    </section>
  );
}
