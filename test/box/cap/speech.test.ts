// Speech at a whole station, when there is much of it and when it fails.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { capXml, humming } from '../../support/cap.js';
import { scratch } from '../../support/cli.js';
import { alert, header, rehearse, stage, START } from '../../support/rehearsal.js';

vi.mock('../../../src/speech/flite.js', () => ({
  fliteWavs() {
    throw new Error('flite.wasm is gone');
  },
}));
afterEach(() => void vi.unstubAllEnvs());

const feeds = [{ name: 'ipaws', url: 'http://feed.invalid/feed', accept: 'unsigned' }];
/** The nth was sent n minutes ago, so that none is a duplicate. */
const burst = (events) => events.map((event, n) => ['ipaws', capXml({ event, sent: START - n * 60_000 })]);
const eventsOf = (scene, entries) =>
  entries.map(({ alert }) => scene.all({ type: 'cap', alert })[0].header.split('-')[2]);
const spoken = (scene) => eventsOf(scene, scene.all({ source: 'speech' }));

/** The voice finishes nothing until all have come. `trace` has each event as it begins, and a dot as it ends. */
async function atOnce(events, { config = {}, disk = false } = {}) {
  const trace = join(scratch(), 'trace');
  const script = `until [ -e ${trace} ]; do sleep 0.01; done
    grep -Eio 'tornado|practice|evacuation' | head -1 >>${trace}; sleep 0.05; echo . >>${trace}; ${humming().at(-1)}`;
  const speech = ['sh', '-c', script];
  const scene = await stage({ config: { feeds, speech, ...config }, caps: burst(events), record: false, disk });
  const isLast = ({ type }) => type === 'cap' && scene.all({ type }).length === events.length;
  scene.box.dispatcher.listeners.add((entry) => isLast(entry) && setImmediate(() => writeFileSync(trace, '')));
  await scene.until(5);
  return { scene, trace: readFileSync(trace, 'utf8').toLowerCase().replaceAll('\n', '') };
}

test('speech is made one alert at a time, in the order of the air, and what waits for a person comes last', async () => {
  const rules = [
    { events: ['EVI'], action: 'manual' },
    { events: ['DMO', 'TOR'], action: 'auto' },
  ];
  const { trace } = await atOnce(['EVI', 'DMO', 'TOR'], { config: { rules } });
  expect(trace).toBe('tornado.practice.evacuation.');
});

test('only the next few of a long queue are spoken ahead, and each airs with its words', async () => {
  const { scene } = await atOnce([...Array(7).fill('DMO'), 'TOR'], { disk: true });
  expect(spoken(scene)).toEqual(['TOR', ...Array(4).fill('DMO')]);
  const ends = (await scene.until(200)).all({ phase: 'end' });
  expect(eventsOf(scene, ends)).toEqual(['TOR', ...Array(7).fill('DMO')]);
  expect(ends).toMatchObject(Array(8).fill({ outcome: 'complete', voice: true }));
});

test('a held alert that is far down the line is spoken when a person listens to it, or sends it', async () => {
  const scene = await rehearse(2, { config: { feeds, speech: humming() }, caps: burst(Array(6).fill('SVA')) });
  const [heard, sent] = scene.all({ type: 'cap' }).slice(-2);
  expect(spoken(scene)).toHaveLength(4);
  expect(Buffer.concat(await scene.box.panel.heldAudio(heard.alert)).length).toBeGreaterThan(2 * 0.9 * scene.rate);
  await scene.order({ action: 'send', alert: sent.alert });
  expect((await scene.until(30)).all({ phase: 'end' })).toMatchObject([{ outcome: 'complete', voice: true }]);
});

function expectNoWords(scene, earlierAlarms = []) {
  expect(scene.aired()).toEqual(['DMO', 'EOM']);
  expect(scene.all({ phase: 'end' })).toMatchObject([{ outcome: 'interrupted', ending: 'no-voice' }]);
  expect(scene.status().alarms).toMatchObject([
    ...earlierAlarms,
    { kind: 'interrupted', reason: expect.stringContaining('no words') },
  ]);
}

test('an alert that airs with no words is an alarm and no success, and a radio copy may still bring them', async () => {
  vi.stubEnv('PATH', scratch());
  const plays = [['lp1', alert(header('DMO', { originator: 'CIV' }), { seconds: 3 }), 30]];
  const config = { feeds, speech: ['no-such-voice'], station: { unattended: true } };
  const scene = await rehearse(25, { config, caps: burst(['DMO']), plays });
  expectNoWords(scene, [{ kind: 'equipment', subject: 'speech' }]);
  expect((await scene.until(80)).all({ phase: 'end' }).at(-1)).toMatchObject({ outcome: 'complete', voice: true });
});

test('so is one whose voice gives only a tone that may not air', async () => {
  const speech = humming(3, 1050);
  expectNoWords(await rehearse(30, { config: { feeds, speech }, caps: burst(['DMO']) }));
});

test('a rule that asks for header and EOM alone raises no alarm', async () => {
  const rules = [{ events: ['DMO'], action: 'auto', voice: false }];
  const scene = await rehearse(30, { config: { feeds, rules }, caps: burst(['DMO']) });
  expect(scene.all({ phase: 'end' })).toMatchObject([{ outcome: 'complete', ending: 'no-message' }]);
  expect(scene.alarms()).toEqual([]);
});
