// Follows a stream's address through redirects and lists of streams, to its audio or its HLS playlist.
// Every connection is made here, because some builds of ffmpeg check no host name, and no certificate but the first.
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { expectOk, get, type HttpReply, readBody } from '../../cap/http.js';

const SNIFFED_BYTES = 16;
/** Holds a day of HLS segments. */
const MOST_LIST_BYTES = 8 * 2 ** 20;
/** A list may name itself, or a station's whole network. */
const MOST_TRIES = 10;
const LIST_START = /^\s*(#EXT|\[playlist\]|https?:\/\/)/i;
const LIST_NAME = /mpegurl|scpls|\.(m3u8?|pls)$/i;
const HLS_TAG = /^#EXT-X-(TARGETDURATION|STREAM-INF)/m;

/** With `list`, the body has been read. */
export type StreamReply = HttpReply & { list?: string };

async function* rejoined(start: Buffer, rest: AsyncIterator<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield start;
    yield* { [Symbol.asyncIterator]: () => rest };
  } finally {
    await rest.return?.();
  }
}

/** Servers mislabel both lists and audio, so a name is believed only of text. */
function isList(start: Buffer, { url, headers }: HttpReply): boolean {
  const text = start.toString('utf8', 0, 4 * SNIFFED_BYTES);
  const isNamedSo = LIST_NAME.test(url.pathname) || LIST_NAME.test(headers['content-type'] ?? '');
  return LIST_START.test(text) || (isNamedSo && !/[^\s\P{Cc}]/u.test(text));
}

async function sniffed(reply: HttpReply): Promise<StreamReply> {
  const rest = reply.body[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < SNIFFED_BYTES) {
    const next = await rest.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  const whole = { ...reply, body: rejoined(start, rest) };
  if (!isList(start, reply)) return whole;
  return { ...whole, list: new TextDecoder().decode(await readBody(whole, MOST_LIST_BYTES)) };
}

function streamsIn(list: string, base: URL): URL[] {
  const lines = list.split(/[\r\n]+/).map((line) => line.trim());
  const isPls = lines.some((line) => /^\[playlist\]$/i.test(line));
  const links = isPls
    ? lines.flatMap((line) => /^File\d+\s*=\s*(.+)/i.exec(line)?.[1] ?? [])
    : lines.filter((line) => /^[^#<][^<]*$/.test(line));
  const urls = links.filter((link) => URL.canParse(link, base.href)).map((link) => new URL(link, base));
  return urls.filter(({ protocol }) => protocol === 'http:' || protocol === 'https:');
}

/** `fail` is told only if the server breaks off. A reader may hang up whenever it has had enough. */
export async function feed(body: HttpReply['body'], reader: Writable, fail: (error: Error) => void): Promise<void> {
  async function* watched(): AsyncGenerator<Uint8Array> {
    try {
      yield* body;
    } catch (error) {
      fail(error as Error);
    }
  }
  await pipeline(watched, reader).catch(() => {});
}

export class StreamSource {
  private readonly address: URL;
  private tries = 0;

  constructor(address: string) {
    this.address = new URL(address);
  }

  /** Gives the first stream that answers. Its `list`, if it has one, is for HLS. */
  async open(url = this.address): Promise<StreamReply> {
    if (++this.tries > MOST_TRIES) throw new Error(`its list leads to more than ${MOST_TRIES} others`);
    const reply = await this.fetch(url);
    expectOk(reply);
    if (reply.list === undefined || HLS_TAG.test(reply.list)) return reply;
    let firstFailure: unknown;
    for (const stream of streamsIn(reply.list, reply.url)) {
      try {
        return await this.open(stream);
      } catch (error) {
        firstFailure ??= error;
      }
    }
    throw firstFailure instanceof Error ? firstFailure : new Error('its list names no http:// or https:// stream');
  }

  async fetch(url: URL, headers?: Record<string, string>): Promise<StreamReply> {
    const hangUp = new AbortController();
    const reply = await get(this.allowed(url, 'its list leads').href, {
      headers,
      signal: hangUp.signal,
      mayBeIcy: true,
      mayBePrivate: () => true,
      redirect: (next) => this.allowed(next, 'it redirects'),
    });
    if (reply.status < 300) return sniffed(reply);
    hangUp.abort();
    return reply;
  }

  /** One step in the clear would let anyone on the way put an alert on air. */
  private allowed(url: URL, how: string): URL {
    if (this.address.protocol !== 'https:' || url.protocol !== 'http:') return url;
    throw new Error(
      `${how} from https to http://${url.host}, which is not secure. To accept that, give the http address`,
    );
  }
}
