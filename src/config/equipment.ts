// The `equipment` section of station.yaml. No message here repeats a URL, which may hold a password.
import { z } from 'zod';
import { ENTRY_TYPES } from '../journal/search.js';
import { type CommandSettings, type EquipmentSettings, TEXT_FORMATS, type TextSettings } from '../outputs/settings.js';
import { UsageError } from '../same/errors.js';
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import { commandLine, count, durationWithin, filePath, list, oneOf, parsedBy, section, text } from './fields.js';

const MAX_TARGETS = 16;

function url(schemes: string[], example: string): z.ZodType<string> {
  return parsedBy((typed) => {
    const parsed = URL.canParse(typed) ? new URL(typed) : undefined;
    if (!parsed?.hostname || !schemes.includes(parsed.protocol)) {
      throw new UsageError(
        `is not a URL that starts with ${schemes.join('// or ')}//. Write it like ${example}, with any / # or ? in a password as %2F, %23 or %3F.`,
      );
    }
    try {
      decodeURIComponent(`${parsed.username}:${parsed.password}`);
    } catch {
      throw new UsageError('has a bare % in its user name or password. Write it as %25.');
    }
    return parsed.href;
  });
}

/** The first key of a section may be given alone, without its name. */
function orJust<T>(key: string, schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((value): unknown => (typeof value === 'string' ? { [key]: value } : value), schema);
}

const commands = section({
  pending: commandLine.optional(),
  air_start: commandLine.optional(),
  air_end: commandLine.optional(),
  alarm: commandLine.optional(),
  healthy: commandLine.optional(),
  lead: durationWithin(0, 5 * SECOND_MS).default(0),
  timeout: durationWithin(100, MINUTE_MS).default(10 * SECOND_MS),
}).transform(({ air_start: airStart, air_end: airEnd, lead, timeout, ...rest }, context): CommandSettings => {
  if (lead > 0 && !airStart) {
    context.addIssue({
      code: 'custom',
      path: ['lead'],
      message: 'would delay every alert for nothing. Add air_start, or take it out.',
    });
  }
  return { ...rest, airStart, airEnd, leadMs: lead, timeoutMs: timeout, folder: filePath.parse('.') };
});

const hostAndPort = parsedBy((typed) => {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(typed) ?? [];
  if (!(Number(port) >= 1 && Number(port) <= 65535)) {
    throw new UsageError(`"${typed}" is not a host and a port. Write it like 192.0.2.10:4001.`);
  }
  return { host: bracketed ?? plain, port: Number(port) };
});

const textLine = section({
  format: oneOf(TEXT_FORMATS),
  serial: z
    .union([text.regex(/^COM\d+$/i), filePath], "needs the port's name, such as /dev/ttyUSB0 or COM3.")
    .optional(),
  baud: count(300, 230_400).optional(),
  tcp: hostAndPort.optional(),
}).transform(({ format, serial, baud, tcp }, context): TextSettings => {
  if (serial && !tcp) return { format, to: { path: serial, baud: baud ?? 9600 } };
  if (tcp && !serial && !baud) return { format, to: tcp };
  context.addIssue('needs either "serial" (with "baud", if it is not 9600) or "tcp". Give one of them.');
  return z.NEVER;
});

const webhook = section({
  url: url(['http:', 'https:'], 'https://example.org/eas'),
  types: list(oneOf(ENTRY_TYPES), 1).optional(),
});

const mqtt = section({
  url: url(['mqtt:', 'mqtts:'], 'mqtts://user:password@example.org'),
  topic: text
    .regex(
      /^(?!\$)[^#+\p{Cc}]{1,200}$/u,
      'cannot hold # or +, start with $, or pass 200 characters. Write it like eas/idaho/kxxx.',
    )
    .transform((topic) => topic.replace(/\/+$/, ''))
    .optional(),
});

export const equipment: z.ZodType<EquipmentSettings> = section({
  commands: commands.optional(),
  text: list(textLine, 0, MAX_TARGETS).default([]),
  webhooks: list(orJust('url', webhook), 0, MAX_TARGETS).default([]),
  mqtt: orJust('url', mqtt).optional(),
}).prefault('');
