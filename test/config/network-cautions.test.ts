import { expect, test } from 'vitest';
import { cautions } from '../../src/config/cautions.js';
import { parseConfig } from '../../src/config/load.js';
import { START, stationYaml } from '../support/rehearsal.js';

const mail = (url) => ({ equipment: { email: { url, from: 'a@example.org', to: 'b@example.org' } } });
const webhook = (webhooks) => ({ equipment: { webhooks } });
const encoder = (command) => ({ output: { device: undefined, command } });
const cautionsOn = (changes) => cautions(parseConfig(stationYaml(changes), 'station.yaml'), START);

test.for([
  [mail('smtp://me:secret@example.org:465'), 'use smtps://'],
  [mail('smtps://me:secret@example.org:587'), 'use smtp://'],
  [webhook('http://me:secret@example.org'), 'in the clear'],
  [webhook('https://hooks.slack.com/secret'), 'add format: slack'],
  [{ output: { program: 'http://example.org/secret.xspf?x=1' } }, 'a list of streams'],
  [encoder('ffmpeg -f s16le -ar 44100 -i - secret'), 'at 44100 Hz, but is given it at devices.rate, 8000 Hz'],
])('%j earns a caution, without its secret', ([changes, words]) => {
  expect(cautionsOn(changes)).toEqual([expect.stringContaining(words)]);
  expect(cautionsOn(changes)[0]).not.toContain('secret');
});

test.for([
  mail('smtps://me:secret@example.org:465'),
  webhook({ url: 'https://hooks.slack.com/secret', format: 'slack' }),
  { output: { program: 'http://example.org/live.m3u8' } },
  { output: { program: 'http://example.org/live.pls' } },
  encoder('ffmpeg -f s16le -ar 8000 -i - -ar 44100 out.mp3'),
])('%j earns none', (changes) => {
  expect(cautionsOn(changes)).toEqual([]);
});
