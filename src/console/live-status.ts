// The box as the pages see it: its latest status, whether that can be believed, and what it reports as it goes.
import { useEffect, useState } from 'preact/hooks';
import type { Status } from '../box/operator/messages.js';
import type { Choices, Identity, Meter, RecentAlert } from '../web/answers.js';
import { url } from './api.js';
import { follow } from './events.js';
import { SharedValue, useShared } from './shared-value.js';

export type ConnectionState = 'live' | 'lost' | 'replaced';

export const meters = new SharedValue<Meter[]>([]);
const logVersion = new SharedValue(0);
const configVersion = new SharedValue(0);

const raise = (version: SharedValue<number>): void => version.change((last) => last + 1);

/** Rises whenever the log may have grown, so that a page knows to look again. */
export const useLogVersion = (): number => useShared(logVersion);
/** The same for the box's configuration. */
export const useConfigVersion = (): number => useShared(configVersion);

export function useLiveStatus(signedOut: () => void): { status?: Status; connection: ConnectionState } {
  const [status, setStatus] = useState<Status>();
  const [connection, setConnection] = useState<ConnectionState>('live');
  useEffect(
    () =>
      follow(url('events', { meters: 'true' }), {
        status(latest) {
          setStatus(latest);
          setConnection('live');
        },
        meters: (readings) => meters.change(() => readings),
        entry(entry) {
          raise(logVersion);
          if (entry.type === 'system' && entry.what === 'reload') raise(configVersion);
        },
        replaced: () => setConnection('replaced'),
        lost: () => setConnection('lost'),
        refused: signedOut,
      }),
    [],
  );
  // Entries made while the line was down are not sent again.
  useEffect(() => void (connection === 'live' && [logVersion, configVersion].forEach(raise)), [connection]);
  return { status, connection };
}

/** What the frame hands to whichever page is showing. */
export interface PageProps {
  status: Status;
  choices: Choices;
  identity: Identity;
  recent: RecentAlert[];
  connected: boolean;
}
