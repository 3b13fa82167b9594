// What a feed's address means for each request, and what of it must stay out of the log.
import { DAY_MS } from '../same/time.js';

/** IPAWS's list of current alerts, with its time left out or left as a placeholder such as {timestamp}. */
const RECENT_PATH = /\/recent(\/(%7B\w+%7D)?)?$/i;
/** Far longer than any outage after which an alert is still news, or any error of the clock. */
const LOOK_BACK_MS = DAY_MS;
/** Shorter values, such as a state's letters, would be found inside ordinary words. */
const MIN_SECRET_LENGTH = 4;

const pairsIn = ({ search }: URL): string[] => search.slice(1).split('&').filter(Boolean);
const nameIn = (pair: string): string => pair.split('=')[0];

export function indexAddress(feed: string, now: number): string {
  const url = new URL(feed);
  const since = `${new Date(now - LOOK_BACK_MS).toISOString().slice(0, 19)}Z`;
  url.pathname = url.pathname.replace(RECENT_PATH, `/recent/${since}`);
  return url.href;
}

/** An entry's link, with whatever it lacks of the feed's query. A PIN is for the feed's own server alone. */
export function withFeedQuery(link: string, feed: string): string {
  const [url, feedUrl] = [new URL(link), new URL(feed)];
  const own = pairsIn(url);
  const lacking = pairsIn(feedUrl).filter((pair) => !own.map(nameIn).includes(nameIn(pair)));
  if (url.origin !== feedUrl.origin || lacking.length === 0) return link;
  url.search = [...own, ...lacking].join('&');
  return url.href;
}

/** Servers commonly repeat a query in a redirect, which would hand the feed's to whoever that names. */
export function withoutFeedQueryElsewhere(url: URL, feed: string): URL {
  const feedUrl = new URL(feed);
  if (url.origin === feedUrl.origin) return url;
  const isFeeds = (pair: string): boolean =>
    [...new URLSearchParams(pair)].some(([name, value]) => feedUrl.searchParams.has(name, value));
  const amended = new URL(url);
  if (pairsIn(url).some(isFeeds)) {
    amended.search = pairsIn(url)
      .filter((pair) => !isFeeds(pair))
      .join('&');
  }
  return amended;
}

/** A link's query and user name may hold a PIN or a password. */
export function linkWithoutSecrets(link: string): string {
  return link.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//');
}

/** For a reason that quotes what a server sent, which may repeat what it was asked. */
export function withoutQueryOf(feed: string, reason: string): string {
  const url = new URL(feed);
  const asTyped = pairsIn(url).map((pair) => pair.slice(pair.indexOf('=') + 1));
  const secrets = [...asTyped, ...url.searchParams.values()].filter(({ length }) => length >= MIN_SECRET_LENGTH);
  const hidden = secrets.reduce((text, secret) => text.replaceAll(secret, '...'), reason);
  // A quotation can end in the middle of one.
  const names = [...url.searchParams.keys()].filter((name) => /^\w+$/.test(name));
  return names.reduce((text, name) => text.replace(new RegExp(`\\b${name}=[^\\s"&]+`, 'g'), `${name}=...`), hidden);
}
