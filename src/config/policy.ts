// The keys that station.yaml and a plan share: rules, relay limits and tests.
import { z } from 'zod';
import { findOriginator } from '../same/codes.js';
import { MAX_LOCATIONS } from '../same/header.js';
import { legalDuration } from '../same/originate.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../same/time.js';
import { DEFAULT_HOLD_MS } from '../station/rules.js';
import type { Rule } from '../station/settings.js';
import { hours, monthDays, weekdays } from './calendar.js';
import { events, originators, places } from './codes.js';
import { durationWithin, flag, list, oneOf, parsedBy, refusal, section, soundFile, switchIn, text } from './fields.js';

const MAX_RULES = 500;

export const ruleKeys = {
  events: events.optional(),
  originators: originators.optional(),
  places: places.optional(),
  action: oneOf(['auto', 'timed', 'manual', 'log']),
  hold: durationWithin(0, DAY_MS).optional(),
  hold_unattended: flag.optional(),
  voice: flag.default(true),
};

type TypedRule = z.output<z.ZodObject<typeof ruleKeys>> & { inputs?: string[] };

export function ruleList<T extends TypedRule>(rule: z.ZodType<T>): z.ZodType<T[]> {
  const checked = rule.superRefine((typed, context) => {
    const message = 'only a timed rule counts down. Take this out, or write action: timed.';
    for (const key of ['hold', 'hold_unattended'] as const) {
      const isIdle = typed.action !== 'timed' && typed[key] !== undefined;
      if (isIdle) refusal(context)(message, key);
    }
  });
  return list(checked, 0, MAX_RULES).default([]);
}

export function ruleFrom(typed: TypedRule, label: string): Rule {
  const { events, originators, places, inputs, action, voice } = typed;
  const countdown = { holdMs: typed.hold ?? DEFAULT_HOLD_MS, holdUnattended: typed.hold_unattended };
  return { events, originators, places, inputs, action, ...countdown, voice, label };
}

export const rmtKeys = {
  rmt_within: durationWithin(MINUTE_MS, HOUR_MS).optional(),
  rmt_after_sign_on: durationWithin(MINUTE_MS, HOUR_MS).optional(),
};

export const messageKeys = {
  places: places
    .refine(
      ({ length }) => length <= MAX_LOCATIONS,
      `a header holds ${MAX_LOCATIONS} places at most. Use the state's code.`,
    )
    .optional(),
  duration: parsedBy(legalDuration).optional(),
};

const weekly = section({ days: weekdays.optional(), hours: hours.optional(), ...messageKeys });

export const scriptKeys = {
  originator: parsedBy(findOriginator)
    .refine((code) => code !== 'EAN', 'is retired. Use EAS or CIV.')
    .optional(),
  audio: soundFile.optional(),
  say: text.max(1800, 'is too long. A script takes 1,800 characters at most.').optional(),
};

export const hasOneScript = ({ audio, say }: { audio?: string; say?: string }): boolean => !(audio && say);
export const ONE_SCRIPT = { path: ['say'], message: 'there is already an audio script. Keep one of the two.' };
export const NO_SCRIPT = 'an RMT needs a script. Add audio: with a recording, or say: with its words.';

export type Script = { file: string } | { say: string };

export function scriptOf({ audio, say }: { audio?: string; say?: string }): Script | undefined {
  if (audio) return { file: audio };
  return say ? { say } : undefined;
}

const monthly = section({
  days: monthDays.optional(),
  odd_months: hours.optional(),
  even_months: hours.optional(),
  ...messageKeys,
  ...scriptKeys,
}).refine(hasOneScript, ONE_SCRIPT);

/** `true` turns a test on with the plan's settings. */
function switchable<T>(keys: z.ZodType<T>): z.ZodType<T | undefined> {
  return z
    .preprocess((value) => {
      const isOn = switchIn(value);
      if (isOn === undefined) return value;
      return isOn ? {} : undefined;
    }, keys.optional())
    .optional();
}

export const tests = section({ weekly: switchable(weekly), monthly: switchable(monthly) }).prefault({});
