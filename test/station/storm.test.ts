// Random storms through the whole box. STORMS=500 SEED=7 npm test -- storm explores further, and FROM=n starts at that
// storm.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { headerIdentity, parseHeader } from '../../src/same/header.js';
import { headerWindow } from '../../src/same/time.js';
import { announce, isWhole, listen, music, wordsOf } from '../support/announcer.js';
import { header, RATE, stage, START, studio } from '../support/rehearsal.js';
import { mix } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';

const { bursts, tone, pause, join } = studio();
const INPUTS = ['lp1', 'nwr', 'state'];
const MANDATORY = ['EAN', 'NPT', 'RMT'];
const STORM_SECONDS = 200;
/** Every header has expired by then, so nothing can still be waiting. */
const END_SECONDS = 10 * 60;
/** Long enough for the last copy to reach its time limit, and air. */
const AFTER_LAST_SECONDS = 160;
const TONE = tone();

const WORDS = 20;
const WORDS_BEFORE_FAULT = 9;
const NOISE = new Dice('storm').noise(80 * RATE);
const EOM = join(pause(), bursts('NNNN'));
const down = (samples, db) => samples.map((sample) => sample * 10 ** (-db / 20));
const noise = (seconds, db) => down(NOISE.subarray(0, seconds * RATE), db);

/** What follows a copy's tone. `say` gives a run of the alert's words. */
const FAULTS = {
  none: (say) => [say(0), EOM],
  noise: (say) => [say(0), EOM],
  fade: (say) => [say(0, WORDS_BEFORE_FAULT), down(join(say(WORDS_BEFORE_FAULT), EOM), 15)],
  'faint EOM': (say) => [say(0, 5), pause(0.3), down(bursts('NNNN', 1), 35), say(5), EOM],
  'header again': (say, text) => [say(0, 5), pause(0.3), bursts(text), say(5), EOM],
  'lost EOM': (say) => [say(0), pause(9)],
  'lost EOM and music': (say) => [say(0), pause(), music(12)],
  hiss: (say) => [say(0, WORDS_BEFORE_FAULT), noise(8, 15), EOM],
  silence: (say) => [say(0, WORDS_BEFORE_FAULT), pause(9)],
  'no voice': () => [EOM],
};
const HARMLESS = ['none', 'noise', 'fade', 'faint EOM', 'header again'];

const copy = fc.record({
  input: fc.constantFrom(...INPUTS),
  gap: fc.oneof(fc.integer({ min: 0, max: 4 }), fc.integer({ min: 0, max: 30 })),
  headers: fc.constantFrom(3, 3, 3, 2, 1),
  fault: fc.constantFrom('none', ...Object.keys(FAULTS)),
  faintTone: fc.boolean(),
});

const broadcast = fc.record({
  event: fc.constantFrom('TOR', 'TOR', 'FFW', 'SVR', 'SVA', 'RMT', 'NPT', 'EAN', 'EAT', 'RWT'),
  // Few values, so that duplicates are common. With a period of 15 minutes, the last has expired and the one before
  // soon will.
  minutesOld: fc.constantFrom(9, 9, 10, 14, 16),
  copies: fc.array(copy, { minLength: 1, maxLength: 3, size: 'max' }),
});

const mishap = fc.record({
  tenths: fc.integer({ min: 1, max: STORM_SECONDS * 10 }),
  what: fc.constantFrom('send', 'drop', 'abort', 'mode', 'originate', 'crash', 'crash', 'stop', 'output', 'input'),
});

const identity = ({ header: text }) => headerIdentity(parseHeader(text));

