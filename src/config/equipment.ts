// The `equipment` section of station.yaml. No message here repeats a URL, which may hold a password.
import { z } from 'zod';
import { ENTRY_TYPES } from '../journal/search.js';
import {
  CHAT_FORMATS,
  type CommandSettings,
  type EmailSettings,
  type EquipmentSettings,
  type MqttSettings,
  TEXT_FORMATS,
  type TextSettings,
  type WebhookSettings,
} from '../outputs/settings.js';
import { UsageError } from '../same/errors.js';
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import {
  commandLine,
  durationWithin,
  filePath,
  list,
  oneOf,
  orJust,
  parsedBy,
  section,
  switchIn,
  text,
  url,
} from './fields.js';
import { lineKeys, lineOf } from './line.js';
import { interestKeys, interestsOf, mailbox, mailboxes } from './people.js';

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
    context.addIssue({
      code: 'custom',
      path: ['lead'],
      message: 'would delay every alert for nothing. Add air_start, or take it out.',
    });
  }
  return { ...rest, airStart, airEnd, leadMs: lead, timeoutMs: timeout, folder: filePath.parse('.') };
});

const textLine = section({ format: oneOf(TEXT_FORMATS), ...lineKeys }).transform(
  ({ format, ...line }, context): TextSettings => ({ format, to: lineOf(line, context) }),
);

const webhook = section({
  url: url(['http:', 'https:'], 'https://example.org/eas'),
  types: list(oneOf(ENTRY_TYPES), 1).optional(),
  format: oneOf(['json', ...CHAT_FORMATS]).default('json'),
  ...interestKeys,
}).transform(({ url, types, format, ...interests }, context): WebhookSettings => {
  const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
  if (format !== 'json') {
    if (types) refuse('types', `is only for JSON. Narrow ${format} messages with alerts, alarms and report.`);
    return { url, chat: { format, interests: interestsOf(interests) } };
  }
  for (const key of Object.keys(interests)) {
    refuse(key, `needs a format: ${CHAT_FORMATS.join(', ')}. Narrow JSON with types.`);
  }
  return { url, types };
});

const mailServer = url(['smtp:', 'smtps:'], 'smtps://user:password@mail.example.org').transform((href, context) => {
  const { pathname, search, hash, username, password } = new URL(href);
  if (pathname.length > 1 || search || hash) {
    context.addIssue('takes nothing after its host and port. Write any / # or ? in a password as %2F, %23 or %3F.');
  } else if (Boolean(username) !== Boolean(password)) {
    context.addIssue('needs both a user and a password, or neither.');
  }
  return href;
});

const email = section({ url: mailServer, from: mailbox, to: mailboxes, ...interestKeys }).transform(
  ({ url, from, to, ...interests }): EmailSettings => ({ url, from, to, interests: interestsOf(interests) }),
);

/** `true` takes Home Assistant's own. */
const discoveryPrefix = parsedBy((typed) => {
  const isOn = switchIn(typed);
  if (isOn !== undefined) return isOn ? 'homeassistant' : undefined;
  if (/^[\w-]+(\/[\w-]+)*$/.test(typed)) return typed;
  throw new UsageError(`"${typed}" will not do. Use true, false, or the discovery prefix, such as homeassistant.`);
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
