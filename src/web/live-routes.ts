// The box as it is now: its status, its event stream and its inputs' sound.
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { toInt16 } from '../audio/pcm.js';
import { wavHeader } from '../audio/write.js';
import type { FrontPanel } from '../box/operator/front-panel.js';
import { withAccentsJoined } from '../config/fields.js';
import type { StreamEvents } from './answers.js';
import { Meters } from './meters.js';
import { parseOrRefuse, Refusal } from './refusal.js';
import type { Streams } from './streams.js';

const STATUS_EVERY_MS = 1000;

const EventsQuery = z.strictObject({ meters: z.stringbool().optional() });
const frame = <Name extends keyof StreamEvents>(name: Name, data: StreamEvents[Name]): string =>
  `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;

export function liveRoutes(app: FastifyInstance, panel: FrontPanel, streams: Streams): void {
  const meters = new Meters(panel);

  app.get('/api/health', { config: { open: 'to-any-site' }, exposeHeadRoute: true }, () => ({ ok: true }));

  app.get('/api/status', () => panel.status());

  app.get('/api/recent', () => ({ alerts: panel.recentAlerts() }));

  app.get('/api/events', (request, reply) => {
    const query = parseOrRefuse(EventsQuery, request.query);
    const stream = streams.open(request, reply, 'text/event-stream', frame('replaced', {}));
    let timer: NodeJS.Timeout;
    const sendStatusIn = (delayMs: number): void => {
      clearTimeout(timer);
      timer = setTimeout(() => {
        stream.write(frame('status', panel.status()));
        sendStatusIn(STATUS_EVERY_MS);
      }, delayMs);
    };
    sendStatusIn(0);
    stream.onClose(() => clearTimeout(timer));
    stream.onClose(
      panel.onEntry((entry) => {
        stream.write(frame('entry', entry));
        sendStatusIn(0);
      }),
    );
    if (query.meters) stream.onClose(meters.watch((readings) => stream.write(frame('meters', readings))));
  });

  app.get<{ Params: { input: string } }>('/api/inputs/:input/audio', (request, reply) => {
    const input = withAccentsJoined(request.params.input);
    if (!panel.status().inputs.some(({ name }) => name === input)) {
      throw new Refusal(404, 'There is no input of that name.');
    }
    const stream = streams.open(request, reply, 'audio/wav');
    let begun = false;
    stream.onClose(
      panel.onAudio(input, (samples, rate) => {
        if (!begun) stream.write(wavHeader(rate, Infinity));
        begun = true;
        stream.write(new Uint8Array(toInt16(samples).buffer));
      }),
    );
  });
}