/** Each alert has an announcer of its own, whom all its copies carry. */
function playsOf(broadcasts) {
  const free = Object.fromEntries(INPUTS.map((input) => [input, 0]));
  const identities = [];
  return broadcasts.flatMap(({ event, minutesOld, copies }) => {
    const start = Math.max(...copies.map(({ input }) => free[input]));
    return copies.map(({ input, gap, headers, fault, faintTone }) => {
      const text = header(event, {
        issued: START - minutesOld * 60_000,
        duration: '0015',
        sender: input.toUpperCase(),
      });
      if (!identities.includes(identity({ header: text }))) identities.push(identity({ header: text }));
      const announcer = identities.indexOf(identity({ header: text }));
      const say = (from, to = WORDS) => announce(announcer, to, { from });
      const isBare = fault === 'no voice';
      let samples = join(
        pause(),
        bursts(text, headers),
        ...(isBare ? [] : [TONE, pause()]),
        ...FAULTS[fault](say, text),
      );
      if (fault === 'noise') samples = mix(samples, noise(60, 30));
      if (faintTone) samples = mix(samples, down(tone('nws', 7), 45));
      const at = Math.max(start, free[input]) + gap;
      free[input] = Math.ceil(at + samples.length / RATE);
      const validated = headers > 1 || fault === 'header again';
      return Object.assign([input, samples, at], { header: text, validated, headers, announcer, fault });
    });
  });
}

async function suffer(scene, what) {
  const later = (seconds) => scene.until(scene.rehearsal.elapsedMs / 1000 + seconds);
  const { held, queued, unattended } = scene.status();
  const alert = [...held, ...queued][0]?.alert ?? 'none';
  if (what === 'crash') return scene.crash();
  if (what === 'stop') {
    scene.box.stop();
    await later(7);
    scene.box.close('stopped');
    return scene.crash();
  }
  if (what === 'output' || what === 'input') {
    const part = what === 'output' ? scene.box.output : scene.box.inputs[0];
    if (what === 'output') scene.rehearsal.air.reset();
    part.down('unplugged');
    if (what === 'output') await later(3);
    return part.up();
  }
  await scene
    .order({ action: what, alert, event: 'RWT', unattended: !unattended })
    .catch((error) => expect(error.name).toBe('UsageError'));
}

function everyHeaderIsClosed(scene) {
  const heard = scene.heard();
  heard.forEach(
    (event, index) =>
      event.type === 'header' && expect(heard[index + 1]?.type, `after ${event.header} at ${event.at}`).toBe('eom'),
  );
  const logged = scene.all({ type: 'transmit' });
  expect(logged.map(({ phase }) => phase).join()).toMatch(/^(start,end,?)*$/);
  for (const event of heard.filter(({ validation }) => validation === 'valid')) {
    expect(
      logged.some(
        (entry) => entry.phase === 'start' && entry.header === event.header && Math.abs(entry.second - event.at) < 1,
      ),
      `${event.header} is logged`,
    ).toBe(true);
  }
  for (const end of logged.filter(({ outcome }) => outcome === 'complete'))
    expect(heard.some((event) => event.header === end.header && event.validation === 'valid')).toBe(true);
}

function nothingWrongAirsByItself(scene, plays) {
  scene.entries.forEach((entry, index) => {
    if (entry.type !== 'transmit' || entry.phase !== 'start') return;
    const [time, before] = [Date.parse(entry.time), scene.entries.slice(0, index)];
    expect(time).toBeLessThan(headerWindow(parseHeader(entry.header), time).expires);
    if (!entry.input) return;
    expect(plays.some((play) => play.validated && play[0] === entry.input && identity(play) === identity(entry))).toBe(
      true,
    );
    const earlier = before.findLast((other) => other.phase === 'end' && identity(other) === identity(entry));
    const sent = before
      .slice(before.indexOf(earlier) + 1)
      .some((other) => other.action === 'send' && other.alert === entry.alert);
    if (sent) return;
    expect(parseHeader(entry.header).event).not.toMatch(earlier ? /RWT|EAT/ : /SVA|RWT|EAT/);
    if (!earlier || earlier.reason === 'an EAN cut in') return;
    const isUnattended = before.filter(({ action }) => action === 'mode').length > 0;
    expect([earlier.outcome, isUnattended || entry.header.includes('-EAN-')]).toEqual(['interrupted', true]);
  });
}

function noMandatoryAlertIsLostQuietly(scene) {
  expect(scene.status()).toMatchObject({
    held: expect.toSatisfy((held) => held.every(({ input }) => !input)),
    queued: [],
    onAir: undefined,
  });
  const headers = scene.all({ type: 'header' });
  for (const copy of headers) expect(scene.all({ type: 'decision', alert: copy.alert })[0]?.reason).toBeTruthy();
  for (const copy of headers.filter((entry) => MANDATORY.includes(parseHeader(entry.header).event))) {
    const copies = headers.filter((other) => identity(other) === identity(copy));
    const aired = copies.some(({ alert }) => scene.all({ alert, outcome: 'complete' }).length > 0);
    const alarmed = copies.some(
      ({ alert, input, second }) =>
        scene.all({ state: 'raised', subject: alert }).length +
          scene.all({ kind: 'untimely', state: 'raised', subject: input, second }).length >
        0,
    );
    expect(aired || alarmed, `${copy.header} aired or raised an alarm`).toBe(true);
  }
}

