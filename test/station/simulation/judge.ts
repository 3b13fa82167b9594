// Holds a simulation's journal, report and Log against what a listener heard, and against the rules as they were drawn.
import { expect } from 'vitest';
import { alertRows } from '../../../src/box/records/alert-rows.js';
import { stationReport } from '../../../src/box/records/report.js';
import { Receiver } from '../../../src/modem/receiver.js';
import { alertKey } from '../../../src/same/header.js';
import { periodAt } from '../../../src/station/periods.js';
import { verdictOf } from '../../../src/station/verdict.js';
import { atOnce } from '../../../src/work/queue.js';
import { isWhole, listen, wordsOf } from '../../support/announcer.js';
import { RATE, START } from '../../support/rehearsal.js';
import { WORDS } from './draw.js';

const MANDATORY = ['EAN', 'NPT', 'RMT'];
/** The poll, and the wait for a CAP copy's audio. */
const COUNTDOWN_SLACK_SECONDS = 17;

const isOf = (alert) => (entry) => entry.header !== undefined && alertKey(entry.header) === alertKey(alert.header);
const overlaps = (upset, from, to) => upset.from <= to && upset.to >= from;

/** Each transmission as it was logged, with the bursts and words that the air had in its time. */
function transmissionsOf({ air, entries, upsets, night }) {
  const receiver = new Receiver(RATE);
  const bursts = [...receiver.push(air), ...receiver.flush()].filter(({ type }) => type === 'burst');
  const words = listen(air);
  const logged = entries.filter(({ type }) => type === 'transmit');
  expect(logged.map(({ phase }) => phase).join()).toMatch(/^(start,end,?)*$/);
  const all = logged
    .filter(({ phase }) => phase === 'start')
    .map((start) => {
      const end = logged[logged.indexOf(start) + 1];
      const during = ({ at }) => at >= start.second - 0.1 && at < end.second;
      const [headers, eoms] = ['header', 'eom'].map((kind) =>
        bursts.filter((burst) => burst.kind === kind && during(burst)),
      );
      const alert = start.input && night.alerts.find((drawn) => isOf(drawn)(start));
      const heard = words.filter(during);
      const lostOutput = upsets.some(
        (upset) => ['crash', 'output'].includes(upset.what) && overlaps(upset, start.second, end.second),
      );
      const name = `${start.header} at ${start.second} s`;
      return { start, end, headers, eoms, alert, words: heard, lostOutput, name };
    });
  expect(all.flatMap(({ headers, eoms }) => [...headers, ...eoms]).length, 'bursts within transmissions').toBe(
    bursts.length,
  );
  expect(all.flatMap((one) => one.words).length, 'words within transmissions').toBe(words.length);
  return all;
}

function hadWholeMessage({ alert, words, end }) {
  // Speech that stands in for a recording has no words that can be read back.
  const isSpeech = end.copies?.at(-1)?.source === 'stand-in';
  return !alert || isSpeech || isWhole(wordsOf(words, alert.announcer), WORDS);
}

function everyHeaderHasItsEom(transmissions) {
  for (const one of transmissions) {
    const { headers, eoms, words, end, lostOutput, name } = one;
    expect(eoms.length, `EOMs of ${name}`).toBeGreaterThanOrEqual(3);
    expect(
      [...headers, ...words].filter(({ at }) => at > eoms[0].at),
      `what followed the EOM of ${name}`,
    ).toEqual([]);
    if (!lostOutput) expect(eoms.length, `EOMs of ${name}`).toBe(3);
    if (end.outcome !== 'complete') continue;
    expect(
      headers.map(({ text }) => text),
      `headers of ${name}`,
    ).toEqual(Array(3).fill(end.header));
    expect(hadWholeMessage(one), `${name} is complete with ${words.map(({ word }) => word)}`).toBe(true);
  }
}

function actionFor({ event }, { settings }) {
  return MANDATORY.includes(event) ? 'auto' : (settings.rules[event] ?? 'log');
}

