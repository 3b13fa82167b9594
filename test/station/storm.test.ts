// Random storms through the whole box. STORMS=500 SEED=7 npm test -- storm explores further.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { headerIdentity, parseHeader } from '../../src/same/header.js';
import { headerWindow } from '../../src/same/time.js';
import { header, RATE, stage, START, studio } from '../support/rehearsal.js';

const { bursts, tone, voice, pause, join } = studio();
const INPUTS = ['lp1', 'nwr', 'state'];
const MANDATORY = ['EAN', 'NPT', 'RMT'];
const STORM_SECONDS = 150;
/** Every header has expired by then, so nothing can still be waiting. */
const END_SECONDS = 10 * 60;
const TONE = tone();

const broadcast = fc.record({
  input: fc.constantFrom(...INPUTS),
  gap: fc.integer({ min: 0, max: 30 }),
  event: fc.constantFrom('TOR', 'TOR', 'FFW', 'SVR', 'SVA', 'RMT', 'NPT', 'EAN', 'EAT', 'RWT'),
  // Few values, so that duplicates are common. With a period of 15 minutes, the last has expired and the one before soon will.
  minutesOld: fc.constantFrom(9, 9, 10, 14, 16),
  headers: fc.constantFrom(3, 3, 3, 2, 1),
  seconds: fc.constantFrom(0, 3, 12),
  eom: fc.constantFrom(true, true, true, false),
});

const mishap = fc.record({
  tenths: fc.integer({ min: 1, max: STORM_SECONDS * 10 }),
  what: fc.constantFrom('send', 'drop', 'abort', 'mode', 'originate', 'crash', 'crash', 'stop', 'output', 'input'),
});

const identity = ({ header: text }) => headerIdentity(parseHeader(text));

function playsOf(broadcasts) {
  const free = Object.fromEntries(INPUTS.map((input) => [input, 0]));
  return broadcasts.map(({ input, gap, event, minutesOld, headers, seconds, eom }) => {
    const text = header(event, { issued: START - minutesOld * 60_000, duration: '0015', sender: input.toUpperCase() });
    const samples = join(
      bursts(text, headers),
      ...(seconds ? [TONE, voice(seconds), pause()] : []),
      ...(eom ? [bursts('NNNN')] : [pause(8)]),
    );
    const at = free[input] + gap;
    free[input] = Math.ceil(at + samples.length / RATE);
    return Object.assign([input, samples, at], { header: text, validated: headers > 1 });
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
    if (what === 'output') scene.rehearsal.air.discard();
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
    if (earlier)
      expect([earlier.alert, earlier.reason]).toEqual([
        entry.alert,
        expect.stringMatching(entry.header.includes('-EAN-') ? /output/ : /an EAN cut in/),
      ]);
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

test(
  'in any storm, every header is closed, nothing wrong airs by itself, and no mandatory alert is lost quietly',
  { timeout: 3_600_000 },
  async () => {
    let transmissions = 0;
    const storms = Number(process.env.STORMS ?? 20);
    await fc.assert(
      fc.asyncProperty(
        fc.array(broadcast, { minLength: 3, maxLength: 9, size: 'max' }),
        fc.array(mishap, { maxLength: 8, size: 'max' }),
        async (broadcasts, mishaps) => {
          const plays = playsOf(broadcasts);
          const scene = await stage({ plays, config: { relay: { ean_lost: '20s' } } });
          for (const { tenths, what } of mishaps.toSorted((a, b) => a.tenths - b.tenths))
            await suffer(await scene.until(tenths / 10), what);
          await scene.until(END_SECONDS);
          everyHeaderIsClosed(scene);
          nothingWrongAirsByItself(scene, plays);
          noMandatoryAlertIsLostQuietly(scene);
          transmissions += scene.all({ phase: 'start' }).length;
        },
      ),
      { numRuns: storms },
    );
    expect(transmissions).toBeGreaterThan(storms);
  },
);
