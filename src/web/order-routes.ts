// What an operator can tell the box to do, and the look-ups that go into a draft. The box itself judges and journals
// each order.
import { promisify } from 'node:util';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { MAX_REST_KB, type SplitOrder, splitOrder } from '../audio/upload.js';
import { EVENTS, isLiveEvent, ORIGINATORS } from '../same/codes.js';
import { messageOf } from '../same/errors.js';
import { NOTICES } from '../station/alarms.js';
import { type Place, placeName, searchPlaces } from '../same/places.js';
import type { Order } from '../box/operator/messages.js';
import { type Choices, MESSAGE_BYTES } from './answers.js';
import { BODY_BYTES, fewAtOnce } from './limits.js';
import { parseOrRefuse, oneOrMore, Refusal, word } from './refusal.js';
import type { ServedBox } from './served-box.js';

const UPLOADS_AT_ONCE = 2;
const PLACES_OFFERED = 12;

const DraftQuery = z.strictObject({
  event: word,
  locations: oneOrMore(word).optional(),
  duration: word.optional(),
  originator: word.optional(),
});
const OriginationBody = DraftQuery.extend({
  say: z.string().max(4000).optional(),
  audio: z.string().optional(),
  confirm: word.optional(),
  agency: word.optional(),
  requestId: word.min(1).optional(),
});
const NoteBody = z.strictObject({
  text: z.string().max(4000),
  alert: word.optional(),
  input: word.optional(),
  week: z.iso.date().optional(),
});
const EmptyBody = z.strictObject({});

const stateOf = (location: string): string => location.slice(1, 3);

/** Fastify limits only the bodies that it gathers itself. */
async function* bodyOf(request: FastifyRequest): AsyncGenerator<Buffer> {
  const { raw, headers, routeOptions } = request;
  let bytes = 0;
  if (Number(headers['content-length']) > routeOptions.bodyLimit) throw Refusal.tooLarge(request);
  try {
    for await (const chunk of raw.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      bytes += chunk.length;
      if (bytes > routeOptions.bodyLimit) break;
      yield chunk;
    }
  } catch (error) {
    throw new Refusal(400, messageOf(error));
  }
  if (bytes > routeOptions.bodyLimit) throw Refusal.tooLarge(request);
}

function originationRoute(scope: FastifyInstance, { panel }: ServedBox): void {
  const parseJson = promisify<FastifyRequest, string, unknown>(scope.getDefaultJsonParser('error', 'error'));
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('application/json', (request: FastifyRequest) => splitOrder(bodyOf(request)));
  const bodyLimit = Math.ceil(MESSAGE_BYTES / 3) * 4 + BODY_BYTES;
  // An order without audio never waits behind large ones.
  const onRequest = fewAtOnce(UPLOADS_AT_ONCE, 'Other audio is being uploaded.', ({ headers }) =>
    Number(headers['content-length']) <= BODY_BYTES ? undefined : '',
  );
  scope.post<{ Body?: SplitOrder }>('/api/alerts', { bodyLimit, onRequest }, async (request) => {
    const { body, caller } = request;
    if (body && body.rest === undefined) {
      throw new Refusal(413, `The body is too large: this route takes ${MAX_REST_KB} kB besides the audio.`);
    }
    const order = parseOrRefuse(OriginationBody, body?.rest ? await parseJson(request, body.rest) : {});
    return panel.order({ action: 'originate', ...order, audio: body?.audioFor(order.audio) }, caller.who);
  });
}

export function orderRoutes(app: FastifyInstance, box: ServedBox): void {
  const { panel, demo = false } = box;

  function route<T>(path: string, shape: z.ZodType<T>, toOrder: (body: T, alert: string) => Order): void {
    app.post<{ Params: { alert: string } }>(path, (request) =>
      panel.order(toOrder(parseOrRefuse(shape, request.body), request.params.alert), request.caller.who),
    );
  }

  route('/api/alerts/:alert/send', EmptyBody, (_, alert) => ({ action: 'send', alert }));
  route('/api/alerts/:alert/drop', EmptyBody, (_, alert) => ({ action: 'drop', alert }));
  route('/api/mode', z.strictObject({ unattended: z.boolean() }), (body) => ({ action: 'mode', ...body }));
  route('/api/alarms/acknowledge', z.strictObject({ kind: word, subject: word.optional() }), (body) => ({
    action: 'acknowledge',
    ...body,
  }));
  route('/api/notes', NoteBody, (body) => ({ action: 'note', ...body }));
  route('/api/abort', z.strictObject({ alert: word.optional() }), ({ alert }) => {
    // A late or repeated click must not cut off the alert that followed.
    if (alert !== undefined && alert !== panel.status().onAir?.alert) {
      throw new Refusal(409, 'That alert is no longer on air.');
    }
    return { action: 'abort' };
  });

  void app.register(async (scope) => originationRoute(scope, box));

  app.get('/api/preview', (request) => panel.preview(parseOrRefuse(DraftQuery, request.query)));

  app.get('/api/places', (request): Place[] => {
    const { text } = parseOrRefuse(z.strictObject({ text: word }), request.query);
    // Thirty states have a Washington County, and the operator means ours.
    const isNear = ({ code }: Place): number =>
      Number(box.config.station.area.some((ours) => stateOf(ours) === stateOf(code)));
    return searchPlaces(text, Infinity)
      .sort((a, b) => isNear(b) - isNear(a))
      .slice(0, PLACES_OFFERED);
  });

  app.get('/api/choices', (): Choices => {
    const { area, partNames } = box.config.station;
    return {
      demo,
      events: [...EVENTS].map(([code, { name, status }]) => ({
        code,
        name,
        live: isLiveEvent(code),
        sendable: status === 'current',
      })),
      originators: [...ORIGINATORS]
        .filter(([, { status }]) => status === 'current')
        .map(([code, { name }]) => ({ code, name })),
      area: area.map((code) => ({ code, name: placeName(code, partNames) })),
      notices: NOTICES,
    };
  });
}
