// The built pages and the manual. They hold nothing about the station, so they need no credentials. They are kept in
// memory, so that the page on a failed disk can be read when the disk has failed.
import { readdir, readFile } from 'node:fs/promises';
import { extname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance } from 'fastify';

// By way of the package's root, so that it is found from src/ too.
const BUILT = fileURLToPath(new URL('../../dist/console/', import.meta.url));
const SHORT_PATHS: Record<string, string> = { 'console.html': '/', 'crawl.html': '/crawl' };
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml; charset=utf-8',
  '.png': 'image/png',
  '.service': 'text/plain; charset=utf-8',
};

export async function pageRoutes(app: FastifyInstance): Promise<void> {
  for (const file of await readdir(BUILT, { recursive: true })) {
    const type = TYPES[extname(file)];
    if (!type) continue;
    const path = SHORT_PATHS[file] ?? `/${file.replaceAll(sep, '/')}`;
    const bytes = await readFile(join(BUILT, file));
    app.get(path, { config: { open: 'to-any-site' }, exposeHeadRoute: true }, (_, reply) =>
      reply.type(type).send(bytes),
    );
  }
}
