import { expect, onTestFinished, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { giveOrder, openControl } from '../../src/box/operator/control-socket.js';
import { RATE, stage, studio } from '../support/rehearsal.js';

test('a command originates with audio, may be retried, and is refused if the rest of it is too long', async () => {
  const scene = await stage({ disk: true });
  const control = await openControl(scene.config.data, scene.box.panel, () => {});
  onTestFinished(() => control.close());
  const audio = wavBytes(studio().voice(20), RATE).toString('base64');
  const order = { action: 'originate', event: 'DMO', audio, requestId: 'a' };
  const give = (changes = {}) => giveOrder(scene.config.data, { ...order, ...changes }, 'engineer');
  expect(await give()).toEqual(await give());
  await expect(give({ audio: `${audio.slice(0, 3e5)}AAAA${audio.slice(3e5)}` })).rejects.toThrow('a different order');
  await expect(give({ say: 'x'.repeat(1e6) })).rejects.toThrow('256 kB without its audio');
  expect((await scene.until(70)).all({ type: 'transmit', phase: 'end' })).toMatchObject([{ voice: true }]);
});
