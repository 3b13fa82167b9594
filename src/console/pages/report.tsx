// The compliance report: a grid of weeks by source, to review, sign and print.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Report } from '../../station/report.js';
import { useQuery } from '../address.js';
import { url } from '../api.js';
import { type PageProps, useLogVersion } from '../live-status.js';
import { useFetched } from '../hooks.js';
import { Button, Printed, Problem } from '../parts/controls.js';
import { NoteDialog, type NoteSubject } from '../parts/note.js';
import { Sheets } from '../parts/sheets.js';
import { Signing, UnsignedWeeks } from '../parts/signing.js';
import { dayAndTime, longDate, monthAndYear } from '../time.js';

function titleOf({ kind, name }: Report['period']): string {
  return kind === 'week' ? `Week of ${longDate(name)}` : monthAndYear(name);
}

/** A date in the period before or after. */
function neighbor({ kind, name }: Report['period'], step: number): string {
  const date = new Date(name);
  if (kind === 'week') date.setUTCDate(date.getUTCDate() + 7 * step);
  else date.setUTCMonth(date.getUTCMonth() + step);
  return date.toISOString().slice(0, 10);
}

export function ReportPage({ identity }: PageProps): JSX.Element {
  const [query, setQuery] = useQuery({ period: 'month', date: 'this', station: '' });
  const [subject, setSubject] = useState<NoteSubject>();
  const version = useLogVersion();
  const { value: report, error, current } = useFetched<Report>(url('report', query), { delayMs: 150, version });
  const over = report !== undefined && report.period.to <= Date.parse(report.made);
  const move = (step: number) => (): void => {
    if (report && current) setQuery({ date: neighbor(report.period, step) });
  };
  const title = report ? titleOf(report.period) : 'Report';
  return (
    <Printed head={`${report?.station} EAS report: ${title}`}>
      <header class="heading">
        <div>
          <h1>{title}</h1>
          {report && (
            <p class="dim">
              {report.station} EAS report{over ? '' : ' so far'}, made {dayAndTime(report.made, report.timezone)}. Times
              are {report.timezone}.
            </p>
          )}
        </div>
        <div class="buttons">
          <div class="switch" role="group" aria-label="Period">
            <Button pressed={query.period === 'week'} onPress={() => setQuery({ period: 'week' })}>
              Week
            </Button>
            <Button pressed={query.period === 'month'} onPress={() => setQuery({ period: 'month' })}>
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
      {report && (
        <>
          {report.stations && (
            <div class="switch stations on-screen" role="group" aria-label="Station">
              {report.stations.map((station) => (
                <Button pressed={station === report.station} onPress={() => setQuery({ station })}>
                  {station}
                </Button>
              ))}
            </div>
          )}
          <UnsignedWeeks report={report} />
          <Signing
            key={report.station + title}
            report={report}
            title={title.replace('Week', 'the week')}
            identity={identity}
          />
          <Sheets report={report} explain={setSubject} />
        </>
      )}
      {subject && <NoteDialog subject={subject} close={() => setSubject(undefined)} />}
    </Printed>
  );
}
