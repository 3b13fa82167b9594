// A value that outlasts the page that shows it.
import { useLayoutEffect, useState } from 'preact/hooks';

export class SharedValue<T> {
  private readonly listeners = new Set<(value: T) => void>();

  constructor(public value: T) {}

  readonly change = (next: (last: T) => T): void => {
    this.value = next(this.value);
    this.listeners.forEach((listener) => listener(this.value));
  };

  listen(listener: (value: T) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export function useShared<T>(shared: SharedValue<T>): T {
  const [, redraw] = useState({});
  useLayoutEffect(() => shared.listen(() => redraw({})), [shared]);
  return shared.value;
}

/** It outlasts a reload of this tab too, where the browser allows that. `toKeep` leaves out what JSON cannot hold. */
export function keptInTab<T extends object>(
  key: string,
  first: T,
  toKeep = (value: T): object => value,
): SharedValue<T> {
  const shared = new SharedValue(first);
  try {
    shared.value = { ...first, ...(JSON.parse(sessionStorage.getItem(key) ?? '{}') as object) };
  } catch {
    return shared;
  }
  shared.listen(() => {
    try {
      sessionStorage.setItem(key, JSON.stringify(toKeep(shared.value)));
    } catch {
      // The browser's store is full.
    }
  });
  return shared;
}
