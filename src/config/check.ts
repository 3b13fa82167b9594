// What a configuration means, in words, and what it would do with a header.
import { commonName, expiryDate } from '../cap/trust.js';
import type { OutputSettings } from '../devices/ports.js';
import type { EquipmentSettings, Interests } from '../outputs/settings.js';
import { describeHeader } from '../same/describe.js';
import { UsageError } from '../same/errors.js';
import { parseHeader, tidyHeader } from '../same/header.js';
import { placeName } from '../same/places.js';
import { formatDuration } from '../same/time.js';
import { isCluster, reportedStations } from '../station/cluster.js';
import { applyRules } from '../station/rules.js';
import type { Hours, MonthDays, Rule, RuleAction, StationSettings, TimeOfDay } from '../station/settings.js';
import type { InputConfig } from './audio.js';
import { ORDINALS, WEEKDAYS } from './calendar.js';
import type { Config } from './config.js';
import type { SavedMessage } from './messages.js';
import type { UnitConfig } from './units.js';

interface HeaderVerdict {
  type: 'verdict';
  header: string;
  text: string;
  input: string;
  action: RuleAction;
  holdSeconds: number;
  reason: string;
}

const ON_AIR_MONITOR = { action: 'log', holdMs: 0, reason: 'nothing is relayed from an air monitor' } as const;

function timeText(time: TimeOfDay): string {
  return typeof time === 'string'
    ? time
    : [Math.floor(time / 60), time % 60].map((part) => String(part).padStart(2, '0')).join(':');
}

function hoursText({ from, to }: Hours): string {
  return `${timeText(from)}-${timeText(to)}`;
}

function daysText(days: MonthDays): string {
  if (typeof days === 'string') return days === 'any' ? 'any day' : days;
  if ('date' in days) return days.minute === undefined ? days.date : `${days.date} ${timeText(days.minute)}`;
  return `${Object.keys(ORDINALS).find((word) => ORDINALS[word] === days.nth)} ${WEEKDAYS[days.weekday]}`;
}

function placesText(codes: string[], { partNames }: StationSettings): string {
  return codes.map((code) => `${placeName(code, partNames)} (${code})`).join('; ');
}

function streamText(url: string): string {
  return `the stream at ${new URL(url).host}`;
}

function sourceText(source: InputConfig['source']): string {
  if ('url' in source) return streamText(source.url);
  // A command's arguments may hold a stream's password.
  return 'device' in source
    ? `${source.device}, channel ${source.channel}`
    : `the output of ${source.command[0]}, at ${source.rate} Hz`;
}

function inputText({ name, source, airMonitor, senders }: InputConfig): string {
  const parts = [sourceText(source), airMonitor && 'an air monitor', senders && `assigned to ${senders.join(' or ')}`];
  return `${name}: ${parts.filter(Boolean).join('; ')}`;
}

function unitText({ name, format, line, stations }: UnitConfig, { id }: StationSettings): string {
  const where = 'path' in line ? `${line.path}, ${line.baud} baud` : `${line.host}:${line.port}`;
  return `${name}: ${format} at ${where}; it sends for ${(stations ?? [id]).join(' and ')}`;
}

function outputText(output: OutputSettings): string {
  const { program } = output;
  const target = 'device' in output ? output.device : `the input of ${output.command[0]}`;
  if (!program) return target;
  return `${target}, passing the program from ${'url' in program ? streamText(program.url) : program.device}`;
}

function ruleText(
  { label, action, holdMs, holdUnattended, voice, events, originators, places, inputs }: Rule,
  station: StationSettings,
): string {
  const what = [
    events?.join(' ') ?? 'any event',
    originators && `from ${originators.join(' ')}`,
    places && `for ${placesText(places, station)}`,
    inputs && `on ${inputs.join(', ')}`,
  ];
  const always = holdUnattended ? ', even when unattended,' : '';
  const hold = action === 'timed' ? ` ${formatDuration(holdMs)}${always}` : '';
  const voiceless = voice ? '' : ', without voice,';
  return `${label}: ${action}${hold}${voiceless} for ${what.filter(Boolean).join(' ')}`;
}

