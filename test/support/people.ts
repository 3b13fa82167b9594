// Messages to people on a real journal, wired as the box wires them.
import { onTestFinished } from 'vitest';
import { history } from '../../src/box/records/history.js';
import { RecordKeeper } from '../../src/box/records/record-keeper.js';
import { Journal } from '../../src/journal/journal.js';
import { Station } from '../../src/station/station.js';
import { scratch } from './cli.js';
import { decided, heard } from './entries.js';
import { equip } from './equipment.js';

export const T = '2026-03-04T17:30:00.000Z';
const PLANT = { settings: { id: 'KXXX/FM', area: ['016001'], rules: [], rmtWithinMs: 3_600_000 } };

export const mailTo = (url, more = {}) => ({ url, from: 'eas@example.org', to: ['engineer@example.org'], ...more });

export function copyOf(event, id, more = {}, time = T) {
  const entry = heard(time, id, 'lp1', event, more);
  return [entry, decided(entry, 'log', 'rule 1 only logs it')];
}

/** One run of the box on a data folder. */
export function telling(section, folder = scratch()) {
  const journal = Journal.open(folder);
  onTestFinished(() => journal.close());
  const { equipment, failures } = equip(section, folder, journal);
  const station = new Station(PLANT);
  const replayed = station.replay(new RecordKeeper(journal).recent());
  equipment.recall(replayed, (after) => history(journal, PLANT, replayed, after));
  return {
    equipment,
    failures,
    log(...entries) {
      const after = journal.lastId;
      journal.append(entries.flat());
      for (const { entry, about, id } of station.replay(journal.query({ after }))) equipment.publish(entry, about, id);
    },
    stop: () => equipment.close().then(() => journal.close()),
  };
}
