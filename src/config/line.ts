// The keys that name a serial port or a serial server, for text that we send and for a unit that we read.
import { z } from 'zod';
import type { Line } from '../outputs/settings.js';
import { UsageError } from '../same/errors.js';
import { count, filePath, parsedBy, text } from './fields.js';

const hostAndPort = parsedBy((typed) => {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(typed) ?? [];
  if (!(Number(port) >= 1 && Number(port) <= 65535)) {
    throw new UsageError(`"${typed}" is not a host and a port. Write it like 192.0.2.10:4001.`);
  }
  return { host: bracketed ?? plain, port: Number(port) };
});

export const lineKeys = {
  serial: z
    .union([text.regex(/^COM\d+$/i), filePath], "needs the port's name, such as /dev/ttyUSB0 or COM3.")
    .optional(),
  baud: count(300, 230_400).optional(),
  tcp: hostAndPort.optional(),
};

export function lineOf({ serial, baud, tcp }: z.output<z.ZodObject<typeof lineKeys>>, context: z.RefinementCtx): Line {
  if (serial && !tcp) return { path: serial, baud: baud ?? 9600 };
  if (tcp && !serial && !baud) return tcp;
  context.addIssue('needs either "serial" (with "baud", if it is not 9600) or "tcp". Give one of them.');
  return z.NEVER;
}
