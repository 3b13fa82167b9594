// The bundled pages. They hold nothing about the station, so they need no credentials.
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';

// By way of the package's root, so that it is found from src/ too.
const BUNDLE = new URL('../../dist/console/', import.meta.url);
const PAGES = { '/': 'console.html', '/crawl': 'crawl.html' };
const PARTS = ['console.js', 'console.css', 'crawl.js', 'crawl.css', 'icon.svg'];
const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

export async function pageRoutes(app: FastifyInstance): Promise<void> {
  for (const [path, file] of [...Object.entries(PAGES), ...PARTS.map((part) => [`/${part}`, part])]) {
    const bytes = await readFile(new URL(file, BUNDLE));
    app.get(path, { config: { open: 'to-any-site' }, exposeHeadRoute: true }, (_, reply) =>
      reply.type(`${TYPES[extname(file)]}; charset=utf-8`).send(bytes),
    );
  }
}
