// GET, with the guards that feeds and audio share: scheme, address, redirects, silence and size.
import { get as getHttp, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import { isIP } from 'node:net';
import { messageOf } from '../same/errors.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import { isPublicAddress, publicLookup, refusal } from './address.js';
import { linkWithoutSecrets } from './feed-address.js';
import { icyAgent } from './icy.js';
import { quoted } from './xml.js';

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
const SILENCE_MS = 10 * SECOND_MS;

export interface HttpRequest {
  /** Whether this link, or one that it redirects to, may lead to a private address. */
  mayBePrivate(url: URL): boolean;
  /** Amends the address to which a redirect points. */
  redirect?(url: URL): URL;
  headers?: Record<string, string>;
  contact?: string;
  /** The server may be a streaming one that does not speak HTTP. */
  mayBeIcy?: boolean;
  /** Ends the request, and its body, with the signal's reason. */
  signal: AbortSignal;
}

export interface HttpReply {
  /** After redirects. */
  url: URL;
  status: number;
  headers: IncomingHttpHeaders;
  body: AsyncIterable<Uint8Array>;
}

export interface Deadline {
  signal: AbortSignal;
  /** Stops the clock. The parent can still abort. */
  lift(): void;
  /** Aborts whatever is still open, and lets go of the parent. */
  end(): void;
}

/** AbortSignal.any would do, but in Node 20 it leaks from a parent that lives long. */
export function deadline(ms: number, parent?: AbortSignal): Deadline {
  const controller = new AbortController();
  const end = (reason: unknown = parent?.reason): void => {
    clearTimeout(timer);
    parent?.removeEventListener('abort', follow);
    controller.abort(reason);
  };
  const follow = (): void => end();
  const timer = setTimeout(() => end(new Error(`it took longer than ${formatDuration(ms)}`)), ms);
  if (parent?.aborted) end();
  else parent?.addEventListener('abort', follow);
  return { signal: controller.signal, lift: () => clearTimeout(timer), end: follow };
}

/** Times the server only while we wait for it, so that a slow reader is not taken for a dead stream. */
async function heard<T>(answer: Promise<T>, signal: AbortSignal, hangUp: (error: Error) => void): Promise<T> {
  const giveUp = (): void => hangUp(new Error(`the server was silent for ${formatDuration(SILENCE_MS)}`));
  const timer = setTimeout(giveUp, SILENCE_MS);
  try {
    return await answer;
  } catch (error) {
    signal.throwIfAborted();
    const message = messageOf(error);
    throw new Error(message === 'aborted' ? 'the connection broke off' : message.trim(), { cause: error });
  } finally {
    clearTimeout(timer);
  }
}

async function* chunks(response: IncomingMessage, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const source = response[Symbol.asyncIterator]() as AsyncIterator<Uint8Array>;
  try {
    for (;;) {
      const next = await heard(source.next(), signal, (error) => response.destroy(error));
      // A body with no declared length seems to end well when its socket is closed from here.
      signal.throwIfAborted();
      if (next.done) return;
      yield next.value;
    }
  } finally {
    response.destroy();
  }
}

function send(url: URL, request: HttpRequest): Promise<IncomingMessage> {
  const { signal } = request;
  signal.throwIfAborted();
  if (url.protocol !== 'http:' && url.protocol !== 'https:') {
    throw new Error(`only http and https links are followed, not ${quoted(url.protocol)}`);
  }
  const guarded = !request.mayBePrivate(url);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (guarded && isIP(host) && !isPublicAddress(host)) throw refusal(host);
  const headers = { 'user-agent': `soft-endec (${request.contact ?? 'EAS decoder'})`, ...request.headers };
  const isSecure = url.protocol === 'https:';
  // No shared agent: a pooled socket would skip the lookup.
  const agent = request.mayBeIcy ? icyAgent(isSecure) : false;
  const options = { agent, signal, lookup: guarded ? publicLookup : undefined, headers };
  const sent = (isSecure ? getHttps : getHttp)(url, options);
  const response = new Promise<IncomingMessage>((resolve, reject) => sent.on('response', resolve).on('error', reject));
  return heard(response, signal, (error) => sent.destroy(error));
}

/** The connection stays open until the body is read or the signal aborts. */
export async function get(link: string, request: HttpRequest): Promise<HttpReply> {
  let from: URL | undefined;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    if (!URL.canParse(link, from?.href)) throw new Error(`${quoted(linkWithoutSecrets(link))} is not a URL`);
    const named = new URL(link, from);
    const url = from && request.redirect ? request.redirect(named) : named;
    const response = await send(url, request);
    const { statusCode: status = 0, headers } = response;
    if (!REDIRECTS.includes(status) || !headers.location) {
      return { url, status, headers, body: chunks(response, request.signal) };
    }
    response.destroy();
    link = headers.location;
    from = url;
  }
  throw new Error(`it redirects more than ${MAX_REDIRECTS} times`);
}

export function expectOk({ status }: HttpReply): void {
  if (status !== 200) throw new Error(`the server answered HTTP ${status}`);
}

export async function readBody({ headers, body }: HttpReply, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): Error => new Error(`it is larger than ${maxBytes / 2 ** 20} MiB`);
  if (Number(headers['content-length']) > maxBytes) throw tooLarge();
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of body) {
    size += part.length;
    if (size > maxBytes) throw tooLarge();
    parts.push(part);
  }
  return Buffer.concat(parts);
}
