// Which page is showing, and its filters, are in the address: #log?search=tornado. So Back and a bookmark keep them.
import { SharedValue, useShared } from './shared-value.js';

const hash = new SharedValue(location.hash);
const lastVisits = new Map<string, string>();

const pageOf = (address: string): string => address.slice(1).split('?')[0];

function follow(): void {
  lastVisits.set(pageOf(location.hash), location.hash);
  hash.change(() => location.hash);
}

follow();
addEventListener('hashchange', follow);

export function usePageName(): string {
  return pageOf(useShared(hash));
}

/** The page as it was left. */
export function addressOf(page: string): string {
  return lastVisits.get(page) ?? `#${page}`;
}

/** The address names only what differs from `defaults`. */
export function useQuery<Query extends Record<string, string>>(
  defaults: Query,
): [Query, (changes: Partial<Query>) => void] {
  const address = useShared(hash);
  const given = new URLSearchParams(address.split('?')[1]);
  const query = Object.fromEntries(Object.keys(defaults).map((key) => [key, given.get(key) ?? defaults[key]])) as Query;

  function change(changes: Partial<Query>): void {
    const differing = Object.entries<string>({ ...query, ...changes }).filter(
      ([key, value]) => value !== defaults[key],
    );
    const search = new URLSearchParams(differing).toString();
    history.replaceState(null, '', `#${pageOf(address)}${search && `?${search}`}`);
    follow();
  }

  return [query, change];
}
