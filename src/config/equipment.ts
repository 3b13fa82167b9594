// The `equipment` section of station.yaml. No message here repeats a URL, which may hold a password.
import { z } from 'zod';
import { ENTRY_TYPES } from '../journal/search.js';
import {
  CHAT_FORMATS,
  type CommandSettings,
  type EmailSettings,
  type EquipmentSettings,
  type Interests,
  type Line,
  type Mailbox,
  type MqttSettings,
  TEXT_FORMATS,
  type TextSettings,
  type WebhookSettings,
} from '../outputs/settings.js';
import { UsageError } from '../same/errors.js';
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import { ALARM_KINDS } from '../station/alarms.js';
import { events, listOf } from './codes.js';
import {
  commandLine,
  count,
  durationWithin,
  filePath,
  flag,
  list,
  oneOf,
  orJust,
  parsedBy,
  refusal,
  section,
  switchIn,
  text,
  url,
} from './fields.js';

const MAX_TARGETS = 16;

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
    return refusal(context)('would delay every alert for nothing. Add air_start, or take it out.', 'lead');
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

/** A serial port or a serial server, for text that we send and for a unit that we read. */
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
  return refusal(context)('needs either "serial" (with "baud", if it is not 9600) or "tcp". Give one of them.');
}

const textLine = section({ format: oneOf(TEXT_FORMATS), ...lineKeys }).transform(
  ({ format, ...line }, context): TextSettings => ({ format, to: lineOf(line, context) }),
);

/** A switch, or the list of those that are wanted. */
function switchOr(names: z.ZodType<string[]>): z.ZodType<boolean | string[]> {
  return z.unknown().transform((value, context) => {
    const isOn = switchIn(value);
    if (isOn !== undefined) return isOn;
    const { data, error } = names.safeParse(value);
    for (const { message } of error?.issues ?? []) context.addIssue(message);
    return data ?? z.NEVER;
  });
}

const interestKeys = {
  alerts: switchOr(events).optional(),
  alarms: switchOr(list(oneOf(ALARM_KINDS), 1)).optional(),
  report: flag.optional(),
};

function interestsOf({ alerts = true, alarms = true, report = true }: Partial<Interests>): Interests {
  return { alerts, alarms, report };
}

const webhook = section({
  url: url(['http:', 'https:'], 'https://example.org/eas'),
  types: list(oneOf(ENTRY_TYPES), 1).optional(),
  format: oneOf(['json', ...CHAT_FORMATS]).default('json'),
  ...interestKeys,
}).transform(({ url, types, format, ...interests }, context): WebhookSettings => {
  const refuse = refusal(context);
  if (format !== 'json') {
    if (types) refuse(`is only for JSON. Choose what ${format} gets with alerts, alarms and report.`, 'types');
    return { url, chat: { format, interests: interestsOf(interests) } };
  }
  for (const key of Object.keys(interests)) {
    refuse(`needs a format: ${CHAT_FORMATS.join(', ')}. Choose what JSON gets with types.`, key);
  }
  return { url, types };
});

const ADDRESS = /^[^\s\p{Cc}<>()[\],;:"\\@]+@[\p{L}\p{N}.-]+$/u;

function readMailbox(typed: string): Mailbox {
  const [, name = '', address = typed] = /^"?([^<>"\p{Cc}]*?)"?\s*<([^<>]*)>$/u.exec(typed) ?? [];
  if (!ADDRESS.test(address)) {
    throw new UsageError(
      `"${typed}" is not an e-mail address. Write it like eas@example.org, or "KXXX EAS <eas@example.org>".`,
    );
  }
  return { name, address };
}

/** An item may list several, as an address line does. */
const mailboxes = listOf((typed) =>
  (typed.match(/(?:"[^"]*"|[^,;])+/g) ?? [typed]).map((one) => readMailbox(one.trim())),
);

const mailServer = url(['smtp:', 'smtps:'], 'smtps://user:password@mail.example.org').transform((href, context) => {
  const { pathname, search, hash, username, password } = new URL(href);
  if (pathname.length > 1 || search || hash) {
    context.addIssue('takes nothing after its host and port. Write any / # or ? in a password as %2F, %23 or %3F.');
  } else if (Boolean(username) !== Boolean(password)) {
    context.addIssue('needs both a user and a password, or neither.');
  }
  return href;
});

const email = section({ url: mailServer, from: parsedBy(readMailbox), to: mailboxes, ...interestKeys }).transform(
  ({ url, from, to, ...interests }): EmailSettings => ({ url, from, to, interests: interestsOf(interests) }),
);

/** `true` takes Home Assistant's own. */
const discoveryPrefix = parsedBy((typed) => {
  const isOn = switchIn(typed);
  if (isOn !== undefined) return isOn ? 'homeassistant' : undefined;
  if (/^[\w-]+(\/[\w-]+)*$/.test(typed)) return typed;
  throw new UsageError(`"${typed}" is not valid. Use true, false, or the discovery prefix, such as homeassistant.`);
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
  home_assistant: discoveryPrefix.optional(),
}).transform(({ home_assistant, ...rest }): MqttSettings => ({ ...rest, discoveryPrefix: home_assistant }));

export const equipment: z.ZodType<EquipmentSettings> = section({
  commands: commands.optional(),
  text: list(textLine, 0, MAX_TARGETS).default([]),
  webhooks: list(orJust('url', webhook), 0, MAX_TARGETS).default([]),
  mqtt: orJust('url', mqtt).optional(),
  email: email.optional(),
}).prefault('');
