// The index of an Atom feed. Each entry is parsed alone, so a malformed one costs no other and a long feed holds
// nothing up.
import { setImmediate as breathe } from 'node:timers/promises';
import type { Element } from '@xmldom/xmldom';
import { messageOf } from '../same/errors.js';
import { children, childText, decodeXml, parseXml, quoted, tags } from './xml.js';

export const MAX_INDEX_BYTES = 16 * 2 ** 20;
const MAX_ENTRIES = 5000;
const MAX_ENTRY_LENGTH = 256 * 1024;
const MAX_INDEX_TAGS = 1_000_000;
const MAX_KEY_LENGTH = 2000;
const BREATHE_EVERY_MS = 10;

export interface FeedEntry {
  /** Changes when the entry is updated. */
  key: string;
  url: string;
  updated: number;
}

export interface FeedIndex {
  /** Oldest first. */
  entries: FeedEntry[];
  /** What is wrong with each entry that could not be read. */
  faults: string[];
}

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

export async function readIndex(bytes: Uint8Array, base: URL): Promise<FeedIndex> {
  const text = decodeXml(bytes);
  const index: FeedIndex = { entries: [], faults: [] };
  let root: { opening: string; closing: string } | undefined;
  let entryStart: number | undefined;
  let count = 0;
  let breathed = performance.now();

  const finishEntry = (end: number): void => {
    if (entryStart === undefined || !root) return;
    if (index.entries.length + index.faults.length >= MAX_ENTRIES) {
      throw new Error(`it has more than ${MAX_ENTRIES} entries`);
    }
    const entry = text.slice(entryStart, end);
    entryStart = undefined;
    try {
      if (entry.length > MAX_ENTRY_LENGTH) throw new Error(`it is longer than ${MAX_ENTRY_LENGTH} characters`);
      index.entries.push(entryOf(parseXml(root.opening + entry + root.closing), base));
    } catch (error) {
      // An id is often the link itself, whose query may hold the feed's PIN.
      const id = /[<:]id>([^<?]*)/.exec(entry)?.[1] ?? '';
      index.faults.push(`entry ${quoted(id)} cannot be read: ${messageOf(error)}`);
    }
  };

  for (const { kind, start, end } of tags(text)) {
    count++;
    if (count > MAX_INDEX_TAGS) throw new Error(`it has more than ${MAX_INDEX_TAGS} tags`);
    if (performance.now() - breathed > BREATHE_EVERY_MS) {
      await breathe();
      breathed = performance.now();
    }
    if (kind === 'other') continue;
    const [, name, localName] = /^<\/?((?:[^\s/>:]*:)?([^\s/>]*))/.exec(text.slice(start, end)) ?? [];
    if (!root) {
      if (localName !== 'feed') throw new Error(`it is not an Atom feed: its root is ${quoted(name)}`);
      if (kind === 'empty') return index;
      root = { opening: text.slice(start, end), closing: `</${name}>` };
    } else if (localName === 'entry') {
      finishEntry(kind === 'close' ? end : start);
      if (kind === 'open') entryStart = start;
    } else if (localName === 'feed' && kind === 'close') {
      finishEntry(start);
      // Feeds list the newest first, which settles the order of entries with equal times.
      index.entries.reverse().sort((a, b) => a.updated - b.updated);
      return index;
    }
  }
  throw new Error(root ? 'it is cut short' : `it is not an Atom feed: it starts with ${quoted(text.slice(0, 30))}`);
}
