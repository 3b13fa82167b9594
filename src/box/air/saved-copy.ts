// What outlasts a restart of one copy: its voice on the disk, and what the journal says of how it ended.
import type { Copy, CopyOrigin } from '../../message/copy.js';
import type { CopyEnding } from '../../same/message.js';
import type { AlertCopy } from '../../station/alert.js';
import type { Entry } from '../../station/entries.js';
import type { Recording } from '../records/record-keeper.js';

/** A recording is taken to have no noise. */
export const RECORDING_SNR_DB = 60;
/** A longer recording is a stream, and is fetched again after a restart. */
const MAX_RECORDING_SECONDS = 180;

export interface SavedCopy {
  origin: CopyOrigin;
  ending: CopyEnding;
  hadTone: boolean;
  lostWords: boolean;
}

/**
 * Gives what ends the saving. The journal says whether a radio copy had its EOM. Any other is a draft until it is
 * all in, or a restart would take part of it for the whole.
 */
export function save(copy: Copy, recording: Recording): () => void {
  let roomLeft = copy.isRadio ? Infinity : MAX_RECORDING_SECONDS * copy.rate;
  recording.isDraft = !copy.isRadio;
  copy.tap = (samples) => {
    roomLeft -= samples.length;
    if (roomLeft >= 0) recording.write(samples);
  };
  return () => {
    const isAllIn = copy.ending === 'eom' || copy.ending === 'time-limit';
    recording.close(isAllIn && roomLeft >= 0);
  };
}

/** What the journal knows of a copy that was saved before a restart. One with no EOM there was cut off by the stop. */
export function savedAs({ id, input, source, fields, arrival, audio, alert }: AlertCopy): SavedCopy {
  const entries = alert.entries.filter((entry) => 'alert' in entry && entry.alert === id);
  const has = (type: Entry['type']): boolean => entries.some((entry) => entry.type === type);
  const isNoted = (what: string): boolean => entries.some((entry) => entry.type === 'system' && entry.what === what);
  const hadEom = source !== 'same' || has('eom');
  const origin: CopyOrigin =
    arrival.type === 'header'
      ? { id, input, source: 'radio', sender: fields.sender, headerDbfs: arrival.levelDbfs, snrDb: arrival.snrDb }
      : { id, input, source: audio ?? 'recording', snrDb: RECORDING_SNR_DB };
  const ending = hadEom && !isNoted('no-eom') ? 'eom' : 'input-lost';
  return { origin, ending, hadTone: has('attention'), lostWords: isNoted('words-lost') };
}
