// Each kind of fault at random moments of random alerts. FAULTS=200 SEED=7 npm test -- box/faults explores further.
import { rmSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { announce, isWhole, listen, wordsOf } from '../support/announcer.js';
import * as disk from '../support/journal-faults.js';
import { header, stage, studio } from '../support/rehearsal.js';

const { bursts, tone, pause, join } = studio();
const WORDS = 14;
const END_SECONDS = 260;
const RULES = [{ events: ['TOR', 'FFW', 'RMT'], action: 'auto' }];
const LOSS_ALARMS = ['interrupted', 'not-aired'];

const now = (scene) => scene.rehearsal.elapsedMs / 1000;

const FAULTS = {
  'the output drops': (scene) => scene.dropOutput(0.7),
  'the output is unplugged': (scene) => scene.dropOutput(20),
  'the box is killed': (scene) => scene.crash(),
  'the box stalls': (scene) => scene.stall(40),
  async 'the box is restarted'(scene) {
    scene.box.stop();
    await scene.until(now(scene) + 7);
    scene.box.close('stopped');
    scene.crash();
  },
  'an input is lost': (scene) => {
    scene.box.inputs[0].down('unplugged');
    scene.box.inputs[0].up();
  },
  'samples are lost': (scene) => scene.box.inputs[0].lostSamples(true),
  'the journal is deleted': (scene) => rmSync(joinPath(scene.config.data, 'journal.db'), { force: true }),
  'the journal is replaced': (scene) => disk.replaceJournal(scene.config.data),
  'the data folder is deleted': (scene) => disk.deleteDataFolder(scene.config.data),
  async 'the disk fills, and the box is killed'(scene) {
    await scene.until(now(scene) + 6);
    const free = disk.fillDisk(scene.config.data);
    await scene.until(now(scene) + 10);
    scene.crash();
    await scene.until(now(scene) + 5);
    free();
  },
};

const alerts = fc.uniqueArray(
  fc.record({
    event: fc.constantFrom('TOR', 'FFW', 'RMT', 'EAN'),
    gap: fc.integer({ min: 0, max: 8 }),
    secondCopyAfter: fc.option(fc.integer({ min: 0, max: 30 }), { freq: 2 }),
  }),
  { minLength: 1, maxLength: 2, size: 'max', selector: ({ event }) => event },
);
const tenths = fc.integer({ min: 30, max: 400 });

function playsOf(wanted) {
  const free = { lp1: 0, nwr: 0 };
  return wanted.flatMap(({ event, gap, secondCopyAfter }, announcer) => {
    const samples = join(bursts(header(event)), tone(), pause(), announce(announcer, WORDS), pause(), bursts('NNNN'));
    const first = free.lp1 + gap;
    const starts = {
      lp1: first,
      ...(secondCopyAfter !== null && { nwr: Math.max(free.nwr, first + secondCopyAfter) }),
    };
    return Object.entries(starts).map(([input, at]) => {
      free[input] = Math.ceil(at + samples.length / 8000);
      return [input, samples, at];
    });
  });
}

function check(scene, wanted) {
  const words = listen(scene.air);
  const transmits = scene.all({ type: 'transmit' });
  expect(transmits.map(({ phase }) => phase).join()).toMatch(/^(start,end,?)*$/);
  expect(scene.aired().join()).toMatch(/^(([^,]*,)?EOM,?)*$/);
  wanted.forEach(({ event }, announcer) => {
    const complete = scene.all({ event, outcome: 'complete' });
    for (const end of complete) {
      const start = transmits[transmits.indexOf(end) - 1];
      const heard = wordsOf(
        words.filter(({ at }) => at >= start.second && at < end.second),
        announcer,
      );
      expect(isWhole(heard, WORDS), `the ${event} logged as complete had the words ${heard}`).toBe(true);
    }
    expect(complete.length, `times that the ${event} aired whole`).toBeLessThanOrEqual(1);
    // A header that came while the box or its input was down is known only by that fault's own entry.
    const copies = scene.all({ type: 'header', event, validation: 'valid' });
    const isAlarmed = copies.some(({ alert }) =>
      LOSS_ALARMS.some((kind) => scene.all({ kind, subject: alert }).length > 0),
    );
    if (copies.length > 0) expect(complete.length > 0 || isAlarmed, `the ${event} aired or is an alarm`).toBe(true);
  });
  return wanted.filter(({ event }) => scene.all({ event, outcome: 'complete' }).length > 0).length;
}

test.for(Object.keys(FAULTS))(
  'when %s, every wanted alert airs whole or raises an alarm that says that it did not',
  { timeout: 3_600_000 },
  async (kind) => {
    let airedWhole = 0;
    const another = fc.option(fc.tuple(tenths, fc.constantFrom(...Object.keys(FAULTS))), { freq: 2 });
    await fc.assert(
      fc.asyncProperty(alerts, fc.boolean(), tenths, another, async (wanted, unattended, at, next) => {
        const scene = await stage({
          plays: playsOf(wanted),
          disk: true,
          config: { station: { unattended }, rules: RULES },
        });
        await FAULTS[kind](await scene.until(at / 10));
        if (next) await FAULTS[next[1]](await scene.until(now(scene) + next[0] / 10));
        airedWhole += check(await scene.until(END_SECONDS), wanted);
      }),
      { numRuns: Number(process.env.FAULTS ?? 4), endOnFailure: true },
    );
    expect(airedWhole).toBeGreaterThan(0);
  },
);
