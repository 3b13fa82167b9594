// What has aired, as the log tells it.
import { parseHeader } from '../same/header.js';
import type { MessageAccount } from '../same/message.js';
import { signOnAfter } from './daytime.js';
import type { Entry, TransmitEntry } from './entries.js';
import type { StationSettings } from './settings.js';

/** The `what` of a system entry which says that an alert may not have got from our output to the transmitter. */
export const CHAIN_FAULT = 'air-chain';

export interface LoggedTransmission extends Partial<MessageAccount> {
  time: string;
  event: string;
  header: string;
  /** Absent when the alert was our own. */
  input?: string;
  /** The air monitor that heard it, if another unit sent it. */
  heardOn?: string;
  /** `unfinished` if the log has no end for it. */
  outcome: NonNullable<TransmitEntry['outcome']> | 'unfinished';
  voice: boolean;
  /** Why it was not complete. */
  reason?: string;
  /** Why it may not have reached the transmitter. */
  chainFault?: string;
}

export function transmissionsIn(entries: Entry[]): LoggedTransmission[] {
  const all: LoggedTransmission[] = [];
  const open = new Map<string, LoggedTransmission>();
  // A command may fail before the header, or time out after the EOM.
  const latest = new Map<string, Pick<LoggedTransmission, 'chainFault'>>();
  for (const entry of entries) {
    if (entry.type === 'decision' && entry.action === 'relay') latest.delete(entry.alert);
    if (entry.type === 'system' && entry.what === CHAIN_FAULT && entry.alert) {
      const transmission = latest.get(entry.alert) ?? {};
      transmission.chainFault ??= entry.reason;
      latest.set(entry.alert, transmission);
    }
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
        chainFault: latest.get(alert)?.chainFault,
      };
      all.push(transmission);
      latest.set(alert, transmission);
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
