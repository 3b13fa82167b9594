// The box as the pages see it: its latest status, whether that can be believed, and what it reports as it goes.
import { useEffect, useState } from 'preact/hooks';
import type { Status } from '../box/operator/messages.js';
import type { Meter } from '../web/answers.js';
import { url } from './api.js';
import { follow } from './events.js';

export type Link = 'live' | 'lost' | 'replaced';

class Channel<T> {
  private readonly listeners = new Set<(value: T) => void>();

  readonly emit = (value: T): void => this.listeners.forEach((listener) => listener(value));

  listen(listener: (value: T) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export const meters = new Channel<Meter[]>();
const logChanges = new Channel<void>();

/** Rises whenever the log may have grown, so that a page knows to look again. */
export function useLogVersion(): number {
  const [version, setVersion] = useState(0);
  useEffect(() => logChanges.listen(() => setVersion((last) => last + 1)), []);
  return version;
}

export function useBox(signedOut: () => void): { status?: Status; link: Link } {
  const [status, setStatus] = useState<Status>();
  const [link, setLink] = useState<Link>('live');
  useEffect(
    () =>
      follow(url('events', { meters: 'true' }), {
        status(latest) {
          setStatus(latest);
          setLink('live');
        },
        meters: meters.emit,
        entry: () => logChanges.emit(),
        replaced: () => setLink('replaced'),
        lost: () => setLink('lost'),
        refused: signedOut,
      }),
    [],
  );
  // Entries made while the line was down are not sent again.
  useEffect(() => void (link === 'live' && logChanges.emit()), [link]);
  return { status, link };
}
