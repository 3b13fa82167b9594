// Polls one feed of CAP alerts (§11.52(d)(2)).
// 1. The index is polled on time whatever its entries do, so a stuck entry delays no later alert.
// 2. A document is delivered once, however many entries or polls name it.
// 3. A poll delivers oldest first, so that an alert precedes its Cancel, but waits only briefly for a slow one.
// 4. An entry that fails is tried at every poll for as long as the feed lists it.
// 5. A feed is up only if alerts can be fetched from it. An index alone is not enough.
import { createHash } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../same/errors.js';
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import {
  indexAddress,
  linkWithoutSecrets,
  withFeedQuery,
  withoutFeedQueryElsewhere,
  withoutQueryOf,
} from './feed-address.js';
import { type FeedEntry, type FeedIndex, MAX_INDEX_BYTES, readIndex } from './feed-index.js';
import { deadline, expectOk, get, readBody, type HttpReply, type HttpRequest } from './http.js';
import { decodeXml, MAX_DOCUMENT_BYTES, quoted } from './xml.js';

export interface FeedOptions {
  url: string;
  intervalMs: number;
  /** Follow links to private addresses on other servers too. The feed's own server is always allowed. */
  allowPrivate?: boolean;
  /** Goes in the User-Agent, as the National Weather Service asks. */
  contact?: string;
  /** For one whole request. */
  timeoutMs?: number;
}

export interface FeedListener {
  /** Unchecked bytes, for `convertCap`. If this throws, the document comes again at the next poll. */
  document(bytes: Uint8Array): void | Promise<void>;
  /** The first good poll, and the first after `down`. */
  up(): void;
  /** Three polls in a row have failed, or have brought none of the entries listed. Once an outage. */
  down(reason: string): void;
  /** One entry cannot be fetched. Once an entry. */
  entryFailed?(reason: string): void;
}

const INDEX_TYPES = 'application/atom+xml, application/xml;q=0.9, */*;q=0.1';
const DOCUMENT_TYPES = 'application/cap+xml, application/xml;q=0.9, */*;q=0.1';
const TIMEOUT_MS = 30 * SECOND_MS;
const FAILURES_UNTIL_DOWN = 3;
/** IPAWS answers there with a feed that is always empty. */
const CHANGE_CHECK_PATH = /\/update\/?$/i;
const MAX_BACKOFF_MS = 2 * MINUTE_MS;
const MAX_RETRY_AFTER_MS = 10 * MINUTE_MS;
const SLOW_ENTRY_MS = 2 * SECOND_MS;
const END_BYTES = 64 * 2 ** 10;
const PARALLEL_FETCHES = 6;
const REMEMBERED_DOCUMENTS = 20_000;

/** Doubles with each failure, and obeys a server's Retry-After within reason. */
export function nextPollMs(intervalMs: number, failures: number, retryAfter = ''): number {
  const askedMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * SECOND_MS : Date.parse(retryAfter) - Date.now() || 0;
  const backoffMs = Math.min(intervalMs * 2 ** failures, MAX_BACKOFF_MS);
  return Math.max(intervalMs, backoffMs, Math.min(askedMs, MAX_RETRY_AFTER_MS));
}

const briefly = (work: Promise<void>): Promise<void> =>
  Promise.race([work, sleep(SLOW_ENTRY_MS, undefined, { ref: false })]);

/** Starts polling when it is made. */
export class Feed {
  private readonly closing = new AbortController();
  private timer?: NodeJS.Timeout;
  private failures = 0;
  private fruitlessPolls = 0;
  private entryFault = '';
  private state?: 'up' | 'down';
  private latest: { index: FeedIndex; conditions: Record<string, string> } = {
    index: { entries: [], faults: [] },
    conditions: {},
  };
  /** By key, for the entries that the feed lists now. */
  private progress = new Map<string, Promise<void> | 'new' | 'failed' | 'done'>();
  private readonly delivered = new Set<string>();

  constructor(
    private readonly options: FeedOptions,
    private readonly listener: FeedListener,
  ) {
    setMaxListeners(0, this.closing.signal);
    this.schedule(0);
  }

