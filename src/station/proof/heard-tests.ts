// What another unit has aired in the station's name, as the air monitors heard it.
import { alertKey, parseHeader } from '../../same/header.js';
import type { Entry } from '../entries.js';
import type { LoggedTransmission } from '../transmissions.js';
import { isAirHeader } from './alert-records.js';
import { isReception, NO_EOM } from './proofs.js';

/** Units are set up with `KXXX/FM`, `KXXX FM` or just `KXXX`. `KXXX/AM` is another station. */
export function isSenderOf(id: string, sender: string): boolean {
  const [ours, theirs] = [id, sender].map((text) => text.toUpperCase().match(/[A-Z0-9]+/g) ?? []);
  const isBareCallSign = Math.min(ours.length, theirs.length) === 1 && ours[0] === theirs[0];
  return isBareCallSign || ours.join('') === theirs.join('');
}

/** Leaves out what we sent ourselves, which the log tells better. */
export function heardTransmissions(entries: Entry[], id: string, ours: LoggedTransmission[]): LoggedTransmission[] {
  const sent = new Set(ours.map(({ header }) => alertKey(header)));
  const copiesWith = (type: 'eom' | 'attention'): Set<string | undefined> =>
    new Set(entries.flatMap((entry) => (entry.type === type ? [entry.alert] : [])));
  const closed = copiesWith('eom');
  const announced = copiesWith('attention');
  return entries
    .filter(isAirHeader)
    .filter((heard) => isReception(heard) && isSenderOf(id, parseHeader(heard.header).sender))
    .filter(({ header }) => !sent.has(alertKey(header)))
    .map(({ time, header, input, alert }) => ({
      time,
      event: parseHeader(header).event,
      header,
      heardOn: input,
      outcome: 'complete',
      voice: announced.has(alert),
      chainFault: closed.has(alert) ? undefined : `${NO_EOM} on ${input}`,
    }));
}