function wantedAlertsAirOnce({ night, entries, upsets, box }, transmissions) {
  const { held, queued, onAir } = box.panel.status();
  expect([queued, onAir, held.filter(({ airsAt }) => airsAt)]).toEqual([[], undefined, []]);
  for (const alert of night.alerts) {
    const arrivals = entries.filter(
      (entry) =>
        isOf(alert)(entry) && !entry.airMonitor && (entry.validation === 'valid' || entry.result === 'accepted'),
    );
    const ids = entries.filter(isOf(alert)).map((entry) => entry.alert);
    const about = entries.filter((entry) => ids.includes(entry.alert ?? entry.subject));
    const inTime = arrivals.filter(({ time }) => Date.parse(time) < alert.issued + 1_800_000);
    const isWanted = inTime.some((entry) => ['auto', 'timed'].includes(actionFor(alert, entry)));
    const aired = transmissions.filter((one) => one.alert === alert);
    const final = aired.findIndex(
      ({ end }) => end.outcome !== 'interrupted' && end.copies?.at(-1)?.source !== 'stand-in',
    );
    const orders = about.filter(({ type }) => type === 'operator').map(({ action }) => action);
    const alarms = about.filter(({ state }) => state === 'raised').map(({ kind }) => kind);
    if (final >= 0) expect(aired.length, `times that ${alert.header} aired`).toBe(final + 1);
    if (!isWanted && !orders.includes('send')) expect(aired, `${alert.header} is not wanted`).toEqual([]);
    const isExcused =
      orders.includes('drop') || orders.includes('abort') || about.some(({ cause }) => cause === 'newer-ean');
    const isCorrected =
      transmissions.some((one) => one.alert && one.alert === alert.correction) ||
      about.some(
        ({ cause }) =>
          cause === 'updated' &&
          alarms.length === 0 &&
          alert.correction !== alert &&
          entries.some((entry) => isOf(alert.correction)(entry) && entry.type === 'decision' && entry.action !== 'log'),
      );
    if (!isWanted || isExcused || isCorrected || alert.withdrawnBy === 'Cancel' || !night.plant.hasOutput) continue;
    const isComplete = aired.some(({ end }) => end.outcome === 'complete');
    expect(
      isComplete || alarms.includes('not-aired') || alarms.includes('interrupted'),
      `${alert.header} aired, or has an alarm`,
    ).toBe(true);
    const isUndisturbed = upsets.every(({ what }) => what !== 'clock') && !alert.withdrawnBy;
    if (isUndisturbed) expect(aired.length, `${alert.header} went on air`).toBeGreaterThan(0);
  }
}

/** Through restarts, reloads, the attended switch, a change of copy and steps of the clock. */
function countdownsKeepTheirLength({ night, entries, upsets }) {
  for (const alert of night.alerts.filter(({ withdrawnBy }) => !withdrawnBy)) {
    const decisions = entries.filter((entry) => entry.type === 'decision' && isOf(alert)(entry));
    const hold = decisions.find(({ action }) => action !== 'log');
    const relay = decisions.find(({ action }) => action === 'relay');
    const isCountdown = hold?.airsAt && Date.parse(hold.airsAt) - Date.parse(hold.time) > 20_000;
    if (!isCountdown || !relay || relay.cause !== 'rule' || relay.settings.rules[alert.event] === 'auto') continue;
    const lengthSeconds = (Date.parse(hold.airsAt) - Date.parse(hold.time)) / 1000;
    const due = hold.second + lengthSeconds;
    const met = upsets.filter((upset) => overlaps(upset, hold.second - 30, relay.second));
    const hasUrgentCopy = entries.some((entry) => isOf(alert)(entry) && entry.ruling?.action === 'auto');
    // A step of the clock while the box is off cannot be told from time that has passed.
    if (hasUrgentCopy || met.some(({ what }) => what === 'clock')) continue;
    const stalledSeconds = met.reduce((sum, { what, from, to }) => sum + (what === 'stall' ? to - from : 0), 0);
    // One that soon follows a start may correct the clock that the box booted with: it was off for longer, or less.
    const starts = entries.filter(({ what, second }) => what === 'start' && second >= hold.second);
    const followsStart = ({ second }) => starts.some((start) => second >= start.second && second < start.second + 90);
    const steps = entries.filter((entry) => entry.stepMs && followsStart(entry)).map(({ stepMs }) => stepMs / 1000);
    const sooner = steps.reduce((sum, step) => sum + Math.max(0, step), 0);
    const later = steps.some((step) => step < 0)
      ? Math.min(starts.at(-1).second - hold.second, -Math.min(...steps))
      : 0;
    const latest = Math.max(due + later, ...met.map(({ to }) => to)) + stalledSeconds + COUNTDOWN_SLACK_SECONDS;
    expect(relay.second, `the end of the countdown of ${alert.header}`).toBeGreaterThan(
      due - sooner - stalledSeconds - 1,
    );
    expect(relay.second, `the end of the countdown of ${alert.header}`).toBeLessThan(latest);
  }
}

