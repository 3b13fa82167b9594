// A first station.yaml, with comments.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import type { Backend } from '../devices/ports.js';
import { UsageError } from '../same/errors.js';
import { placeName } from '../same/places.js';
import { DEFAULT_DEVICES } from './audio.js';
import { findPlaces } from './codes.js';
import { parseConfig, type Config } from './config.js';
import { findPlan, isPlanFile, loadPlan } from './plan.js';
import { SET_UP_TEXTS, type SetUp } from './set-ups.js';

export interface NewStation {
  id: string;
  timezone: string;
  /** As typed. The first is the county of license. */
  area: string[];
  /** A preset's name, or a file. */
  plan?: string;
  setup?: SetUp;
  /** One that works on this machine. */
  backend?: Backend;
}

const ownRules = (lastAction: string): string => `rules:
  - { events: [TOR, FFW, CAE, CDW, CEM, EVI], action: auto }
  - { events: [SVR], action: timed, hold: 5m }
  - { events: [DMO], action: log }
  - { action: ${lastAction} }    # any other alert for the area`;

const RULES_BEFORE_PLAN = `# These come before the plan's. "endec check" lists them all.
rules:
#  - { events: [TOR], action: auto }
#  - { events: [SVR], action: timed, hold: 2m, inputs: [nwr] }`;

function quoted(text: string): string {
  return /^[A-Za-z][\w/.()-]*$/.test(text) ? text : JSON.stringify(text);
}

/** A path that station.yaml, at `configPath`, would not take for a preset's name. */
function pathFrom(configPath: string, file: string): string {
  return relative(dirname(resolve(configPath)), file).replace(/^(?!\.\.[/\\])/, './');
}

function template({ id, timezone, area, plan: typedPlan, backend, setup = 'relay' }: NewStation, path: string): string {
  const text = SET_UP_TEXTS[setup];
  const plan = typedPlan === undefined ? undefined : loadPlan(findPlan(typedPlan));
  const planName = plan && (isPlanFile(typedPlan ?? '') ? pathFrom(path, plan.file) : plan.name);
  const codes = [...new Set(findPlaces(area.join(',')))];
  const places = codes.map((code) => `    - ${code}    # ${placeName(code, plan?.part_names)}`);
  return `# Check this file with "endec check", and try it with "endec rehearse". docs/configuration.md explains every key.
# Paths are relative to this file.
version: 1

station:
  id: ${quoted(id)}    # ${text.aboutId}
  timezone: ${quoted(timezone)}
  area:    # the first is the county of license
${places.join('\n')}
  ${planName ? `plan: ${quoted(planName)}` : '# plan: idaho    # a state plan brings its own rules: see docs/plans.md'}
  ${text.attendance}
  # coordinates: [43.6, -116.2]    # latitude and longitude, for hours that name sunrise or sunset

${text.audio(backend ?? DEFAULT_DEVICES.backend)}

# The first rule that matches decides, and what matches none is logged. EAN, NPT and RMT relay without one.
${text.aboutRules}
${plan ? RULES_BEFORE_PLAN : ownRules(text.lastAction)}

${text.tests}

# Who is notified of alerts, alarms and the week's report. Try it with "endec trial": see docs/messages.md.
# equipment:
#   email:
#     url: smtps://USER:PASSWORD@mail.example.org
#     from: eas@example.org
#     to: [engineer@example.org]

# The operator's console, on this machine only. Make an account with "endec user add".
# console: { port: 8080 }

data: ./data    # the log, and recordings of alerts
`;
}

/** Never overwrites. */
export function writeFirstConfig(station: NewStation, path: string): Config {
  const text = template(station, path);
  const config = parseConfig(text, path);
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    throw new UsageError(`${path} exists already, and was left as it is. Name another file with -c.`);
  }
  return config;
}
