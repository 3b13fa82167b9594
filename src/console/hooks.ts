import type { RefObject } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { get, sentenceOf, wentUnanswered } from './api.js';

const RETRY_MS = 1000;

export interface Fetched<T> {
  value?: T;
  error?: string;
  /** False while `value` still belongs to an earlier address. */
  current: boolean;
}

/**
 * GETs `address` when it or `version` changes, and goes on asking until the box answers. An answer that has been
 * overtaken is dropped.
 */
export function useFetched<T>(address: string | undefined, { delayMs = 0, version = 0 } = {}): Fetched<T> {
  const [answer, setAnswer] = useState<{ address?: string; value?: T; error?: string }>({});
  useEffect(() => {
    if (address === undefined) return setAnswer({});
    let wanted = true;
    const fail = (error: unknown): void => {
      const unanswered = wentUnanswered(error);
      setAnswer((last) => ({
        address,
        value: unanswered && last.address === address ? last.value : undefined,
        error: sentenceOf(error),
      }));
      if (unanswered) timer = setTimeout(ask, RETRY_MS);
    };
    const ask = (): void =>
      void get<T>(address).then(
        (value) => wanted && setAnswer({ address, value }),
        (error) => wanted && fail(error),
      );
    let timer = setTimeout(ask, delayMs);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [address, version]);
  return { value: answer.value, error: answer.error, current: answer.address === address };
}

export interface Task {
  busy: boolean;
  error?: string;
  /** Does nothing while an earlier run is under way. */
  run(work: () => Promise<unknown>): void;
}

export function useTask(): Task {
  const running = useRef(false);
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  return {
    ...state,
    run(work) {
      if (running.current) return;
      running.current = true;
      setState({ busy: true });
      void work()
        .then(() => undefined, sentenceOf)
        .then((error) => {
          running.current = false;
          setState({ busy: false, error });
        });
    },
  };
}

/** For a strip that lies over the page. Its height goes in `property`, so that nothing is scrolled to beneath it. */
export function useRoomKept(property: string): RefObject<HTMLElement> {
  const strip = useRef<HTMLElement>(null);
  useEffect(() => {
    const { style } = document.documentElement;
    const observer = new ResizeObserver(([{ target }]) => style.setProperty(property, `${target.clientHeight}px`));
    if (strip.current) observer.observe(strip.current);
    return () => observer.disconnect();
  }, []);
  return strip;
}
