// What has aired, as the log tells it.
import { parseHeader } from '../same/header.js';
import type { MessageAccount } from '../same/message.js';
import { signOnAfter } from './daytime.js';
import type { Entry, TransmitEntry } from './entries.js';
import type { StationSettings } from './settings.js';

export interface LoggedTransmission extends Partial<MessageAccount> {
  time: string;
  event: string;
  header: string;
  /** Absent when the alert was our own. */
  input?: string;
  /** `unfinished` if the log has no end for it. */
  outcome: NonNullable<TransmitEntry['outcome']> | 'unfinished';
  voice: boolean;
  /** Why it was not complete. */
  reason?: string;
}

export function transmissionsIn(entries: Entry[]): LoggedTransmission[] {
  const all: LoggedTransmission[] = [];
  const open = new Map<string, LoggedTransmission>();
  for (const entry of entries) {
    if (entry.type !== 'transmit') continue;
    const { time, header, input, alert } = entry;
    if (entry.phase === 'start') {
      const transmission: LoggedTransmission = {
        time,
        event: parseHeader(header).event,
        header,
        input,
        outcome: 'unfinished',
        voice: false,
      };
      all.push(transmission);
      open.set(alert, transmission);
    } else {
      const { outcome = 'complete', voice = false, voiceSeconds, copies, ending, reason } = entry;
      Object.assign(open.get(alert) ?? {}, { outcome, voice, voiceSeconds, copies, ending, reason });
      open.delete(alert);
    }
  }
  return all;
}

/** Only what the public could hear, whole, can be a test or take the place of one. */
export function reachedThePublic(settings: StationSettings, { outcome, time }: LoggedTransmission): boolean {
  const start = Date.parse(time);
  return outcome === 'complete' && signOnAfter(settings, start) === start;
}
