// What ffmpeg cannot do for an address: read a list of streams, and tell that https leads somewhere it should not.
import { once } from 'node:events';
import { get as getHttp, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';

const LOOK_MS = 5000;
const MOST_REDIRECTS = 8;
const MOST_LIST_BYTES = 2 ** 16;
const LIST_START = /^\s*(#EXT|\[playlist\]|https?:\/\/)/i;
const LIST_NAME = /mpegurl|scpls|\.(m3u8?|pls)$/i;
const HLS_TAG = /^#EXT-X-(TARGETDURATION|STREAM-INF)/m;
const NOT_TEXT = /[^\s\P{Cc}]/u;

class NotSecure extends Error {}

/** One step in the clear would let anyone on the way put an alert on air. */
export function checkStep(from: URL, to: URL, how: string): void {
  if (from.protocol !== 'https:' || to.protocol !== 'http:') return;
  throw new NotSecure(
    `${how} from https to http://${to.host}, which is not secure. To accept that, give the http address`,
  );
}

/** A password goes along only to the same server. */
function follow(link: string, from: URL): URL {
  const url = new URL(link, from);
  const needsPassword = url.origin === from.origin && !url.username;
  return needsPassword ? Object.assign(url, { username: from.username, password: from.password }) : url;
}

function streamsIn(list: string, base: URL): URL[] {
  const lines = list.split(/[\r\n]+/).map((line) => line.trim());
  const isPls = lines.some((line) => /^\[playlist\]$/i.test(line));
  const links = isPls
    ? lines.flatMap((line) => /^File\d+\s*=\s*(.+)/i.exec(line)?.[1] ?? [])
    : lines.filter((line) => /^[^#<][^<]*$/.test(line));
  const urls = links.filter((link) => URL.canParse(link, base.href)).map((link) => follow(link, base));
  return urls.filter(({ protocol }) => protocol === 'http:' || protocol === 'https:');
}

/** Servers mislabel both lists and audio, so a name is believed only of text. */
async function listIn(response: IncomingMessage, url: URL): Promise<URL[] | undefined> {
  let bytes = Buffer.alloc(0);
  let text = '';
  for await (const part of response) {
    bytes = Buffer.concat([bytes, part as Buffer]);
    text = new TextDecoder().decode(bytes);
    if (NOT_TEXT.test(text) || HLS_TAG.test(text)) return undefined;
    if (bytes.length > MOST_LIST_BYTES) break;
  }
  const isNamedSo = LIST_NAME.test(url.pathname) || LIST_NAME.test(response.headers['content-type'] ?? '');
  return isNamedSo || LIST_START.test(text) ? streamsIn(text, url) : undefined;
}

async function visit(url: URL, signal: AbortSignal, redirects = 0): Promise<URL[] | undefined> {
  const get = url.protocol === 'https:' ? getHttps : getHttp;
  const request = get(url, { signal, agent: false, headers: { 'user-agent': 'soft-endec' } });
  request.on('error', () => {});
  try {
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    if (response.statusCode === 200) return await listIn(response, url);
    const { location } = response.headers;
    if (!location || redirects === MOST_REDIRECTS) return undefined;
    const next = follow(location, url);
    checkStep(url, next, 'it redirects');
    return await visit(next, signal, redirects + 1);
  } finally {
    request.destroy();
  }
}

/**
 * Gives the streams that an address lists, if it is a list. It throws only for what is not secure, since ffmpeg may
 * well play what we cannot fetch.
 */
export async function lookAt(url: URL): Promise<URL[] | undefined> {
  try {
    return await visit(url, AbortSignal.timeout(LOOK_MS));
  } catch (error) {
    const isMisnamed = (error as NodeJS.ErrnoException).code === 'ERR_TLS_CERT_ALTNAME_INVALID';
    if (isMisnamed || error instanceof NotSecure) throw error;
    return undefined;
  }
}