function theFirstAbortCounts({ entries }, transmissions) {
  for (const { start, end, name } of transmissions) {
    const during = entries.slice(entries.indexOf(start), entries.indexOf(end));
    const aborts = during.filter(({ action, alert }) => action === 'abort' && alert === start.alert);
    expect(aborts.length, `aborts of ${name}`).toBe(end.outcome === 'aborted' ? 1 : 0);
    if (aborts.length > 0) expect(end.reason).toBe(`aborted by ${aborts[0].who}`);
  }
}

function theRecordsAgreeWithTheAir({ night, box, journal, entries, upsets }, transmissions) {
  const now = box.dispatcher.now();
  const report = stationReport(journal, box.config, periodAt('week', START, box.config.station.timezone), now);
  const { alerts: rows } = atOnce(alertRows(journal, box.config.station, { limit: 100 }, now));
  const inWeek = transmissions.filter(({ start }) => Date.parse(start.time) < START + 86_400_000);
  const outcomes = (list) => list.map(({ header, outcome }) => `${header} ${outcome}`).toSorted();
  expect(outcomes(report.transmissions)).toEqual(outcomes(inWeek.map(({ end }) => end)));
  const own = entries.filter(({ action }) => action === 'originate');
  expect(rows.filter(({ origin }) => origin).length, 'rows of our own').toBe(own.length);

  for (const alert of night.alerts) {
    const live = [...box.station.state.alerts].find(isOf(alert));
    const row = rows.find(({ alert: id }) => id === live?.id);
    if (!live) continue;
    const { outcome, proofs } = verdictOf(live, now);
    const whole = transmissions.find((one) => one.alert === alert && one.end.outcome === 'complete');
    const hasJumped = upsets.some(({ what }) => what === 'clock');
    if (!hasJumped)
      expect([row.fate.status === 'aired', row.proofs], `the Log on ${alert.header}`).toEqual([
        outcome === 'aired',
        proofs,
      ]);
    expect(['aired', 'unconfirmed'].includes(outcome) && night.plant.hasOutput, `${alert.header} is ${outcome}`).toBe(
      whole !== undefined,
    );
    const { status } = report.required.find(isOf(alert)) ?? {};
    if (status)
      expect(['relayed', 'late'].includes(status), `${alert.header} is ${status} and ${outcome}`).toBe(
        ['aired', 'heard'].includes(outcome),
      );

    const isMonitored = night.plant.hasMonitor && (whole || (!night.plant.hasOutput && live.awaited.length > 0));
    const airedOnce = transmissions.filter((one) => one.alert === alert).length <= 1;
    if (!isMonitored || !airedOnce || upsets.length > 0 || alert.withdrawnBy) continue;
    const airFault = whole?.start.airFault ?? alert.airFault;
    const alarms = live.entries.filter(({ state }) => state === 'raised').map(({ kind }) => kind);
    const hasYardstick = whole ? whole.end.copies.at(-1)?.source !== 'stand-in' : proofs[0].voiceShare !== undefined;
    const isFlawed = airFault === 'no-eom' || (airFault === 'no-voice' && hasYardstick);
    if (isFlawed)
      expect([outcome, alarms], `${alert.header}, with ${airFault}`).toEqual([
        'unconfirmed',
        expect.arrayContaining(['unconfirmed']),
      ]);
    // A source that loses its EOM and then sends the alert again is taken for one message of twice the length.
    const sources = live.copies.filter(({ source }) => source === 'same').map(({ input }) => input);
    const mayBeDoubled = new Set(sources).size < sources.length;
    if (airFault === 'none' && !mayBeDoubled)
      expect(alarms, `${alert.header} was heard whole`).not.toContain('unconfirmed');
    if (airFault === 'deaf' && alert.event !== 'RMT')
      expect(alarms, `${alert.header} was not heard`).toContain('not-heard');
  }
}

/** Gives how many transmissions there were. */
export function judge(simulation) {
  const transmissions = transmissionsOf(simulation);
  everyHeaderHasItsEom(transmissions);
  wantedAlertsAirOnce(simulation, transmissions);
  countdownsKeepTheirLength(simulation);
  theFirstAbortCounts(simulation, transmissions);
  theRecordsAgreeWithTheAir(simulation, transmissions);
  return transmissions.length;
}
