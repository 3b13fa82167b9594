import { expect, test } from 'vitest';
import { NotificationWriter } from '../../src/outputs/people/notification-writer.js';
import { scratch } from '../support/cli.js';
import { decided, heard, verdicts } from '../support/entries.js';
import { equip, linesOf, script, until } from '../support/equipment.js';

const T = '2026-03-04T17:30:00.000Z';
const byRadio = heard(T, 'a1', 'lp1', 'DMO');
const header = byRadio.header.replace(/.{8}-$/, 'KXXX/FM -');
const byCap = { type: 'cap', time: T, alert: 'a1', input: 'ipaws', result: 'accepted', vouched: true, header };

test.for([
  ['by radio is said to be sent by its sender', byRadio, /2026 \(sent by KBOI\/AM\)\.$/m],
  ['by CAP is not said to be sent by us', byCap, /March 4, 2026\.$/m],
])('an alert that came %s, to people and to the pending command', async ([, arrival, sentence]) => {
  const folder = scratch();
  const { equipment } = equip({ commands: { pending: [script(folder, 'hook', 'echo "$ENDEC_TEXT" >text')] } }, folder);
  const { entry, about } = verdicts()(arrival, decided(arrival, 'hold', 'it waits')).at(-1);
  expect(new NotificationWriter({ timezone: 'UTC', area: ['016001'] }).write(entry, about).body).toMatch(sentence);
  equipment.publish(entry, about);
  await until(() => linesOf(folder, 'text').length > 0);
  expect(linesOf(folder, 'text')[0]).toMatch(sentence);
});
