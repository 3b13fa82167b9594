// Serves an HLS stream to ffmpeg on loopback, so that each playlist, key and segment is fetched and checked by us.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { posix } from 'node:path';
import { feed, type StreamSource } from './stream-source.js';

/** A line that is no tag, or a tag's URI. */
const LINK = /^[ \t]*[^#\s].*|(?<=^#EXT.*[:,]\s*URI=")[^"]+/gm;

/** Resolves with the address for ffmpeg. `fail` is told of a part that cannot be had, which ffmpeg would pass over. */
export async function relayHls(source: StreamSource, playlist: URL, fail: (error: Error) => void): Promise<string> {
  const secret = randomUUID();
  const server = createServer(
    { keepAliveTimeout: 0 },
    (request, response) => void answer(request, response).catch(fail),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  /** ffmpeg goes by the ending of a segment's name. */
  function relayed({ href, pathname }: URL): string {
    return `http://127.0.0.1:${port}/${secret}/${Buffer.from(href).toString('base64url')}/part${posix.extname(pathname)}`;
  }

  async function answer(
    { url: path = '', headers: { range } }: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    const [, given, encoded] = path.split('/');
    if (given !== secret) return void response.writeHead(404).end();
    const wanted = new URL(Buffer.from(encoded, 'base64url').toString());
    const { url, status, headers, body, list } = await source.fetch(wanted, range ? { range } : {});
    if (status >= 300) {
      // Another version of the stream may stand in for a playlist, but a segment is audio that would go missing.
      if (wanted.pathname.endsWith('.m3u8')) return void response.writeHead(status).end();
      throw new Error(`the server answered HTTP ${status} for a part of it`);
    }
    if (list !== undefined) return void response.end(list.replace(LINK, (link) => relayed(new URL(link, url))));
    for (const name of ['content-length', 'content-range']) {
      if (headers[name]) response.setHeader(name, headers[name]);
    }
    await feed(body, response.writeHead(status), fail);
  }

  return relayed(playlist);
}
