// The built command in real time, on virtual sound cards and through PortAudio. Outside decoders judge what airs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { capXml, feedServer, testAuthority, toneFile, toneSeconds } from '../support/cap.js';
import { endec, scratch } from '../support/cli.js';
import { startMonitor } from '../support/monitor.js';
import { needs } from '../support/needs.js';
import { direwolf } from '../support/outside.js';
import { header, stationYaml, studio } from '../support/rehearsal.js';
import { RIG_NEEDS, RIG_RATE, startRig, until } from '../support/rig.js';
import { allWords, said, timeline } from '../support/words.js';

const { alert, pause, join: joined } = studio(RIG_RATE);
const EOMS = ['NNNN', 'NNNN', 'NNNN'];
const dmo = (fields = {}) => header('DMO', { issued: Date.now(), ...fields });
const ours = (text) => text.replace('KYYY/AM', 'KXXX/FM');
const whole = (text) => [ours(text), ours(text), ours(text), ...EOMS];

async function station(context, changes = {}) {
  needs(context, ...RIG_NEEDS, 'naudiodon', 'atest', 'sox');
  const rig = await startRig();
  onTestFinished(() => rig.stop());
  const file = join(scratch(), 'station.yaml');
  const inputs = [
    { name: 'lp1', device: 'rx1' },
    { name: 'nwr', device: 'rx2', channel: 2 },
  ];
  writeFileSync(file, stationYaml({ inputs, devices: { buffer: 2400 }, ...changes }));
  let air = await rig.record('air');
  const wait = async (seconds) => {
    const end = air.seconds + seconds;
    await until(() => air.seconds > end, 60_000);
  };
  return {
    rig,
    file,
    wait,
    start: () => startMonitor(file, { env: rig.env }),
    recordAgain: async () => (air = await rig.record('air')),
    stopAir: () => wait(0.5).then(async () => ({ samples: await air.stop(), rate: RIG_RATE })),
  };
}

/**
 * A station with a feed, and a way to publish a signed DMO there whose recording is an MP3 of two seconds at 440 Hz.
 */
async function stationWithFeed(context, interval) {
  needs(context, 'openssl');
  const feed = await feedServer(),
    roots = join(scratch(), 'roots.pem');
  writeFileSync(roots, testAuthority().root.pem);
  const audio = { url: feed.serve('/message.mp3', toneFile('mp3')) };
  const publish = (sent) =>
    feed.publish(testAuthority().sign(capXml({ originator: 'WXR', sent, expires: sent + 3_600_000, audio })));
  return {
    feed,
    publish,
    ...(await station(context, { feeds: [{ name: 'ipaws', url: feed.url, roots, interval, allow_private: true }] })),
  };
}

test('an alert heard on two sound cards is relayed once, with its voice intact', async (context) => {
  const { rig, stopAir, start } = await station(context);
  const box = await start();
  const text = dmo();
  void rig.play('rx1', alert(text, { seconds: 5 }));
  void rig.play('rx2', [undefined, joined(pause(1.5), alert(text.replace('KYYY/AM ', 'KZZZ/NWS'), { seconds: 5 }))]);
  await box.event({ type: 'transmit', phase: 'end', outcome: 'complete' });
  const aired = await stopAir();
  expect(direwolf(aired)).toEqual(whole(text));
  expect(said(timeline(aired.samples, RIG_RATE), 1)).toEqual(allWords(5));
  expect(box.all({ type: 'decision' }).map(({ action }) => action)).toEqual(['relay', 'log']);
  expect(await box.stop()).toBe(0);
});

