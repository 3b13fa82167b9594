// Secondary languages at a whole station, on a simulated clock.
import { expect, test } from 'vitest';
import { wavBytes } from '../../../src/audio/write.js';
import { toneSamples } from '../../../src/modem/encoder.js';
import { capXml, humming, hummingBy, referenceOf, toneSeconds } from '../../support/cap.js';
import { header, RATE, rehearse, stage, START, studio } from '../../support/rehearsal.js';

const [SPANISH_HZ, SPEECH_HZ] = [440, 700];
const { bursts, join } = studio();
const spanish = (seconds) => toneSamples([SPANISH_HZ], seconds, RATE, -12);
const recording = (samples) => ({ bytes: wavBytes(samples, RATE) });
const bilingual = (audio, fields = {}) =>
  capXml({ sent: START, infos: [{}, { language: 'es-US', description: 'Una prueba.', audio }], ...fields });
const config = {
  station: { secondary_languages: ['es'] },
  feeds: [{ name: 'ipaws', url: 'http://feed.invalid/feed', accept: 'unsigned' }],
  speech: hummingBy({ '*prueba*': 119, '*': 2 }),
  rules: [
    { events: ['DMO', 'TOR'], action: 'auto' },
    { events: ['SVA'], action: 'manual' },
  ],
};
const notes = (scene) => scene.all({ what: 'cap-audio' }).map(({ reason }) => reason);

/** Seconds of a tone before the first EOM, and after it. */
function around(scene, hz) {
  const { air } = scene;
  const eom = Math.round(scene.heard().find(({ type }) => type === 'eom').at * RATE);
  return [air.subarray(0, eom), air.subarray(eom)].map((part) => Math.round(toneSeconds(part, RATE, hz)));
}

test('both air before the EOM if they fit in two minutes, and both are in the crawl', async () => {
  const scene = await rehearse(35, { config, caps: [['ipaws', bilingual(recording(spanish(3)))]] });
  expect([around(scene, SPEECH_HZ), around(scene, SPANISH_HZ)]).toEqual([
    [2, 0],
    [3, 0],
  ]);
  expect(scene.all({ phase: 'start' })[0].text).toMatch(/demonstration\. Una prueba\.$/);
  expect(notes(scene)).toEqual([expect.stringContaining("in es-US, the alert's own recording")]);
});

test('a rehearsal airs the same on a machine whose second voice is slow', async () => {
  const slowly = `case $(cat) in *prueba*) sleep 3.5;; esac; ${humming(2).at(-1)}`;
  const scene = await rehearse(1, {
    config: { ...config, speech: ['sh', '-c', slowly] },
    caps: [['ipaws', bilingual(null)]],
  });
  expect(notes(scene)).toEqual([expect.stringContaining('in es-US, speech')]);
});

test('otherwise the secondary follows the EOM, with no burst that its recording held', async () => {
  const audio = recording(join(spanish(50), bursts(header('RWT')), spanish(62)));
  const scene = await rehearse(150, { config, caps: [['ipaws', bilingual(audio)]] });
  expect(scene.aired()).toEqual(['DMO', 'EOM']);
  expect([around(scene, SPEECH_HZ), around(scene, SPANISH_HZ)]).toEqual([
    [2, 0],
    [0, expect.closeTo(112, -1)],
  ]);
  expect(scene.all({ phase: 'end' })).toMatchObject([{ outcome: 'complete' }]);
  expect(notes(scene)).toEqual([
    expect.stringContaining('es-US will follow the EOM'),
    expect.stringMatching(/in es-US followed the EOM, with 11\d s of voice/),
  ]);
  expect(scene.box.isOnAir).toBe(false);
});

const long = bilingual(null);

test.for(
  Object.entries({
    'aborted by tester': { act: (scene) => scene.order({ action: 'abort' }) },
    'the output failed': { act: (scene) => scene.dropOutput(1) },
    'the TOR from ipaws could not wait': { next: capXml({ sent: START, event: 'TOR' }) },
    'withdrawn by a CAP Cancel': {
      next: capXml({ sent: START, msgType: 'Cancel', infos: [], references: referenceOf(long) }),
    },
  }),
)('what follows the EOM stops, and the log says so: %s', async ([why, { act, next }]) => {
  const scene = await rehearse(30, { config, caps: [['ipaws', long], ...(next ? [['ipaws', next, 30]] : [])] });
  await act?.(scene);
  await scene.until(60);
  expect(notes(scene).filter((note) => / in es-US/.test(note))).toEqual([
    expect.stringMatching(new RegExp(`cut short after the EOM: .*${why}`)),
  ]);
  expect(scene.aired().filter((event) => event === 'DMO')).toHaveLength(1);
  expect(around(scene, SPEECH_HZ)[1]).toBeLessThan(15);
  expect(scene.box.isOnAir).toBe(false);
});

test('nothing follows the EOM of an alert that was aborted', async () => {
  const scene = await rehearse(5, { config, caps: [['ipaws', long]] });
  await scene.order({ action: 'abort' });
  expect(around(await scene.until(30), SPEECH_HZ)).toEqual([0, 0]);
});

test('an alert that waits through a restart keeps both languages', async () => {
  const scene = await stage({ config, disk: true, caps: [['ipaws', bilingual(null, { event: 'SVA' })]] });
  await scene.until(5);
  scene.crash();
  await scene.until(6);
  await scene.order({ action: 'send', alert: scene.all({ type: 'cap' })[0].alert });
  const [before, after] = around(await scene.until(50), SPEECH_HZ);
  expect(before).toBe(2);
  expect(after).toBeGreaterThan(15);
});
