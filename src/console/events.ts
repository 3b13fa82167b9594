// Follows the box's event stream for good. EventSource will not do: it sends no token, and cannot tell a quiet line
// from a dead one.
import type { StreamEvents } from '../web/answers.js';

/** The box speaks every second. */
const SILENCE_LIMIT_MS = 4000;
const RETRY_MS = 1000;

export type Handlers = { [Name in keyof StreamEvents]?: (data: StreamEvents[Name]) => void } & {
  lost(): void;
  /** The session or token is no good. */
  refused(): void;
};

/** Returns the function that ends it. */
export function follow(address: string, handlers: Handlers, token?: string): () => void {
  let attempt = new AbortController();
  let ended = false;

  function dispatch(block: string): void {
    const [, name, data] = /^event: (\w+)\ndata: (.*)$/s.exec(block) ?? [];
    if (name === 'replaced') ended = true;
    (handlers[name as keyof StreamEvents] as ((data: unknown) => void) | undefined)?.(JSON.parse(data));
  }

  async function read(feedWatchdog: () => void): Promise<void> {
    const response = await fetch(address, {
      signal: attempt.signal,
      headers: token ? { authorization: `Bearer ${token}` } : {},
    });
    if (response.status === 401 && !ended) handlers.refused();
    if (!response.ok || !response.body) return;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = '';
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      feedWatchdog();
      const blocks = (rest + piece.value).split('\n\n');
      rest = blocks.pop() ?? '';
      blocks.forEach(dispatch);
    }
  }

  async function run(): Promise<void> {
    while (!ended) {
      attempt = new AbortController();
      let watchdog = 0;
      const feedWatchdog = (): void => {
        clearTimeout(watchdog);
        watchdog = window.setTimeout(() => attempt.abort(), SILENCE_LIMIT_MS);
      };
      feedWatchdog();
      await read(feedWatchdog).catch(() => undefined);
      clearTimeout(watchdog);
      attempt.abort();
      if (!ended) handlers.lost();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }

  void run();
  return () => {
    ended = true;
    attempt.abort();
  };
}
