// The `messages` section of station.yaml: alerts of our own that are written beforehand, and sent by name.
import type { z } from 'zod';
import { findEvent } from '../same/codes.js';
import { UsageError } from '../same/errors.js';
import { checkOwnEvent } from '../same/originate.js';
import { mapping, parsedBy, section, sourceName, spellingOf, text, withAccentsJoined } from './fields.js';
import { hasOneScript, messageKeys, NO_SCRIPT, ONE_SCRIPT, type Script, scriptKeys, scriptOf } from './policy.js';

const MAX_MESSAGES = 100;

export interface SavedMessage {
  name: string;
  event: string;
  locations?: string[];
  duration?: string;
  originator?: string;
  agency?: string;
  script?: Script;
}

const message = section({
  event: parsedBy((typed) => checkOwnEvent(findEvent(typed))),
  locations: messageKeys.places,
  duration: messageKeys.duration,
  ...scriptKeys,
  agency: text.max(200, 'is too long. Use 200 characters at most.').optional(),
  confirm: parsedBy(() => {
    throw new UsageError('cannot be saved. A live code is confirmed each time that it is sent. Take this out.');
  }).optional(),
})
  .refine(hasOneScript, ONE_SCRIPT)
  .refine(({ event, audio, say }) => event !== 'RMT' || audio || say, NO_SCRIPT);

function checkNames(byName: Record<string, unknown>, context: z.RefinementCtx): void {
  const names = Object.keys(byName);
  const refuse = (name: string, message: string): void =>
    context.addIssue({ code: 'custom', path: [name], message, params: { aboutKey: true } });
  if (names.length > MAX_MESSAGES) return context.addIssue(`is too long. List at most ${MAX_MESSAGES}.`);
  names.forEach((name, index) => {
    const earlier = spellingOf(name, names.slice(0, index));
    if (earlier) refuse(name, `"${name}" would be taken for "${earlier}". Give each message its own name.`);
    if (sourceName.safeParse(name).success) return;
    refuse(name, 'name a message with up to 32 letters, digits, spaces, dots and dashes, such as drill.');
  });
}

const HOW = 'takes a name for each, such as drill: { event: DMO, say: This is a drill. }';

export const messages: z.ZodType<SavedMessage[]> = mapping(message, HOW)
  .superRefine(checkNames)
  .transform((byName) =>
    Object.entries(byName).map(([name, { audio, say, ...fields }]) => ({
      name: withAccentsJoined(name),
      ...fields,
      script: scriptOf({ audio, say }),
    })),
  )
  .default([]);
