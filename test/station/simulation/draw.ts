// Draws what a station meets in a few minutes: alerts by radio and CAP, orders, reloads, steps of the clock and faults.
import { wavBytes } from '../../../src/audio/write.js';
import { announce } from '../../support/announcer.js';
import { capXml, humming, referenceOf } from '../../support/cap.js';
import { header, RATE, START, studio } from '../../support/rehearsal.js';
import type { Dice } from '../../support/simulator/dice.js';

export const WORDS = 14;
const ACTIVE_SECONDS = 200;
const MINUTE = 60_000;
const { bursts, tone, pause, join } = studio();

export const RULE_SETS = [
  { TOR: 'auto', FFW: 'auto', SVR: 'timed', SVA: 'manual' },
  { TOR: 'auto', FFW: 'timed', SVR: 'timed', SVA: 'timed' },
  { TOR: 'manual', SVR: 'auto' },
  {},
];
const EVENTS = ['TOR', 'TOR', 'FFW', 'SVR', 'SVR', 'SVA', 'RMT', 'RMT', 'NPT', 'EAN', 'RWT'];
const ORDERS = ['send', 'send', 'drop', 'abort', 'abort', 'mode', 'mode', 'originate', 'acknowledge'];
const UPSETS = ['crash', 'crash-after-entry', 'crash-after-entry', 'restart', 'output', 'input'];
const STALLS = ['stall', 'stall-in-journal', 'stall-at-output', 'stall-at-output'];
const OTHERS = ['reload', 'reload', 'clock-step', 'clock-jump'];
export const AIR_FAULTS = ['none', 'none', 'none', 'deaf', 'no-eom', 'no-voice'];

const ENDINGS = {
  whole: (voice) => [voice(WORDS), pause(), bursts('NNNN')],
  'lost EOM': (voice) => [voice(WORDS), pause(9)],
  'dies early': (voice) => [voice(WORDS / 2), pause(20), bursts('NNNN')],
};

export function configOf({ hasOutput, hasFeed, hasMonitor }, { rules, unattended, id }) {
  const timed = { hold: '70s' };
  return {
    station: { id, unattended },
    inputs: [
      ...['lp1', 'nwr'].map((name) => ({ name, device: name })),
      ...(hasMonitor ? [{ name: 'air', device: 'monitor', air_monitor: true }] : []),
    ],
    feeds: hasFeed ? [{ name: 'ipaws', url: 'http://127.0.0.1:9/', accept: 'unsigned' }] : [],
    ...(hasOutput ? {} : { output: undefined }),
    speech: humming(),
    relay: { ean_lost: '20s' },
    rules: [
      { events: ['RMT'], action: 'timed', ...timed },
      ...Object.entries(rules).map(([event, action]) => ({
        events: [event],
        action,
        ...(action === 'timed' && timed),
      })),
    ],
  };
}

export function drawSettings(dice: Dice) {
  return {
    rules: dice.oneOf([RULE_SETS[0], ...RULE_SETS]),
    unattended: dice.below(3) === 0,
    id: dice.oneOf(['KXXX/FM', 'KXXX/FM', 'KXXX']),
  };
}

/** Each alert has its own minute of issue and its own announcer, whom all its copies carry. */
function drawAlert(dice: Dice, night, event = dice.oneOf(EVENTS)) {
  const announcer = night.alerts.length;
  const issued = START - (1 + announcer) * MINUTE;
  const alert = { event, announcer, issued, header: header(event, { issued, duration: '0030' }) };
  night.alerts.push(alert);
  return alert;
}

function broadcast(alert, sender, ending, headers = 3) {
  const text = header(alert.event, { issued: alert.issued, duration: '0030', sender });
  const voice = (words) => announce(alert.announcer, words);
  return join(pause(), bursts(text, headers), tone('two-tone', 3), pause(), ...ending(voice));
}

function play(night, input, samples, at) {
  const start = Math.max(at, night.free[input] ?? 0);
  night.free[input] = Math.ceil(start + samples.length / RATE);
  night.plays.push([input, samples, start]);
}

function document(dice: Dice, { event, issued, announcer }, fields = {}) {
  const bytes = dice.below(6) === 0 ? Buffer.from('broken') : wavBytes(announce(announcer, WORDS), RATE);
  const identifier = `${dice.below(1e9)}`;
  return capXml({
    identifier,
    event,
    originator: 'WXR',
    sent: issued,
    expires: issued + 30 * MINUTE,
    audio: { bytes },
    ...fields,
  });
}

function drawCap(dice: Dice, night, alert, at) {
  const xml = document(dice, alert);
  night.caps.push(['ipaws', xml, at]);
  const sequel = dice.oneOf(['none', 'none', 'none', 'Cancel', 'Update', 'Update']);
  if (sequel === 'none') return;
  const references = referenceOf(xml);
  const later = Math.max(0, at + dice.below(70) - 10);
  alert.withdrawnBy = sequel;
  if (sequel === 'Cancel') {
    night.caps.push(['ipaws', document(dice, alert, { msgType: sequel, infos: [], references }), later]);
    return;
  }
  const correction = dice.below(3) === 0 ? alert : drawAlert(dice, night, dice.oneOf([alert.event, 'SVS', 'SVA']));
  night.caps.push(['ipaws', document(dice, correction, { msgType: sequel, references }), later]);
  alert.correction = correction;
}

/** At a box with no output, what the unit that it watches puts on air. */
function drawOtherUnit(dice: Dice, night, alert, at) {
  alert.airFault = dice.oneOf(AIR_FAULTS);
  const endings = { none: ENDINGS.whole, 'no-eom': ENDINGS['lost EOM'], 'no-voice': () => [bursts('NNNN')] };
  if (alert.airFault !== 'deaf') play(night, 'air', broadcast(alert, 'KXXX/FM', endings[alert.airFault]), at);
}

export function drawNight(dice: Dice) {
  const hasOutput = dice.below(8) > 0;
  const plant = { hasOutput, hasFeed: dice.below(3) > 0, hasMonitor: !hasOutput || dice.below(2) === 0 };
  const night = { plant, settings: drawSettings(dice), alerts: [], plays: [], caps: [], mishaps: [], free: {} };
  for (let count = 1 + dice.below(4); count > 0; count--) {
    const alert = drawAlert(dice, night);
    const at = dice.below(ACTIVE_SECONDS / 2);
    const radioCopies = dice.oneOf(plant.hasFeed ? [0, 1, 1, 2, 3] : [1, 2, 3]);
    for (let copy = 0; copy < radioCopies; copy++) {
      const input = dice.oneOf(['lp1', 'nwr']);
      const ending = ENDINGS[dice.oneOf(['whole', 'whole', 'whole', 'whole', 'lost EOM', 'dies early'])];
      const samples = broadcast(alert, input.toUpperCase(), ending, dice.oneOf([3, 3, 3, 3, 2, 1]));
      play(night, input, samples, at + copy * dice.below(60));
    }
    if (plant.hasFeed && (radioCopies === 0 || dice.below(2) === 0))
      drawCap(dice, night, alert, Math.max(0, at + dice.below(60) - 15));
    if (!hasOutput) drawOtherUnit(dice, night, alert, at + 10 + dice.below(30));
  }
  for (let count = dice.oneOf([0, 2, 4, 7, 10]); count > 0; count--) {
    const what = dice.oneOf(dice.oneOf([ORDERS, UPSETS, STALLS, OTHERS]));
    night.mishaps.push({ what, second: dice.below(10 * ACTIVE_SECONDS) / 10 });
  }
  night.mishaps.sort((a, b) => a.second - b.second);
  return night;
}
