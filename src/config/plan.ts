// A state plan: a preset that ships in the package, or a file of the same form.
import { readdirSync } from 'node:fs';
import { parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { z } from 'zod';
import { UsageError } from '../same/errors.js';
import type { Rule } from '../station/settings.js';
import { events, partNames, places } from './codes.js';
import { readLimited, YamlFile } from './yaml-file.js';
import { advice, findFile, flag, section, spellingOf, text, version } from './fields.js';
import { rmtKeys, ruleFrom, ruleKeys, ruleList, tests } from './policy.js';

const PRESETS = new URL('plans/', import.meta.url);

const schema = section({
  version,
  edition: text,
  area: places,
  part_names: partNames.default({}),
  relay: section(rmtKeys).default({}),
  tests,
  events: events.optional(),
  rules: ruleList(section({ ...ruleKeys, reading: flag.default(false) })),
});

export interface Plan extends Omit<z.output<typeof schema>, 'rules'> {
  name: string;
  file: string;
  rules: Rule[];
}

function presetNames(): string[] {
  return readdirSync(PRESETS)
    .map((file) => parse(file).name)
    .sort();
}

function presetFile(typed: string): string {
  const name = spellingOf(typed, presetNames());
  if (!name) {
    throw new UsageError(
      `unknown plan "${typed}". ${advice(typed, presetNames())} A plan of your own is named by its file, such as ./oregon.yaml.`,
    );
  }
  return fileURLToPath(new URL(`${name}.yaml`, PRESETS));
}

export function isPlanFile(typed: string): boolean {
  return /[./\\]/.test(typed);
}

/** The path of a preset, or of a file. */
export function findPlan(typed: string): string {
  return isPlanFile(typed) ? findFile(typed) : presetFile(typed);
}

/** `unread` are top-level keys to pass by. */
export function loadPlan(file: string, unread?: string[]): Plan {
  const { name } = parse(file);
  const plan = new YamlFile(readLimited(file), file, unread).parse(schema);
  const rules = plan.rules.map((rule, index) =>
    ruleFrom(rule, `the ${name} plan's rule ${index + 1}${rule.reading ? ' (suggested)' : ''}`),
  );
  return { ...plan, name, file, rules };
}

/** A sentence, if the plan lists the events that may be originated and this is not one of them. */
export function planCaution(plan: Plan | undefined, event: string): string | undefined {
  if (!plan?.events || plan.events.includes(event)) return undefined;
  return `The ${plan.name} plan does not allow ${event}, so other stations may not relay it.`;
}
