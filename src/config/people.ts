// The keys that say who is told, and of what.
import { z } from 'zod';
import type { Interests, Mailbox } from '../outputs/settings.js';
import { UsageError } from '../same/errors.js';
import { ALARM_KINDS } from '../station/alarms.js';
import { events, listOf } from './codes.js';
import { flag, list, oneOf, parsedBy, switchIn } from './fields.js';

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

export const interestKeys = {
  alerts: switchOr(events).optional(),
  alarms: switchOr(list(oneOf(ALARM_KINDS), 1)).optional(),
  report: flag.optional(),
};

export function interestsOf({ alerts = true, alarms = true, report = true }: Partial<Interests>): Interests {
  return { alerts, alarms, report };
}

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

export const mailbox = parsedBy(readMailbox);

/** An item may list several, as an address line does. */
export const mailboxes = listOf((typed) =>
  (typed.match(/(?:"[^"]*"|[^,;])+/g) ?? [typed]).map((one) => readMailbox(one.trim())),
);
