// Decodes an uploaded recording in a process of the lowest priority. The box only passes the bytes along.
import { constants, setPriority } from 'node:os';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { ending, killGroup, spawnGuarded } from '../devices/processes.js';
import { RECORDING_BYTES } from './answers.js';
import type { DecodeJob } from './decode-child.js';
import { fewAtOnce, whenOver } from './limits.js';
import { parseOrRefuse, Refusal } from './refusal.js';
import type { ServedBox } from './served-box.js';

// By way of the package's root, so that it is found from src/ too.
const CHILD = fileURLToPath(new URL('../../dist/web/decode-child.js', import.meta.url));
const LONGEST_MINUTES = 5;
const HEAP_MB = 256;

const DecodeQuery = z.strictObject({ rate: z.coerce.number().int().min(8000).max(192_000).optional() });

async function decode(request: FastifyRequest, reply: FastifyReply, job: DecodeJob): Promise<FastifyReply> {
  const child = spawnGuarded([process.execPath, `--max-old-space-size=${HEAP_MB}`, CHILD, JSON.stringify(job)], {});
  const ended = ending(child, 'the decoder');
  const { pid, stdin, stdout } = child;
  if (pid === undefined || !stdin || !stdout) throw new Error(await ended);
  whenOver(request, reply, () => killGroup(child));
  setPriority(pid, constants.priority.PRIORITY_LOW);

  let late = false;
  const timer = setTimeout(() => {
    late = true;
    killGroup(child);
  }, LONGEST_MINUTES * 60_000);
  request.socket.setTimeout(0);
  // The decoder may give up early. The rest is still taken, since a browser reads no answer until it has sent
  // everything.
  stdin.on('error', () => undefined).on('close', () => request.raw.unpipe().resume());
  request.raw.pipe(stdin);
  const [answer, how] = await Promise.all([buffer(stdout), ended]).finally(() => clearTimeout(timer));

  if (late) {
    throw new Refusal(408, `That took more than ${LONGEST_MINUTES} minutes. Use "endec decode" for long recordings.`);
  }
  if (child.exitCode === 2) throw new Refusal(400, `The recording cannot be read: ${answer.toString()}.`);
  if (child.exitCode !== 0) throw new Refusal(500, `The recording could not be decoded: ${how}.`);
  return reply.type('application/json').send(answer);
}

export function decodeRoute(app: FastifyInstance, box: ServedBox): void {
  void app.register(async (scope) => {
    // The body is left unread, whatever its label.
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, _body, done) => done(null));
    const onRequest = fewAtOnce(1, 'Another recording is being decoded.', () => '');

    scope.post('/api/decode', { bodyLimit: RECORDING_BYTES, onRequest }, (request, reply) => {
      const { rate } = parseOrRefuse(DecodeQuery, request.query);
      const bytes = Number(request.headers['content-length']);
      if (Number.isNaN(bytes)) throw new Refusal(411, 'Send the recording with a Content-Length.');
      if (bytes > RECORDING_BYTES) throw Refusal.tooLarge(request);
      box.panel.logAction(request.caller.who, 'decode', `decoded a recording of ${bytes} bytes`);
      const { timezone, partNames } = box.config.station;
      return decode(request, reply, { rate, timezone, partNames });
    });
  });
}