test('an alert on air gets its EOM at a stop, and at the next start after kill -9', async (context) => {
  const { rig, file, wait, stopAir, start } = await station(context, { rules: [{ events: ['DMO'], action: 'auto' }] });
  const text = dmo();
  const onAir = async (box, seconds) => {
    await box.event({ type: 'transmit', phase: 'start' });
    await wait(seconds);
  };
  const first = await start();
  void rig.play('rx1', alert(text, { seconds: 8 }));
  await onAir(first, 16);
  await first.stop('SIGKILL');

  const second = await start();
  const { alert: id } = await second.event({ type: 'decision', action: 'hold' });
  expect(endec(['status', '-c', file]).stdout).toMatch(new RegExp(`held +${id} +waits for you`));
  expect(endec(['send', id, '-c', file]).status).toBe(0);
  await onAir(second, 6.5);
  expect(await second.stop('SIGINT')).toBe(0);
  expect(direwolf(await stopAir())).toEqual([...whole(text), ...whole(text)]);
  expect(second.all({ phase: 'end' }).map(({ outcome }) => outcome)).toEqual(['interrupted', 'interrupted']);
});

test('a box that stalls in an alert has it closed by the output, and plays nothing more of it', async (context) => {
  const { rig, wait, stopAir, start } = await station(context);
  const box = await start();
  const text = dmo();
  void rig.play('rx1', alert(text, { seconds: 4 }));
  await box.event({ type: 'transmit', phase: 'start' });
  await wait(1);
  box.child.kill('SIGSTOP');
  await wait(12);
  box.child.kill('SIGCONT');
  expect(await box.event({ type: 'transmit', phase: 'end' })).toMatchObject({
    outcome: 'interrupted',
    voice: false,
    reason: expect.stringContaining('stalled'),
  });
  const aired = await stopAir();
  expect(direwolf(aired)).toEqual(whole(text));
  expect(said(timeline(aired.samples, RIG_RATE), 1)).toEqual([]);
});

test('with an input and the output unplugged, an alert from the other input waits, and airs when the output is back', async (context) => {
  const { rig, stopAir, recordAgain, start } = await station(context);
  const box = await start();
  await Promise.all(['rx1', 'air'].map(rig.kill));
  for (const kind of ['input-down', 'output-down']) await box.event({ kind, state: 'raised' });
  const text = dmo();
  await rig.play('rx2', alert(text));
  await box.event({ type: 'decision', action: 'relay' });
  expect(box.all({ type: 'transmit' })).toEqual([]);

  // The box must not begin before the recorder has.
  box.child.kill('SIGSTOP');
  await Promise.all(['rx1', 'air'].map(rig.restart));
  await recordAgain();
  box.child.kill('SIGCONT');
  for (const kind of ['input-down', 'output-down']) await box.event({ kind, state: 'cleared' });
  await box.event({ type: 'transmit', phase: 'end', outcome: 'complete' });
  expect(direwolf(await stopAir())).toEqual(whole(text));
});

test('a signed alert from a feed airs with its MP3', async (context) => {
  const { publish, stopAir, start } = await stationWithFeed(context, '1s');
  const box = await start();
  const sent = Date.now();
  publish(sent);
  await box.event({ type: 'cap', result: 'accepted', signature: 'trusted' });
  await box.event({ type: 'transmit', phase: 'end', outcome: 'complete' });
  const aired = await stopAir();
  expect(direwolf(aired)).toEqual(whole(dmo({ issued: sent })));
  expect(toneSeconds(aired.samples, RIG_RATE, 440)).toBeCloseTo(2, 0);
});

test('an alert that comes both off air and by CAP airs once, with the CAP audio', async (context) => {
  const { rig, feed, publish, stopAir, start } = await stationWithFeed(context, '5m');
  const box = await start();
  await until(() => feed.requests.length > 0);
  const sent = Date.now(),
    text = dmo({ issued: sent });
  publish(sent);
  const played = rig.play('rx1', alert(text, { seconds: 3 }));
  await box.event({ type: 'transmit', phase: 'end', outcome: 'complete' });
  await played;
  const aired = await stopAir();
  expect(direwolf(aired)).toEqual(whole(text));
  expect(toneSeconds(aired.samples, RIG_RATE, 440)).toBeCloseTo(2, 0);
  expect(said(timeline(aired.samples, RIG_RATE), 1)).toEqual([]);
  expect(box.all({ type: 'header', validation: 'valid' })).toHaveLength(1);
  expect(box.all({ type: 'transmit', phase: 'start' })).toHaveLength(1);
});
