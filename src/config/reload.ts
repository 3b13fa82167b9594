// What a running box can take of a station.yaml that has been edited, and what has changed in it.
import { isDeepStrictEqual } from 'node:util';
import { topicOf } from '../outputs/mqtt.js';
import { printable } from '../same/text.js';
import { summaryRows } from './check.js';
import type { Config } from './config.js';

/** By the key of station.yaml that sets each. */
type Parts = Record<string, unknown>;

interface Reload {
  config: Config;
  /** One sentence, for the log. */
  outcome: string;
  /** The lines of `endec check` that have gone or come. */
  details: string[];
}

/** What is opened once, at the start. */
function wiringOf(config: Config): Parts {
  const { station, inputs, devices, output, data, feeds, units, equipment, console } = config;
  return {
    inputs: inputs.map(({ name, source, airMonitor }) => ({ name, source, airMonitor })),
    devices,
    output,
    data,
    feeds: feeds.map((feed) => ({ ...feed, roots: feed.roots.map(String) })),
    units: units.map(({ name, line }) => ({ name, line })),
    equipment,
    'the MQTT topic': equipment.mqtt && topicOf(equipment.mqtt, station.id),
    console,
  };
}

function settingsOf(config: Config): Parts {
  const { inputs, units, air, messages, speech, pronunciations, language, secondaryLanguages } = config;
  const { rules, weeklyTest, monthlyTest, rmtDays, ...others } = config.station;
  const { relayRecovered, voiceLimitMs, eanLostMs, rmtWithinMs, rmtAfterSignOnMs, ...station } = others;
  return {
    station: [station, language, secondaryLanguages],
    rules,
    relay: [relayRecovered, voiceLimitMs, eanLostMs, rmtWithinMs, rmtAfterSignOnMs],
    tests: [weeklyTest, monthlyTest, rmtDays],
    inputs,
    units,
    output: air,
    messages,
    speech,
    pronunciations,
    keep_audio: config.keepAudioMs,
  };
}

function differing(was: Parts, is: Parts): string[] {
  return Object.keys(was).filter((key) => !isDeepStrictEqual(was[key], is[key]));
}

function linesOnlyIn(one: Config, other: Config): string[] {
  const otherRows = summaryRows(other);
  return Object.entries(summaryRows(one)).flatMap(([title, lines]) =>
    lines.filter((line) => !otherRows[title].includes(line)).map((line) => printable(`${title}: ${line}`)),
  );
}

export function reloadable(running: Config, read: Config): Reload {
  const deferred = differing(wiringOf(running), wiringOf(read));
  const { devices, output, data, feeds, equipment, console } = running;
  const { inputs } = deferred.includes('inputs') ? running : read;
  const { units } = deferred.includes('units') ? running : read;
  const sources = [...inputs, ...feeds].map(({ name }) => name);
  const stray = read.station.rules.flatMap((rule) => rule.inputs ?? []).find((name) => !sources.includes(name));
  if (stray) throw new Error(`a rule names the input "${stray}", which needs a restart`);
  const config = { ...read, inputs, units, devices, output, data, feeds, equipment, console };
  const changed = differing(settingsOf(running), settingsOf(config));
  const outcome = [
    'the new rules are in force',
    changed.length > 0 && `changed: ${changed.join(', ')}`,
    deferred.length > 0 && `changes to ${deferred.join(', ')} wait for a restart`,
    changed.length + deferred.length === 0 && 'nothing has changed',
  ];
  const gone = linesOnlyIn(running, config).map((line) => `was  ${line}`);
  const come = linesOnlyIn(config, running).map((line) => `now  ${line}`);
  return { config, outcome: outcome.filter(Boolean).join('; '), details: [...gone, ...come] };
}
