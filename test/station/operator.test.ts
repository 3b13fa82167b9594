import { describe, expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { alert, header, RATE, rehearse, studio } from '../support/rehearsal.js';
import { allWords, said } from '../support/words.js';

const audio = wavBytes(studio().voice(4, 3), RATE).toString('base64');
const holding = (event) =>
  rehearse(30, {
    plays: [
      ['lp1', alert(header(event), { seconds: 5 })],
      ['nwr', alert(header(event)), 60],
    ],
  });

describe('a held alert', () => {
  test('can be heard and sent, and the log says who did it', async () => {
    const scene = await holding('SVA');
    const [{ alert: id }] = scene.status().held;
    expect(Buffer.concat(await scene.box.panel.heldAudio(id)).length / 2 / RATE).toBeCloseTo(5.5, 0);
    await scene.order({ action: 'send', alert: id });
    await scene.until(90);
    expect(scene.aired()).toEqual(['SVA', 'EOM']);
    expect(said(scene.timeline(), 1)).toEqual(allWords(5));
    expect(scene.all({ type: 'operator' })).toMatchObject([{ who: 'tester', action: 'send', alert: id }]);
    await expect(scene.order({ action: 'send', alert: id })).rejects.toThrow('is held or queued');
  });

  test('can be dropped, and a later copy does not bring it back', async () => {
    const scene = await holding('SVR');
    await scene.order({ action: 'drop', alert: scene.status().held[0].alert });
    expect((await scene.until(400)).aired()).toEqual([]);
  });

  test('raises an alarm if it was mandatory and is dropped, until that is acknowledged', async () => {
    const scene = await holding('RMT');
    await scene.order({ action: 'drop', alert: scene.status().held[0].alert });
    expect(scene.status().alarms).toMatchObject([{ kind: 'not-aired' }]);
    await scene.order({ action: 'acknowledge', kind: 'not-aired' });
    expect(scene.status().alarms).toEqual([]);
  });
});

test.for([6.5, 12, 22])('an abort at %f s sends the EOM at once', async (at) => {
  const scene = await rehearse(at, { plays: [['lp1', alert(header('TOR'), { seconds: 20 })]] });
  await scene.order({ action: 'abort' });
  await scene.until(60);
  expect(scene.aired()).toEqual(['TOR', 'EOM']);
  expect(scene.heard()[1].at - at).toBeLessThan(1.5);
  expect(scene.all({ phase: 'end' })).toMatchObject([{ outcome: 'aborted' }]);
  await expect(scene.order({ action: 'abort' })).rejects.toThrow('nothing is on air');
});

describe('an alert of our own', () => {
  test('is an RWT for the county of license, of header and EOM alone', async () => {
    const scene = await rehearse(1, {});
    await scene.order({ action: 'originate', event: 'rwt' });
    await scene.until(20);
    expect(scene.heard()).toMatchObject([{ header: 'ZCZC-EAS-RWT-016001+0015-0631700-KXXX/FM -' }, { type: 'eom' }]);
    expect(scene.timeline().some(({ kind }) => kind === 'two-tone')).toBe(false);
  });

  test('is a duplicate when it is heard back', async () => {
    const scene = await rehearse(1, { plays: [['lp1', alert('ZCZC-EAS-DMO-016001+0015-0631700-KYYY/AM -'), 30]] });
    await scene.order({ action: 'originate', event: 'DMO', audio });
    await scene.until(60);
    expect([scene.aired(), scene.decisions()]).toEqual([
      ['DMO', 'EOM'],
      ['DMO relay', 'DMO log'],
    ]);
    expect(said(scene.timeline(), 3)).toEqual(allWords(4));
  });

  test('with a live code needs confirmation and an agency, and both are logged', async () => {
    const scene = await rehearse(1, {});
    const order = {
      action: 'originate',
      event: 'CEM',
      originator: 'CIV',
      locations: ['canyon, id'],
      duration: '1h30',
      audio,
    };
    await expect(scene.order({ ...order, agency: 'County EOC' })).rejects.toThrow('type CEM again');
    await expect(scene.order({ ...order, confirm: 'yes', agency: 'County EOC' })).rejects.toThrow('type CEM again');
    await expect(scene.order({ ...order, confirm: 'CEM', agency: ' ' })).rejects.toThrow('Name the agency');
    expect((await scene.until(20)).aired()).toEqual([]);
    await scene.order({ ...order, confirm: 'CEM', agency: 'County EOC' });
    expect((await scene.until(50)).heard()[0].header).toBe('ZCZC-CIV-CEM-016027+0130-0631700-KXXX/FM -');
    expect(scene.all({ type: 'operator' })).toMatchObject([
      { agency: 'County EOC', reason: expect.stringContaining('confirmed') },
    ]);
  });

  test('is sent once however often its request is repeated, even across a restart', async () => {
    const scene = await rehearse(1, {});
    const order = { action: 'originate', event: 'DMO', audio, requestId: 'a' };
    const [first, second] = await Promise.all([scene.order(order), scene.order(order)]);
    await scene.until(90);
    scene.crash();
    expect([second.alert, (await scene.order(order)).alert]).toEqual([first.alert, first.alert]);
    expect((await scene.until(120)).aired()).toEqual(['DMO', 'EOM']);
  });

  test.for([
    [{ event: 'TOW' }, 'TOR'],
    [{ event: 'DMO', duration: '20m' }, 'duration'],
    [{ event: 'DMO', locations: ['Washington County'] }, 'Washington'],
    [{ event: 'DMO', audio: Buffer.from('not audio').toString('base64') }, 'cannot use the message'],
    [{ event: 'DMO', audio: wavBytes(studio().voice(121), RATE).toString('base64') }, 'longer than 120 s'],
    [{ event: 'RMT' }, 'script'],
  ])('is refused with its cause when it is wrong (%#)', async ([order, cause]) => {
    const scene = await rehearse(1, {});
    await expect(scene.order({ action: 'originate', ...order })).rejects.toThrow(cause);
    expect(scene.decisions()).toEqual([]);
  });
});
