// A feed's document, converted with that feed's settings and put as the journal keeps it.
import { type CapAlert, convertCap } from '../../cap/convert.js';
import { parseHeader, senderId } from '../../same/header.js';
import { overlaps } from '../../same/places.js';
import type { CapEntry } from '../../station/entries.js';
import type { StationSettings } from '../../station/settings.js';
import type { FeedConfig } from '../../config/feeds.js';

/** Never throws. `vouched` is about the signature alone: an alert may air only if its `result` is also `accepted`. */
export function readCap(
  bytes: Uint8Array,
  feed: Pick<FeedConfig, 'name' | 'roots' | 'accept' | 'ignoreBlock'>,
  { station, language }: { station: StationSettings; language: string },
  now: number,
): { entry: Omit<CapEntry, 'alert'>; alert: CapAlert } {
  const { timezone, partNames } = station;
  const alert = convertCap(bytes, {
    sender: senderId(station.id),
    now,
    timezone,
    partNames,
    language,
    roots: feed.roots,
    ignoreBlock: feed.ignoreBlock,
  });
  const { result, reason, signature, reference, references, header, text, expires } = alert;
  const isIn = (codes: string[], place: string): boolean => codes.some((code) => overlaps(place, code));
  const { locations } = parseHeader(header ?? '');
  const omitted = station.area.filter((place) => isIn(alert.omitted ?? [], place) && !isIn(locations, place));
  const entry: Omit<CapEntry, 'alert'> = {
    type: 'cap',
    input: feed.name,
    result,
    reason,
    signature,
    reference,
    header,
    text,
    vouched: signature === 'trusted' || feed.accept.some((kind) => kind === signature),
    expires: expires === undefined ? undefined : new Date(expires).toISOString(),
  };
  if (omitted.length > 0) entry.omitted = omitted;
  if (references.length > 0) entry[alert.msgType === 'Cancel' ? 'cancels' : 'updates'] = references;
  return { entry, alert };
}
