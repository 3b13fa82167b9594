// The `messages` section of station.yaml: alerts of our own that are written beforehand, and sent by name.
import { z } from 'zod';
import { findEvent } from '../same/codes.js';
import { UsageError } from '../same/errors.js';
import { checkOwnEvent } from '../same/originate.js';
import { fold, parsedBy, section, sourceName, text } from './fields.js';
import { hasOneScript, messageKeys, ONE_SCRIPT, scriptKeys } from './policy.js';

const MAX_MESSAGES = 100;

export interface SavedMessage {
  name: string;
  event: string;
  locations?: string[];
  duration?: string;
  originator?: string;
  agency?: string;
  script?: { file: string } | { say: string };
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
  .refine(({ event, audio, say }) => event !== 'RMT' || audio || say, {
    message: 'an RMT needs a script. Add audio: with a recording, or say: with its words.',
  });

function checkNames(byName: Record<string, unknown>, context: z.RefinementCtx): void {
  const names = Object.keys(byName);
  const refuse = (name: string, message: string): void =>
    context.addIssue({ code: 'custom', path: [name], message, params: { aboutKey: true } });
  if (names.length > MAX_MESSAGES) return context.addIssue(`is too long. List at most ${MAX_MESSAGES}.`);
  names.forEach((name, index) => {
    const twin = names.slice(0, index).find((other) => fold(other) === fold(name));
    if (twin) refuse(name, `"${name}" would be taken for "${twin}". Give each message its own name.`);
    if (sourceName.safeParse(name).success) return;
    refuse(name, 'name a message with up to 32 letters, digits, spaces, dots and dashes, such as drill.');
  });
}

export const messages: z.ZodType<SavedMessage[]> = z
  .preprocess(
    (value) => (value === '' ? {} : value),
    z.record(z.string(), message, 'takes a name for each, such as drill: { event: DMO, say: This is a drill. }'),
  )
  .superRefine(checkNames)
  .transform((byName) =>
    Object.entries(byName).map(([name, { audio, say, ...fields }]) => {
      const spoken = say ? { say } : undefined;
      return { name, ...fields, script: audio ? { file: audio } : spoken };
    }),
  )
  .default([]);
