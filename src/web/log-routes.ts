// The log: entries, exports, an alert's story and audio, and the compliance report.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { exportEntries } from '../journal/export.js';
import { parsePeriod } from '../station/periods.js';
import { reportText } from '../journal/printout.js';
import type { StoredEntry } from '../journal/journal.js';
import { summarizeEntry } from '../journal/wording.js';
import { BYTE_ORDER_MARK } from '../same/text.js';
import { alertRows, copiesOfAlert } from '../box/records/alert-rows.js';
import { filterOf } from '../box/records/log.js';
import { drawingReport } from '../box/records/report.js';
import { inSlices, isFull, ROUTINE, turn, UNRANKED } from '../work/queue.js';
import type { AlertPage, EntryPage, LogRow, Story, WholeStory } from './answers.js';
import { fewAtOnce } from './limits.js';
import { parseOrRefuse, oneOrMore, Refusal, word } from './refusal.js';
import type { ServedBox } from './served-box.js';

const PAGE_ENTRIES = 50;
const MOST_ENTRIES = 500;
const DOWNLOADS_A_CALLER = 4;
const EXPORTS = { csv: ['text/csv', 'csv'], json: ['application/x-ndjson', 'jsonl'], text: ['text/plain', 'txt'] };

const Search = z.strictObject({
  search: word.optional(),
  type: oneOrMore(word).optional(),
  input: word.optional(),
  event: word.optional(),
  alert: word.optional(),
  from: word.optional(),
  to: word.optional(),
});
const Paged = Search.extend({
  before: z.coerce.number().int().min(1).optional(),
  limit: z.coerce.number().int().min(1).max(MOST_ENTRIES).default(PAGE_ENTRIES),
});
const PagedAlerts = Paged.omit({ type: true, alert: true }).extend({ unproved: z.stringbool().optional() });
const Export = Search.extend({
  format: z.enum(['csv', 'json', 'text']).default('csv'),
  bom: z.stringbool().optional(),
});
export const ReportPeriod = z.strictObject({
  period: z.enum(['week', 'month']).default('week'),
  date: word.default('this'),
  station: word.optional(),
});
const ReportQuery = ReportPeriod.extend({ format: z.enum(['json', 'text']).default('json') });

/** However fast the client reads. */
async function* unhurried(pieces: Iterable<string>, opening: string): AsyncGenerator<string> {
  if (opening) yield opening;
  for (const piece of pieces) {
    if (piece) yield piece;
    await turn();
  }
}

/** A hook for a route whose answer may be long work. `priority` is that of its first slice. */
function inTurn(priority: number): () => Promise<void> {
  return async () => {
    if (isFull()) throw new Refusal(429, 'The box is busy. Try again in a moment.', { 'retry-after': '2' });
    await turn(priority);
  };
}

/** From one byte up to and with another. */
function* rangeOf(pieces: Uint8Array[], start: number, end: number): Generator<Uint8Array> {
  let at = 0;
  for (const piece of pieces) {
    const isInRange = at <= end && at + piece.length > start;
    if (isInRange) yield piece.subarray(Math.max(0, start - at), end + 1 - at);
    at += piece.length;
  }
}

/** Browsers seek by ranges, and Safari plays nothing without them. */
function sendWav(
  request: FastifyRequest,
  reply: FastifyReply,
  size: number,
  read: (start: number, end: number) => Readable,
): FastifyReply {
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
  const start = Number(first ?? 0);
  const end = Math.min(size - 1, last ? Number(last) : Infinity);
  if (start > end) throw new Refusal(416, 'That range is outside the audio.', { 'content-range': `bytes */${size}` });
  if (first !== undefined) void reply.code(206).header('content-range', `bytes ${start}-${end}/${size}`);
  return reply
    .type('audio/wav')
    .headers({ 'accept-ranges': 'bytes', 'content-length': end - start + 1 })
    .send(read(start, end));
}