  /**
   * Starts a poll at once, even during back-off or another poll. Resolves when its documents are delivered or it has
   * failed.
   */
  async pollNow(): Promise<void> {
    clearTimeout(this.timer);
    let retryAfter: string | undefined;
    try {
      const url = indexAddress(this.options.url, Date.now());
      await this.fetch(url, { headers: { accept: INDEX_TYPES, ...this.latest.conditions } }, (reply) => {
        if (reply.status === 429 || reply.status === 503) retryAfter = reply.headers['retry-after'];
        return this.takeIndex(reply);
      });
    } catch (error) {
      this.failures++;
      this.schedule(nextPollMs(this.options.intervalMs, this.failures, retryAfter));
      if (this.failures >= FAILURES_UNTIL_DOWN) this.fails(messageOf(error));
      return;
    }
    this.failures = 0;
    this.schedule(this.options.intervalMs);
    this.judgeIndex();
    await this.fetchEntries();
    this.judgeEntries();
  }

  /** Nothing reaches the listener after this. */
  close(): void {
    clearTimeout(this.timer);
    this.closing.abort();
  }

  private get open(): boolean {
    return !this.closing.signal.aborted;
  }

  private schedule(ms: number): void {
    clearTimeout(this.timer);
    if (this.open) this.timer = setTimeout(() => void this.pollNow(), ms);
  }

  private judgeIndex(): void {
    const isEmpty = this.progress.size + this.latest.index.faults.length === 0;
    if (isEmpty && CHANGE_CHECK_PATH.test(new URL(this.options.url).pathname)) {
      const fault = 'its address ends in /update, which never lists an alert. Change that to /feed';
      this.fails(fault);
    } else if (isEmpty || [...this.progress.values()].includes('done')) this.works();
  }

  private works(): void {
    this.fruitlessPolls = 0;
    this.become('up', () => this.listener.up());
  }

  private fails(reason: string): void {
    this.become('down', () => this.listener.down(withoutQueryOf(this.options.url, reason)));
  }

  private entryFails(reason: string): void {
    this.told(() => this.listener.entryFailed?.(withoutQueryOf(this.options.url, reason)));
  }

  private judgeEntries(): void {
    const outcomes = [...this.progress.values()];
    const { faults } = this.latest.index;
    const isFruitless = outcomes.length + faults.length > 0 && outcomes.every((outcome) => outcome === 'failed');
    if (!isFruitless) return;
    this.fruitlessPolls++;
    if (this.fruitlessPolls < FAILURES_UNTIL_DOWN) return;
    const cause = outcomes.length > 0 ? this.entryFault : faults[0];
    this.fails(`it answers, but none of its alerts can be fetched: ${cause}`);
  }

  private become(state: 'up' | 'down', tell: () => void): void {
    if (this.state !== state && this.told(tell)) this.state = state;
  }

  /** A listener that fails, as on a full disk, must not stop the polling. */
  private told(tell: () => void): boolean {
    try {
      if (this.open) tell();
      return true;
    } catch {
      return false;
    }
  }

  private async fetch<T>(
    url: string,
    request: Pick<HttpRequest, 'headers' | 'redirect'>,
    read: (reply: HttpReply) => Promise<T>,
  ): Promise<T> {
    const { signal, end } = deadline(this.options.timeoutMs ?? TIMEOUT_MS, this.closing.signal);
    const mayBePrivate = ({ origin }: URL): boolean =>
      this.options.allowPrivate || origin === new URL(this.options.url).origin;
    try {
      return await read(await get(url, { ...request, signal, mayBePrivate, contact: this.options.contact }));
    } finally {
      end();
    }
  }

  private async takeIndex(reply: HttpReply): Promise<void> {
    if (reply.status === 304 && Object.keys(this.latest.conditions).length > 0) return;
    expectOk(reply);
    const index = await readIndex(await readBody(reply, MAX_INDEX_BYTES), reply.url);
    const { etag, 'last-modified': modified, date } = reply.headers;
    const conditions: Record<string, string> = etag ? { 'if-none-match': etag } : {};
    // Last-Modified counts whole seconds, so it would hide an alert added in the second of this reply.
    if (modified && Date.parse(modified) < Date.parse(date ?? '')) conditions['if-modified-since'] = modified;
    const known = new Set(this.latest.index.faults);
    this.latest = { index, conditions };
    this.progress = new Map(index.entries.map(({ key }) => [key, this.progress.get(key) ?? 'new']));
    for (const fault of index.faults) if (!known.has(fault)) this.entryFails(fault);
  }

