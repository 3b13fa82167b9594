// station.yaml as a whole. docs/configuration.md lists the keys.
import { resolve } from 'node:path';
import type { DeviceSettings, OutputSettings } from '../devices/ports.js';
import type { EquipmentSettings } from '../outputs/settings.js';
import { DAY_MS } from '../same/time.js';
import type { Pronunciation } from '../speech/prepare.js';
import { type Watchlist, whyUnclear } from '../station/cluster.js';
import type { Rule, StationSettings } from '../station/settings.js';
import { DEFAULT_AIR, devices, inputs, output, type AirSettings, type InputConfig } from './audio.js';
import { consoleSection, type ConsoleSettings } from './console.js';
import { YamlFile } from './yaml-file.js';
import { equipment } from './equipment.js';
import { feeds, type FeedConfig } from './feeds.js';
import { advice, commandLine, durationWithin, filePath, fold, section, spellingOf, version } from './fields.js';
import { pronunciations } from './languages.js';
import { messages, type SavedMessage } from './messages.js';
import { loadPlan, type Plan } from './plan.js';
import { stationKeys, stationSettings } from './station.js';
import { refuseSharedPorts, type UnitConfig, units } from './units.js';

/** Paths are absolute. */
export interface Config {
  file: string;
  station: StationSettings;
  /** Already folded into `station`. */
  plan?: Plan;
  inputs: InputConfig[];
  devices: DeviceSettings;
  output?: OutputSettings;
  air: AirSettings;
  messages: SavedMessage[];
  speech?: string[];
  pronunciations: Pronunciation[];
  language: string;
  secondaryLanguages: string[];
  data: string;
  keepAudioMs: number;
  feeds: FeedConfig[];
  units: UnitConfig[];
  console?: ConsoleSettings;
  equipment: EquipmentSettings;
}

const schema = section({
  version,
  ...stationKeys,
  messages,
  inputs,
  output: output.optional(),
  devices,
  speech: commandLine.optional(),
  pronunciations,
  data: filePath.prefault('data'),
  keep_audio: durationWithin(DAY_MS, 36_500 * DAY_MS).default(90 * DAY_MS),
  feeds,
  units,
  console: consoleSection.optional(),
  equipment,
});

function refuseSharedNames({ inputs, feeds, units }: Pick<Config, 'inputs' | 'feeds' | 'units'>, file: YamlFile): void {
  const taken = new Set<string>();
  for (const [key, named] of Object.entries({ inputs, feeds, units })) {
    named.forEach(({ name }, index) => {
      if (taken.has(fold(name))) {
        throw file.fault([key, index, 'name'], `"${name}" is taken. Give each input, feed and unit its own name.`);
      }
      taken.add(fold(name));
    });
  }
}

function refuseNoSource({ inputs, feeds }: Pick<Config, 'inputs' | 'feeds'>, file: YamlFile): void {
  const hasSource = feeds.length > 0 || inputs.some(({ airMonitor }) => !airMonitor);
  if (hasSource) return;
  const message =
    inputs.length > 0
      ? 'an air monitor alone cannot know what should air. Add a source, as an input or a feed.'
      : 'there is nothing to listen to. Add an input, such as "- { name: lp1, device: rx1 }".';
  throw file.fault(['inputs'], message);
}

/** Gives each source that a rule names its own spelling. */
function spellInputs(
  { rules, inputs, feeds }: Pick<Config, 'inputs' | 'feeds'> & { rules: Pick<Rule, 'inputs'>[] },
  file: YamlFile,
): void {
  const names = [...inputs, ...feeds].map(({ name }) => name);
  rules.forEach((rule, index) => {
    rule.inputs &&= rule.inputs.map((typed, position) => {
      const refuse = (message: string): Error => file.fault(['rules', index, 'inputs', position], message);
      const name = spellingOf(typed, names);
      if (name === undefined) throw refuse(`unknown input "${typed}". ${advice(typed, names)}`);
      const isAirMonitor = inputs.some((input) => input.name === name && input.airMonitor);
      if (isAirMonitor) throw refuse(`"${name}" is an air monitor, and nothing is relayed from one. Name a source.`);
      return name;
    });
  });
}

function refuseUnclearStations(list: Watchlist, file: YamlFile): void {
  const named = [
    ...list.inputs.map(({ airMonitor, senders = [] }, index) => ({
      keys: ['inputs', index, 'sender'],
      names: airMonitor ? senders.slice(0, 1) : [],
    })),
    ...list.units.map(({ stations = [] }, index) => ({ keys: ['units', index, 'station'], names: stations })),
  ];
  for (const { keys, names } of named) {
    const doubt = names.map((name) => whyUnclear(name, list)).find(Boolean);
    if (doubt) throw file.fault(keys, doubt);
  }
}

export function parseConfig(source: string | Uint8Array, path: string): Config {
  const file = new YamlFile(source, path);
  const typed = file.parse(schema);
  refuseSharedNames(typed, file);
  refuseUnclearStations(typed, file);
  refuseSharedPorts(typed.units, file);
  refuseNoSource(typed, file);
  spellInputs(typed, file);
  const plan = typed.station.plan === undefined ? undefined : loadPlan(typed.station.plan);
  return {
    file: resolve(path),
    station: stationSettings(typed, file, plan),
    plan,
    inputs: typed.inputs,
    devices: typed.devices,
    air: DEFAULT_AIR,
    ...typed.output,
    messages: typed.messages,
    speech: typed.speech,
    pronunciations: typed.pronunciations,
    language: typed.station.language,
    secondaryLanguages: typed.station.secondary_languages,
    data: typed.data,
    keepAudioMs: typed.keep_audio,
    feeds: typed.feeds,
    units: typed.units,
    console: typed.console,
    equipment: typed.equipment,
  };
}
