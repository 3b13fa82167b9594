// The box as the pages see it: its latest status, whether that can be believed, and what it reports as it goes.
import { useEffect, useState } from 'preact/hooks';
import type { Status } from '../box/operator/messages.js';
import type { Meter } from '../web/answers.js';
import { url } from './api.js';
import { follow } from './events.js';

export type ConnectionState = 'live' | 'lost' | 'replaced';

class Emitter<T> {
  private readonly listeners = new Set<(value: T) => void>();

  readonly emit = (value: T): void => this.listeners.forEach((listener) => listener(value));

  listen(listener: (value: T) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export const meters = new Emitter<Meter[]>();
const logChanges = new Emitter<void>();

/** Rises whenever the log may have grown, so that a page knows to look again. */
export function useLogVersion(): number {
  const [version, setVersion] = useState(0);
  useEffect(() => logChanges.listen(() => setVersion((last) => last + 1)), []);
  return version;
}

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
        meters: meters.emit,
        entry: () => logChanges.emit(),
        replaced: () => setConnection('replaced'),
        lost: () => setConnection('lost'),
        refused: signedOut,
      }),
    [],
  );
  // Entries made while the line was down are not sent again.
  useEffect(() => void (connection === 'live' && logChanges.emit()), [connection]);
  return { status, connection };
}
