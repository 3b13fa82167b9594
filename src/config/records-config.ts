// As much of station.yaml as reading the log takes. A mistake in the rest must not keep anyone from the records.
import { z } from 'zod';
import { UsageError } from '../same/errors.js';
import type { StationSettings } from '../station/settings.js';
import { type InputConfig, roleKeys, roleOf } from './audio.js';
import { despiteMissingSounds, filePath, fold, list, section, sourceName, version } from './fields.js';
import { loadConfig } from './load.js';
import { loadPlan } from './plan.js';
import { stationKeys, stationSettings } from './station.js';
import { type UnitConfig, unitKeys } from './units.js';
import { readLimited, YamlFile } from './yaml-file.js';

export interface RecordsConfig {
  station: StationSettings;
  inputs: Pick<InputConfig, 'name' | 'monitored' | 'airMonitor' | 'senders'>[];
  feeds: { name: string }[];
  units: Omit<UnitConfig, 'line'>[];
  /** Only whether there is one matters. One that was left unread is taken to be there. */
  output?: object;
  data: string;
}

/** Left unread, so that not even a missing bracket in them matters. */
const NOT_NEEDED = [
  'rules',
  'tests',
  'messages',
  'output',
  'devices',
  'speech',
  'pronunciations',
  'console',
  'equipment',
];
const NO_TESTS = { weekly: undefined, monthly: undefined };

/** A section whose other keys are passed by. */
function some<Shape extends z.ZodRawShape>(shape: Shape): ReturnType<typeof section<Shape>> {
  const keys = Object.keys(shape).map(fold);
  return z.preprocess((value): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).filter(([key]) => keys.includes(fold(key))));
  }, section(shape));
}

const schema = some({
  version,
  station: stationKeys.station,
  relay: stationKeys.relay,
  inputs: list(
    some({ name: sourceName, ...roleKeys }).transform(({ name, ...role }) => ({ name, ...roleOf(role) })),
  ).default([]),
  feeds: list(some({ name: sourceName })).default([]),
  units: list(some(unitKeys).transform(({ station, ...unit }) => ({ ...unit, stations: station }))).default([]),
  data: filePath.prefault('data'),
});

function neededParts(path: string): RecordsConfig {
  const file = new YamlFile(readLimited(path), path, NOT_NEEDED);
  const typed = file.parse(schema);
  const plan = typed.station.plan === undefined ? undefined : loadPlan(typed.station.plan, NOT_NEEDED);
  const station = stationSettings({ ...typed, rules: [], tests: NO_TESTS }, file, plan);
  const { inputs, feeds, units, data } = typed;
  return { station, inputs, feeds, units, output: {}, data };
}

/** `warn` is told of a fault that was passed by. */
export function loadRecordsConfig(path: string, warn: (message: string) => void): RecordsConfig {
  try {
    return despiteMissingSounds(() => loadConfig(path));
  } catch (fault) {
    if (!(fault instanceof UsageError)) throw fault;
    try {
      const config = neededParts(path);
      warn(`${fault.message}\nThe log does not need that part, but the box will not start until it is fixed.`);
      return config;
    } catch {
      throw fault;
    }
  }
}
