// A feed's document, converted with that feed's settings and put as the journal keeps it.
import { type CapAlert, convertInTurn } from '../../cap/convert.js';
import { withoutQueryOf } from '../../cap/feed-address.js';
import type { Rendition, Renditions } from '../../cap/languages.js';
import { parseHeader, senderId } from '../../same/header.js';
import { overlaps } from '../../same/places.js';
import type { LanguageScript } from '../../same/script.js';
import type { CapEntry } from '../../station/entries.js';
import type { Config } from '../../config/config.js';
import type { FeedConfig } from '../../config/feeds.js';

function scriptsOf({ primary, english, secondaries }: Renditions): CapEntry['scripts'] {
  const words = ({ language, script, audio, passedOver }: Rendition): LanguageScript => ({
    language,
    script,
    hasRecording: Boolean(audio ?? passedOver),
  });
  return { primary: words(primary), english: english && words(english), secondaries: secondaries.map(words) };
}

/** Never throws. `vouched` is about the signature alone: an alert may air only if its `result` is also `accepted`. */
export async function readCap(
  bytes: Uint8Array,
  feed: Pick<FeedConfig, 'name' | 'url' | 'roots' | 'accept' | 'ignoreBlock' | 'anyProfile'>,
  { station, language, secondaryLanguages }: Pick<Config, 'station' | 'language' | 'secondaryLanguages'>,
  now: number,
): Promise<{ entry: Omit<CapEntry, 'alert'>; alert: CapAlert }> {
  const { timezone, partNames } = station;
  const alert = await convertInTurn(bytes, {
    sender: senderId(station.id),
    now,
    timezone,
    partNames,
    language,
    secondaryLanguages,
    roots: feed.roots,
    ignoreBlock: feed.ignoreBlock,
    anyProfile: feed.anyProfile,
  });
  const { result, reason, signature, reference, references, header, text, expires } = alert;
  const isIn = (codes: string[], place: string): boolean => codes.some((code) => overlaps(place, code));
  const { locations } = parseHeader(header ?? '');
  const omitted = station.area.filter((place) => isIn(alert.omitted ?? [], place) && !isIn(locations, place));
  // Anybody can relabel an altered alert's algorithm, just as they can take its signature off.
  const countsAs = alert.isUnchecked ? 'unsigned' : signature;
  const entry: Omit<CapEntry, 'alert'> = {
    type: 'cap',
    input: feed.name,
    result,
    reason: reference ? reason : withoutQueryOf(feed.url, reason),
    signature,
    reference,
    header,
    text,
    vouched: signature === 'trusted' || feed.accept.some((kind) => kind === countsAs),
    expires: expires === undefined ? undefined : new Date(expires).toISOString(),
  };
  if (alert.renditions) entry.scripts = scriptsOf(alert.renditions);
  if (omitted.length > 0) entry.omitted = omitted;
  if (alert.isTextCut) entry.textCut = true;
  if (references.length > 0) entry[alert.isCancel ? 'cancels' : 'updates'] = references;
  if (alert.weather) entry.weather = alert.weather;
  if (alert.zones) entry.zones = alert.zones;
  if (alert.ends) entry.ends = alert.ends;
  if (alert.places && (references.length > 0 || alert.ends)) entry.places = alert.places;
  return { entry, alert };
}
