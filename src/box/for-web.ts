// What web/ needs from the layers below the box. Nothing here can put audio on air: that goes through the Panel.
export { ending, killGroup, spawnGuarded } from '../audio/devices/processes.js';
export { toInt16 } from '../audio/pcm.js';
export { wavHeader } from '../audio/write.js';
export { exportEntries } from '../journal/export.js';
export type { AudioKind, Journal, StoredEntry } from '../journal/journal.js';
export { reportText } from '../journal/printout.js';
export { summariseEntry } from '../journal/wording.js';
export { EVENTS, isLiveEvent, ORIGINATORS } from '../same/codes.js';
export { describeHeader } from '../same/describe.js';
export { messageOf, UsageError } from '../same/errors.js';
export { type Place, placeName, searchPlaces } from '../same/places.js';
export { closest } from '../same/suggest.js';
export { decodeText, printable } from '../same/text.js';
export { NOTICES } from '../station/alarms.js';
export type { Report } from '../station/compliance.js';
export type { Entry } from '../station/entries.js';
export { parsePeriod } from '../station/periods.js';