export function logRoutes(app: FastifyInstance, box: ServedBox): void {
  const { panel, journal } = box;
  const now = (): number => Date.parse(panel.status().time);
  const row = (entry: StoredEntry): LogRow => ({
    ...entry,
    summary: summarizeEntry(entry, box.config.station.timezone, box.config.station.partNames),
  });
  const download = {
    onRequest: fewAtOnce(DOWNLOADS_A_CALLER, 'Too many of your downloads are under way.', ({ caller }) => caller.key),
  };
  const long = { preHandler: inTurn(UNRANKED) };

  app.get('/api/log', long, async (request): Promise<EntryPage> => {
    const { before, limit, ...search } = parseOrRefuse(Paged, request.query);
    const filter = { ...filterOf(search, box.config, journal, now()), before, limit: limit + 1, newestFirst: true };
    const found: StoredEntry[] = [];
    for (const entry of journal.walk(filter)) {
      if (entry) found.push(entry);
      await turn();
    }
    return { entries: found.slice(0, limit).map(row), older: found.length > limit ? found[limit - 1].id : undefined };
  });

  app.get('/api/log/export', { ...download, ...long }, (request, reply) => {
    // A session's export is a browser's download. A token's may go down a pipe.
    const { format, bom = request.caller.session !== undefined, ...search } = parseOrRefuse(Export, request.query);
    const [type, extension] = EXPORTS[format];
    const filter = filterOf(search, box.config, journal, now());
    const pieces = exportEntries(journal.walk(filter), format, box.config.station);
    void reply
      .type(`${type}; charset=utf-8`)
      .header('content-disposition', `attachment; filename="endec-log.${extension}"`);
    const opening = bom && format === 'csv' ? BYTE_ORDER_MARK : '';
    return reply.send(Readable.from(unhurried(pieces, opening), { objectMode: false }));
  });

  app.get('/api/alerts', long, (request): Promise<AlertPage> => {
    const { before, limit, unproved, ...search } = parseOrRefuse(PagedAlerts, request.query);
    const filter = filterOf(search, box.config, journal, now());
    return inSlices(alertRows(journal, box.config.station, { ...filter, before, limit, unproved }, now()));
  });

  app.get<{ Params: { alert: string } }>('/api/alerts/:alert/story', long, ({ params }): WholeStory => {
    const copies = params.alert ? copiesOfAlert(journal, box.config.station, params.alert) : [];
    const entries = copies
      .flatMap((alert) => journal.query({ alert, limit: MOST_ENTRIES }))
      .sort((a, b) => a.id - b.id);
    if (entries.length === 0) throw new Refusal(404, 'The log has no such alert.');
    const heard = entries.filter((entry) => entry.type === 'header' || entry.type === 'alarm');
    const recordings = [
      ...heard.flatMap(({ alert, input }) => (alert ? { alert, input, kind: 'heard' as const } : [])),
      ...copies.map((alert) => ({ alert, kind: 'aired' as const })),
    ];
    return {
      entries: entries.map(row),
      recordings: recordings.filter(({ alert, kind }) => journal.audioPath(alert, kind)),
    };
  });

  app.get<{ Params: { alert: string } }>('/api/alerts/:alert', ({ params: { alert } }): Story => {
    const entries = alert ? journal.query({ alert, limit: MOST_ENTRIES }).map(row) : [];
    if (entries.length === 0) throw new Refusal(404, 'The log has no such alert.');
    return { entries, audio: (['heard', 'aired'] as const).filter((kind) => journal.audioPath(alert, kind)) };
  });

  app.get<{ Params: { alert: string } }>(
    '/api/alerts/:alert/audio/preview',
    { ...download, ...long },
    async (request, reply) => {
      const wav = await panel.heldAudio(request.params.alert);
      if (!wav) throw new Refusal(404, 'That alert is not waiting, or has no message audio so far.');
      const size = wav.reduce((sum, { length }) => sum + length, 0);
      return sendWav(request, reply, size, (start, end) =>
        Readable.from(rangeOf(wav, start, end), { objectMode: false }),
      );
    },
  );

  for (const kind of ['heard', 'aired'] as const) {
    app.get<{ Params: { alert: string } }>(`/api/alerts/:alert/audio/${kind}`, download, async (request, reply) => {
      const path = journal.audioPath(request.params.alert, kind);
      if (!path) throw new Refusal(404, 'That audio was not kept, or was deleted after keep_audio.');
      return sendWav(request, reply, (await stat(path)).size, (start, end) => createReadStream(path, { start, end }));
    });
  }

  app.get('/api/report', { preHandler: inTurn(ROUTINE) }, async (request, reply) => {
    const { period, date, station, format } = parseOrRefuse(ReportQuery, request.query);
    const span = parsePeriod(period, date, now(), box.config.station.timezone);
    const report = await inSlices(drawingReport(journal, box.config, span, now(), station));
    return format === 'json' ? report : reply.type('text/plain; charset=utf-8').send(reportText(report));
  });
}