  private async fetchEntries(): Promise<void> {
    // Each lane fetches one entry after another, and passes one that is stuck. Those that failed before go last.
    const lanes = Array<Promise<void>>(PARALLEL_FETCHES).fill(Promise.resolve());
    let previous = Promise.resolve();
    let count = 0;
    for (const state of ['new', 'failed']) {
      for (const entry of this.latest.index.entries) {
        if (this.progress.get(entry.key) !== state) continue;
        const lane = count % PARALLEL_FETCHES;
        count++;
        const fetched = this.fetchEntry(entry, state === 'failed', lanes[lane], previous);
        previous = fetched;
        lanes[lane] = lanes[lane].then(() => briefly(fetched));
        this.progress.set(entry.key, fetched);
      }
    }
    await Promise.all([...this.progress.values()]);
  }

  private async documentOf({ url, document }: FeedEntry): Promise<Uint8Array | undefined> {
    if (document) return document;
    const request = {
      headers: { accept: DOCUMENT_TYPES },
      redirect: (to: URL) => withoutFeedQueryElsewhere(to, this.options.url),
    };
    const withQuery = withFeedQuery(url, this.options.url);
    // A query may be a filter that only the index takes, and that the server refuses elsewhere.
    const read = (reply: HttpReply): Promise<Buffer | undefined> =>
      reply.status === 400 && withQuery !== url ? this.fetch(url, request, documentIn) : documentIn(reply);
    return this.fetch(withQuery, request, read);
  }

  private async fetchEntry(
    entry: FeedEntry,
    retry: boolean,
    lane: Promise<void>,
    previous: Promise<void>,
  ): Promise<void> {
    const { key, url } = entry;
    await lane;
    if (!this.progress.has(key)) return;
    let outcome: 'done' | 'failed' = 'done';
    try {
      const bytes = await this.documentOf(entry);
      await briefly(previous);
      if (bytes) await this.deliver(bytes);
      // An error page or half a document is logged as rejected, but the alert behind it may still come.
      if (bytes && !endsAsAlert(bytes)) {
        outcome = 'failed';
        this.entryFault = 'what came is not a whole CAP alert';
      }
    } catch (error) {
      outcome = 'failed';
      this.entryFault = messageOf(error);
      if (!retry) this.entryFails(`entry ${quoted(linkWithoutSecrets(url))} will be tried again: ${messageOf(error)}`);
    }
    if (this.progress.has(key)) this.progress.set(key, outcome);
    if (outcome === 'done') this.works();
  }

  private async deliver(bytes: Uint8Array): Promise<void> {
    const digest = createHash('sha256').update(bytes).digest('base64');
    if (this.delivered.has(digest) || !this.open) return;
    this.delivered.add(digest);
    try {
      await this.listener.document(bytes);
    } catch (error) {
      this.delivered.delete(digest);
      throw error;
    }
    const [oldest] = this.delivered;
    if (this.delivered.size > REMEMBERED_DOCUMENTS) this.delivered.delete(oldest);
  }
}

function endsAsAlert(bytes: Uint8Array): boolean {
  // Decoding megabytes is a long step. The start tells the encoding, and an even cut keeps UTF-16 in step.
  const cut = Math.max(END_BYTES, 2 * Math.floor((bytes.length - END_BYTES) / 2));
  const ends = Buffer.concat([bytes.subarray(0, END_BYTES), bytes.subarray(cut)]);
  return /<\/([^<>]*:)?alert\s*>/.test(decodeXml(ends).slice(-1000));
}

/** Nothing if the alert has expired, which IPAWS says with a 403. Any other 403 may be a firewall's, and may pass. */
async function documentIn(reply: HttpReply): Promise<Buffer | undefined> {
  const bytes = await readBody(reply, MAX_DOCUMENT_BYTES);
  const saysExpired = reply.status === 403 && /expire/i.test(bytes.toString('latin1', 0, 4096));
  if (reply.status === 410 || saysExpired) return undefined;
  expectOk(reply);
  return bytes;
}