function testsText({ weeklyTest: weekly, monthlyTest: monthly }: StationSettings): string[] {
  const lines: string[] = [];
  if (weekly) {
    const days = weekly.weekdays.length === 7 ? 'any day' : weekly.weekdays.map((day) => WEEKDAYS[day]).join(', ');
    lines.push(`RWT: ${days}, ${hoursText(weekly.hours)}`);
  }
  if (monthly) {
    const days = monthly.days.map(daysText).join(', ');
    lines.push(
      `RMT: ${days}; odd months ${hoursText(monthly.oddMonths)}, even months ${hoursText(monthly.evenMonths)}`,
    );
  }
  return lines.length > 0 ? lines : ['none scheduled'];
}

function messageText({ name, event, locations, script }: SavedMessage, station: StationSettings): string {
  const words = script && ('say' in script ? `saying "${script.say}"` : `playing ${script.file}`);
  return `${name}: ${event} for ${placesText(locations ?? station.area.slice(0, 1), station)}, ${words ?? 'with no message'}`;
}

function interestsText({ alerts, alarms, report }: Interests): string {
  const wanted = Object.entries({ alerts, alarms, 'the weekly report': report }).filter(([, choice]) => choice);
  const words = wanted.map(([what, choice]) => (Array.isArray(choice) ? `${what} (${choice.join(' ')})` : what));
  return words.join(', ') || 'nothing';
}

function notificationsText({ email, webhooks }: EquipmentSettings): string[] {
  const chats = webhooks.flatMap(({ url, chat }) =>
    chat ? `${chat.format} at ${new URL(url).host}: ${interestsText(chat.interests)}` : [],
  );
  return email
    ? [`${email.to.map(({ address }) => address).join(', ')}: ${interestsText(email.interests)}`, ...chats]
    : chats;
}

/** By title. No line holds a password. */
export function summaryRows(config: Config): Record<string, string[]> {
  const { station, plan, inputs, feeds, units, output, data, language, secondaryLanguages, equipment, messages } =
    config;
  const reported = reportedStations(config).map((other) => other ?? station.id);
  const modes = [
    station.unattended ? 'unattended' : 'attended',
    station.decoderOnly && 'decoder only',
    station.daytime && `on air ${station.daytime.map(hoursText).join(', ')}`,
  ];
  return {
    Station: [[station.id, station.timezone, ...modes].filter(Boolean).join(', ')],
    Area: [placesText(station.area, station)],
    Plan: plan ? [`${plan.name}, edition of ${plan.edition}`, plan.file] : [],
    Inputs: inputs.map(inputText),
    Feeds: feeds.flatMap(({ name, roots }) => [
      name,
      ...roots.map((root) => `${name} trusts ${commonName(root.subject)} until ${expiryDate(root)}`),
    ]),
    Units: units.map((unit) => unitText(unit, station)),
    Reports: isCluster(config) ? [reported.join(', ')] : [],
    Language: secondaryLanguages.length > 0 ? [[language, ...secondaryLanguages].join(', then ')] : [],
    Output: [output ? outputText(output) : 'none, so nothing airs'],
    Rules: [
      `EAN and NPT relay at once, and RMT within ${formatDuration(station.rmtWithinMs)}`,
      ...station.rules.map((rule) => ruleText(rule, station)),
    ],
    Tests: testsText(station),
    Messages: messages.map((message) => messageText(message, station)),
    Notifies: notificationsText(equipment),
    Data: [data],
  };
}

export function summary(config: Config): string[] {
  return Object.entries(summaryRows(config)).flatMap(([title, lines]) =>
    lines.map((line, index) => (index === 0 ? title : '').padEnd(9) + line),
  );
}

/**
 * What the rules say of a header on each input and feed. Its time is not looked at, so that an old one can be tried.
 */
export function tryHeader({ station, inputs, feeds }: Config, pasted: string, now: number): HeaderVerdict[] {
  const header = tidyHeader(pasted);
  const fields = parseHeader(header);
  if (fields.damaged) {
    throw new UsageError(
      `the rules cannot be tried on this header: ${fields.problems[0]}. Write it like ZCZC-EAS-DMO-016001+0015-0011200-KXXX/FM -`,
    );
  }
  const text = describeHeader(header, { now, ...station });
  const airMonitors = inputs.filter(({ airMonitor }) => airMonitor).map(({ name }) => name);
  return [...inputs, ...feeds].map(({ name }) => {
    const { action, holdMs, reason } = airMonitors.includes(name)
      ? ON_AIR_MONITOR
      : applyRules(station, header, name, now);
    return { type: 'verdict', header, text, input: name, action, holdSeconds: holdMs / 1000, reason };
  });
}