function theLogSaysWhatWasHeard(scene, plays, mishaps) {
  const words = listen(scene.air);
  const transmits = scene.all({ type: 'transmit' });
  const heardIn = (end) => {
    const start = transmits[transmits.indexOf(end) - 1];
    return words.filter(({ at }) => at >= start.second && at < end.second);
  };
  for (const end of transmits.filter(({ phase, input }) => phase === 'end' && input)) {
    const copies = plays.filter((play) => identity(play) === identity(end));
    const { announcer } = copies[0];
    const isEan = parseHeader(end.header).event === 'EAN';
    const about = `${end.header} ending at ${end.second} s`;
    if (end.ending !== 'cut' && end.outcome !== 'complete')
      expect(scene.all({ kind: 'interrupted', subject: end.alert }), about).not.toEqual([]);
    // An EAT ends an EAN wherever it has got to.
    const wasTerminated =
      isEan && scene.all({ type: 'header', event: 'EAT' }).some(({ second }) => second < end.second);
    if (wasTerminated) continue;
    const start = transmits[transmits.indexOf(end) - 1];
    const isAtHand = (play) => HARMLESS.includes(play.fault) && play.headers > 1 && play[2] < start.second;
    if (mishaps.length === 0 && end.ending !== 'cut' && copies.some(isAtHand)) expect(end.ending, about).toBe('eom');
    if (end.outcome !== 'complete') continue;

    // An EAN that goes back on air goes on from where it was.
    const parts = isEan ? transmits.filter(({ phase, alert }) => phase === 'end' && alert === end.alert) : [end];
    const heard = wordsOf(parts.flatMap(heardIn), announcer);
    if (end.ending === 'no-message')
      expect([heard, copies.some(({ fault }) => fault === 'no voice')], about).toEqual([[], true]);
    else expect(isWhole(heard, WORDS), `${about} had the words ${heard}`).toBe(true);
    // Nothing but an EAN stays open through another alert.
    if (!isEan)
      expect(
        heardIn(end).filter((word) => word.announcer !== announcer),
        about,
      ).toEqual([]);
    expect(end.voiceSeconds, about).toBeGreaterThanOrEqual(0.25 * wordsOf(heardIn(end), announcer).length);
  }
}

test(
  'in any storm, every header is closed, nothing wrong airs by itself, no mandatory alert is lost quietly, and what is logged as complete was heard whole',
  { timeout: 3_600_000 },
  async () => {
    let transmissions = 0;
    const storms = Number(process.env.STORMS ?? 20);
    await fc.assert(
      fc.asyncProperty(
        fc.array(broadcast, { minLength: 2, maxLength: 5, size: 'max' }),
        fc.oneof(fc.constant([]), fc.array(mishap, { maxLength: 8, size: 'max' })),
        async (broadcasts, mishaps) => {
          const plays = playsOf(broadcasts);
          const scene = await stage({ plays, disk: mishaps.length % 2 === 1, config: { relay: { ean_lost: '20s' } } });
          for (const { tenths, what } of mishaps.toSorted((a, b) => a.tenths - b.tenths))
            await suffer(await scene.until(tenths / 10), what);
          const lastEnds = Math.max(...plays.map(([, samples, at]) => at + samples.length / RATE));
          await scene.until(Math.max(END_SECONDS, lastEnds + AFTER_LAST_SECONDS));
          everyHeaderIsClosed(scene);
          nothingWrongAirsByItself(scene, plays);
          noMandatoryAlertIsLostQuietly(scene);
          theLogSaysWhatWasHeard(scene, plays, mishaps);
          transmissions += scene.all({ phase: 'start' }).length;
        },
      ),
      { numRuns: storms, endOnFailure: true, path: process.env.FROM },
    );
    expect(transmissions).toBeGreaterThan(storms);
  },
);
