// Entries for tests of what reads them. Times are ISO 8601, with any offset.
import { stampOf } from '../../src/same/time.js';
import { Station } from '../../src/station/station.js';

const iso = (time) => new Date(time).toISOString();

export const headerAt = (time, event, { place = '016001', sender = 'KBOI/AM ' } = {}) =>
  `ZCZC-EAS-${event}-${place}+0100-${stampOf(new Date(time).getTime())}-${sender}-`;

export const heard = (time, alert, input, event, more = {}) => ({
  type: 'header',
  time: iso(time),
  alert,
  input,
  header: headerAt(time, event),
  validation: 'valid',
  problems: [],
  at: 0,
  levelDbfs: -12,
  snrDb: 30,
  ...more,
});

export const decided = ({ time, alert, input, header }, action, reason, more = {}) => ({
  type: 'decision',
  time,
  alert,
  input,
  header,
  action,
  reason,
  ...more,
});

/** The start and the end of a transmission. */
export function aired(time, { alert, input, header }, end = {}) {
  const common = { type: 'transmit', alert, input, header: header.slice(0, -9) + 'KXXX/FM -', text: 'This is a test.' };
  return [
    { ...common, time: iso(time), phase: 'start' },
    { ...common, time: iso(new Date(time).getTime() + 30_000), phase: 'end', outcome: 'complete', voice: true, ...end },
  ];
}

export const alarm = (time, kind, state, subject?) => ({
  type: 'alarm',
  time: iso(time),
  kind,
  state,
  subject,
  reason: `it was ${state}`,
});
export const note = (time, text, more = {}) => ({ type: 'note', time: iso(time), who: 'engineer', text, ...more });
export const system = (time, what, reason = '') => ({ type: 'system', time: iso(time), what, reason });

/** Gives a function that takes entries in turn, and gives each with its alert's verdict as a box would. */
export function verdicts() {
  const station = new Station({ settings: { id: 'KXXX/FM', area: ['016001'], rules: [], rmtWithinMs: 3_600_000 } });
  return (...entries) => entries.flat().flatMap((entry) => station.replay([entry]));
}
