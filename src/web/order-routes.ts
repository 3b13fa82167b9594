// What an operator can tell the box to do, and the look-ups that go into a draft. The box itself judges and logs
// each order.
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { MAX_REST_KB, type SplitOrder, splitOrder } from '../audio/upload.js';
import { EVENTS, isLiveEvent, ORIGINATORS } from '../same/codes.js';
import { messageOf } from '../same/errors.js';
import { SECOND_MS } from '../same/time.js';
import { NOTICES } from '../station/alarms.js';
import { type Place, placeName, searchPlaces, stateOf } from '../same/places.js';
import type { Order, Script } from '../box/operator/messages.js';
import { CAUTION_HEADER, type Choices, MESSAGE_BYTES } from './answers.js';
import { BODY_BYTES, fewAtOnce } from './limits.js';
import { ReportPeriod } from './log-routes.js';
import { parseOrRefuse, oneOrMore, Refusal, word } from './refusal.js';
import type { ServedBox } from './served-box.js';

const UPLOADS_AT_ONCE = 2;
const PREVIEWS_AT_ONCE = 3;
const PLACES_OFFERED = 12;

const DraftQuery = z.strictObject({
  event: word.optional(),
  message: word.optional(),
  locations: oneOrMore(word).optional(),
  duration: word.optional(),
  originator: word.optional(),
});
const ScriptBody = z.strictObject({
  message: word.optional(),
  say: z.string().max(4000).optional(),
  audio: z.string().optional(),
});
const OriginationBody = DraftQuery.extend({
  ...ScriptBody.shape,
  confirm: word.optional(),
  agency: word.optional(),
  requestId: word.min(1).optional(),
  unlessSentSince: z.iso.datetime().optional(),
  digest: word.optional(),
});
const SignBody = ReportPeriod.extend({ lastEntry: z.int().min(0).optional() });
const NoteBody = z.strictObject({
  text: z.string().max(4000),
  alert: word.optional(),
  input: word.optional(),
  week: z.iso.date().optional(),
  month: word.optional(),
  station: word.optional(),
  requestId: word.min(1).optional(),
});
const AcknowledgeBody = z.strictObject({ kind: word, subject: word.optional(), keep: z.boolean().optional() });
const HoldOffBody = z.strictObject({ on: z.boolean(), seconds: z.number().optional() });
const EmptyBody = z.strictObject({});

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

function messageRoutes(scope: FastifyInstance, { panel }: ServedBox): void {
  const parseJson = promisify<FastifyRequest, string, unknown>(scope.getDefaultJsonParser('error', 'error'));
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('application/json', (request: FastifyRequest) => splitOrder(bodyOf(request)));
  const bodyLimit = Math.ceil(MESSAGE_BYTES / 3) * 4 + BODY_BYTES;
  // An order without audio never waits behind large ones.
  const onRequest = fewAtOnce(UPLOADS_AT_ONCE, 'Other audio is being uploaded.', ({ headers }) =>
    Number(headers['content-length']) <= BODY_BYTES ? undefined : '',
  );

  async function withAudio<T extends { audio?: string }>(
    shape: z.ZodType<T>,
    request: FastifyRequest,
  ): Promise<Omit<T, 'audio'> & Pick<Script, 'audio'>> {
    const body = request.body as SplitOrder | undefined;
    if (body && body.rest === undefined) {
      throw new Refusal(413, `The body is too large: this route takes ${MAX_REST_KB} kB besides the audio.`);
    }
    const fields = parseOrRefuse(shape, body?.rest ? await parseJson(request, body.rest) : {});
    return { ...fields, audio: body?.audioFor(fields.audio) };
  }

  scope.post('/api/alerts', { bodyLimit, onRequest }, async (request) =>
    panel.order({ action: 'originate', ...(await withAudio(OriginationBody, request)) }, request.caller.who),
  );

  // These have their own count, so that no listening can keep an order out. Each takes memory until it is made.
  const fewPreviews = fewAtOnce(PREVIEWS_AT_ONCE, 'Other previews are being made.', () => '');
  let lastPreview: Promise<unknown> = Promise.resolve();
  scope.post('/api/preview/audio', { bodyLimit, onRequest: fewPreviews }, async (request, reply) => {
    const script = await withAudio(ScriptBody, request);
    const preview = lastPreview.then(() => (request.socket.destroyed ? undefined : panel.hear(script)));
    lastPreview = preview.catch(() => undefined);
    const { wav = [], caution } = (await preview) ?? {};
    if (caution) void reply.header(CAUTION_HEADER, encodeURIComponent(caution));
    return reply.type('audio/wav').send(Readable.from(wav, { objectMode: false }));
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
  route('/api/alerts/send', z.strictObject({ event: word }), ({ event }) => ({ action: 'send', event }));
  route('/api/hold-off', HoldOffBody, ({ on, seconds }) => ({
    action: 'hold-off',
    on,
    lengthMs: seconds && seconds * SECOND_MS,
  }));
  route('/api/mode', z.strictObject({ unattended: z.boolean() }), (body) => ({ action: 'mode', ...body }));
  route('/api/alarms/acknowledge', AcknowledgeBody, (body) => ({ action: 'acknowledge', ...body }));
  route('/api/notes', NoteBody, (body) => ({ action: 'note', ...body }));
  route('/api/abort', z.strictObject({ alert: word.optional() }), ({ alert }) => {
    // A late or repeated click must not cut off the alert that followed.
    if (alert !== undefined && alert !== panel.status().onAir?.alert) {
      throw new Refusal(409, 'That alert is no longer on air.');
    }
    return { action: 'abort' };
  });

  app.post('/api/report/sign', (request) => {
    const { role, name } = request.caller;
    if (role !== 'chief') throw new Refusal(403, 'Only a chief operator, under their own account, can sign.');
    const given = { ...(request.query as object), ...parseOrRefuse(z.looseObject({}), request.body) };
    return panel.order({ action: 'sign', ...parseOrRefuse(SignBody, given) }, name);
  });

  void app.register(async (scope) => messageRoutes(scope, box));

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
    const { station, plan, messages } = box.config;
    const { area, partNames } = station;
    const placeOf = (code: string): Place => ({ code, name: placeName(code, partNames) });
    return {
      demo,
      events: [...EVENTS].map(([code, { name, status }]) => ({
        code,
        name,
        live: isLiveEvent(code),
        sendable: status === 'current',
        inPlan: plan?.events?.includes(code),
      })),
      messages: messages.map(({ name, event, locations = area.slice(0, 1), agency, script }) => ({
        name,
        event,
        places: locations.map(placeOf),
        agency,
        ...(script && 'file' in script ? { audio: basename(script.file) } : script),
      })),
      originators: [...ORIGINATORS]
        .filter(([, { status }]) => status === 'current')
        .map(([code, { name }]) => ({ code, name })),
      area: area.map(placeOf),
      notices: NOTICES,
    };
  });
}
