// What a feed lists: Atom entries that link to alerts, or whole alerts as IPAWS's /eas/recent gives them. Each is
// parsed alone, so a malformed one costs no other and a long feed holds nothing up.
import { createHash } from 'node:crypto';
import type { Element } from '@xmldom/xmldom';
import { messageOf } from '../same/errors.js';
import { apart } from '../work/apart.js';
import { atOnce, turn, UNRANKED } from '../work/queue.js';
import { children, childText, decodeXml, isLight, parseXml, quoted, tags } from './xml.js';

export const MAX_INDEX_BYTES = 16 * 2 ** 20;
/** A longer one takes too long to decode, and is read in a thread. */
const LIGHT_INDEX_BYTES = 2 * 2 ** 20;
const MAX_ENTRIES = 5000;
const MAX_ENTRY_LENGTH = 256 * 1024;
const MAX_INDEX_TAGS = 1_000_000;
const MAX_KEY_LENGTH = 2000;

/** By the name of the root element, what its entries are called. */
const ENTRY_NAMES = new Map([
  ['feed', 'entry'],
  ['alerts', 'alert'],
]);
const DECLARATION = /\sxmlns(?::([^\s=]+))?\s*=\s*(?:"[^"]*"|'[^']*')/g;

export interface FeedEntry {
  /** Changes when the entry is updated. */
  key: string;
  url: string;
  /** The alert itself, if the index held it. */
  document?: Uint8Array;
  updated: number;
}

export interface FeedIndex {
  /** Oldest first. */
  entries: FeedEntry[];
  /** What is wrong with each entry that could not be read. */
  faults: string[];
}

const notAFeed = (cause: string): Error => new Error(`it is not an Atom feed or a list of alerts: ${cause}`);

function entryOf(feed: Element, base: URL): FeedEntry {
  const entry = children(feed, 'entry').at(0);
  const links = children(entry, 'link');
  const link =
    links.find((each) => /cap\+xml/i.test(each.getAttribute('type') ?? '')) ??
    links.find((each) => (each.getAttribute('rel') ?? 'alternate') === 'alternate') ??
    links.at(0);
  const href = link?.getAttribute('href')?.trim();
  if (!href || !URL.canParse(href, base.href)) throw new Error('it has no usable link');
  const url = new URL(href, base).href;
  const updated = childText(entry, 'updated').slice(0, 40);
  return {
    key: `${updated} ${childText(entry, 'id').slice(0, MAX_KEY_LENGTH)} ${url}`,
    url,
    updated: Date.parse(updated) || 0,
  };
}

/** It was signed on its own, so it is given only those of the list's namespaces that it needs and lacks. */
function alertAlone(alert: string, listTag: string): string {
  const [{ end }] = tags(alert);
  const tag = alert.slice(0, end);
  const name = /^<[^\s/>]*/.exec(tag)?.[0] ?? '';
  const declared = [...tag.matchAll(DECLARATION)].map(([, prefix]) => prefix);
  const isNeeded = (prefix?: string): boolean =>
    prefix ? alert.includes(`<${prefix}:`) || alert.includes(` ${prefix}:`) : !name.includes(':');
  const lacking = [...listTag.matchAll(DECLARATION)].filter(
    ([, prefix]) => !declared.includes(prefix) && isNeeded(prefix) && !alert.includes(`xmlns:${prefix}=`),
  );
  return name + lacking.map(([declaration]) => declaration).join('') + alert.slice(name.length);
}

function wholeEntry(alert: string, listTag: string, base: URL): FeedEntry {
  const document = Buffer.from(alertAlone(alert, listTag));
  const sent = /[<:]sent>\s*([^<\s]{0,40})/.exec(alert)?.[1] ?? '';
  const key = createHash('sha256').update(document).digest('base64');
  return { key, url: base.href, document, updated: Date.parse(sent) || 0 };
}

export async function readIndex(bytes: Uint8Array, { href }: { href: string }, isApart = false): Promise<FeedIndex> {
  const inThread = (): Promise<FeedIndex> => apart('cap/feed-index', readIndex, bytes, { href }, true);
  if (!isApart && bytes.length > LIGHT_INDEX_BYTES) return inThread();
  const base = new URL(href);
  const text = decodeXml(bytes);
  const index: FeedIndex = { entries: [], faults: [] };
  let root: { name: string; opening: string; closing: string } | undefined;
  let entryStart: number | undefined;
  let count = 0;

  const finishEntry = (end: number): void => {
    if (entryStart === undefined || !root) return;
    if (index.entries.length + index.faults.length >= MAX_ENTRIES) {
      throw new Error(`it has more than ${MAX_ENTRIES} entries`);
    }
    const entry = text.slice(entryStart, end);
    entryStart = undefined;
    if (root.name === 'alerts') return void index.entries.push(wholeEntry(entry, root.opening, base));
    try {
      if (entry.length > MAX_ENTRY_LENGTH) throw new Error(`it is longer than ${MAX_ENTRY_LENGTH} characters`);
      index.entries.push(entryOf(atOnce(parseXml(root.opening + entry + root.closing)), base));
    } catch (error) {
      // An id is often the link itself, whose query may hold the feed's PIN.
      const id = /[<:]id>([^<?]*)/.exec(entry)?.[1] ?? '';
      index.faults.push(`entry ${quoted(id)} cannot be read: ${messageOf(error)}`);
    }
  };

  for (const { kind, start, end } of tags(text)) {
    count++;
    if (count > MAX_INDEX_TAGS) throw new Error(`it has more than ${MAX_INDEX_TAGS} tags`);
    await turn(UNRANKED);
    if (kind === 'other') continue;
    const [, name, localName] = /^<\/?((?:[^\s/>:]*:)?([^\s/>]*))/.exec(text.slice(start, end)) ?? [];
    const endsEntry = root?.name === 'feed' && entryStart !== undefined && ['entry', 'feed'].includes(localName);
    if (endsEntry && !isApart && !isLight(text.slice(entryStart, end))) return inThread();
    if (!root) {
      if (!ENTRY_NAMES.has(localName)) throw notAFeed(`its root is ${quoted(name)}`);
      if (kind === 'empty') return index;
      root = { name: localName, opening: text.slice(start, end), closing: `</${name}>` };
    } else if (localName === ENTRY_NAMES.get(root.name)) {
      finishEntry(kind === 'close' ? end : start);
      if (kind === 'open') entryStart = start;
    } else if (localName === root.name && kind === 'close') {
      finishEntry(start);
      // Feeds list the newest first, which settles the order of entries with equal times.
      index.entries.reverse().sort((a, b) => a.updated - b.updated);
      return index;
    }
  }
  throw root ? new Error('it is cut short') : notAFeed(`it starts with ${quoted(text.slice(0, 30))}`);
}
