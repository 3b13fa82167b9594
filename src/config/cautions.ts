// What is allowed in a configuration, and probably not meant.
import { DateTime } from 'luxon';
import { expiryWarning } from '../cap/trust.js';
import { overlaps, placeName, stateOf } from '../same/places.js';
import { formatDuration } from '../same/time.js';
import { unspokenCaution } from '../speech/prepare.js';
import { type Checkpoint, checkpointsOf, reportedStations } from '../station/cluster.js';
import { RELAY_LIMIT_MS } from '../station/rules.js';
import { nextTest } from '../station/schedule.js';
import type { Rule, StationSettings } from '../station/settings.js';
import type { Config } from './config.js';
import type { SavedMessage } from './messages.js';
import { planCaution } from './plan.js';

const ALWAYS_RELAYED = 'it relays at once whatever the rules say';
const BEYOND_RULES: Record<string, string> = {
  EAN: ALWAYS_RELAYED,
  NPT: ALWAYS_RELAYED,
  RWT: 'a received one is only logged',
  EAT: 'it is only logged',
};

const CHAT_HOSTS: Record<string, string | undefined> = {
  'hooks.slack.com': 'slack',
  'discord.com': 'discord',
  'ntfy.sh': 'ntfy',
};

function aboutWords({ name, script }: SavedMessage, config: Config): string[] {
  const unspoken = script && 'say' in script && unspokenCaution(script.say, config);
  return unspoken ? [`the message "${name}" will not air whole. ${unspoken.replace(/\.$/, '')}`] : [];
}

function isIgnoredFor({ action }: Rule, event: string): boolean {
  if (event === 'RMT') return action === 'manual' || action === 'log';
  return event in BEYOND_RULES && action !== (BEYOND_RULES[event] === ALWAYS_RELAYED ? 'auto' : 'log');
}

/** Whether `earlier` takes every header that `rule` would. An RMT passes over rules that would stop it. */
function shadows(earlier: Rule, rule: Rule): boolean {
  const covers = (key: 'events' | 'originators' | 'inputs'): boolean =>
    !earlier[key] || (rule[key]?.every((item) => earlier[key]?.includes(item)) ?? false);
  const samePlaces = String(earlier.places) === String(rule.places);
  const coversAll = (['events', 'originators', 'inputs'] as const).every(covers);
  const takesRmt = !isIgnoredFor(rule, 'RMT') && (rule.events?.includes('RMT') ?? true);
  const letsRmtBy = takesRmt && isIgnoredFor(earlier, 'RMT');
  return coversAll && samePlaces && !letsRmtBy;
}

function aboutRule(rule: Rule, earlier: Rule[], { rmtWithinMs }: StationSettings): string[] {
  const limitMs = String(rule.events) === 'RMT' ? rmtWithinMs : RELAY_LIMIT_MS;
  const shadow = earlier.find((other) => shadows(other, rule));
  const found: string[] = [];
  for (const event of rule.events ?? []) {
    if (!isIgnoredFor(rule, event)) continue;
    const why = BEYOND_RULES[event] ?? 'one for our area must be relayed';
    found.push(`${rule.label} has no effect on ${event}: ${why}`);
  }
  if (rule.action === 'timed' && rule.holdMs > limitMs) {
    const hold = formatDuration(rule.holdMs);
    const limit = formatDuration(limitMs);
    found.push(`${rule.label} holds for ${hold}, but its countdown ends within the limit of ${limit}`);
  }
  if (shadow) found.push(`${rule.label} is never reached: ${shadow.label} matches first`);
  return found;
}

function aboutUnits(config: Config): string[] {
  const checkpoints = checkpointsOf(config);
  const isWatched = (unit: Checkpoint): boolean => checkpoints.some((one) => !one.unit && one.station === unit.station);
  return checkpoints
    .filter((checkpoint) => !isWatched(checkpoint))
    .map(
      ({ name, station = config.station.id }) =>
        `no air monitor listens to ${station}, so what ${name} sends cannot be confirmed`,
    );
}

function aboutMail({ equipment: { email } }: Config): string[] {
  if (!email) return [];
  const { protocol, port } = new URL(email.url);
  if (protocol === 'smtp:' && port === '465') return ['port 465 takes TLS from the start: use smtps://'];
  const startsInTheClear = port === '25' || port === '587';
  return protocol === 'smtps:' && startsInTheClear ? [`port ${port} takes STARTTLS: use smtp://`] : [];
}

function aboutWebhooks({ equipment: { webhooks } }: Config): string[] {
  return webhooks.flatMap(({ url, chat }) => {
    const { protocol, password, hostname } = new URL(url);
    const format = CHAT_HOSTS[hostname];
    const found: string[] = [];
    if (protocol === 'http:' && password) {
      found.push("a webhook's password would cross the network in the clear: use https://");
    }
    if (format && !chat) found.push(`the webhook at ${hostname} would get raw entries: add format: ${format}`);
    return found;
  });
}

function aboutStreams({ inputs, output }: Config): string[] {
  const origins = [...inputs.map(({ source }) => source), output?.program];
  const urls = origins.flatMap((origin) => (origin && 'url' in origin ? new URL(origin.url) : []));
  const lists = urls.filter(({ pathname }) => /\.(xspf|asx)$/i.test(pathname));
  return lists.map(
    ({ host }) => `the url at ${host} looks like a list of streams that cannot be read: use the .m3u or .pls one`,
  );
}

/** At another rate the bursts would be off frequency, and no decoder would read them. */
function aboutEncoder({ output, devices }: Config): string[] {
  const command = output && 'command' in output ? output.command : [];
  const inputOptions = command.slice(0, Math.max(0, command.indexOf('-i')));
  const rate = Number(inputOptions.find((_, index) => inputOptions[index - 1] === '-ar'));
  if (!rate || rate === devices.rate) return [];
  return [`the output command reads its audio at ${rate} Hz, but is given it at devices.rate, ${devices.rate} Hz`];
}

/** Apart from the rest, since the file that `endec init` writes cannot know them. */
export function missingSenders({ inputs }: Config): string[] {
  const names = inputs.filter(({ senders }) => !senders).map(({ name }) => name);
  const effect = 'so a receiver on the wrong station raises no alarm. Add one, such as sender: KYYY/AM';
  return names.length > 0 ? [`no sender is given for ${names.join(', ')}, ${effect}`] : [];
}

/** The nation as a whole, Arizona, Hawaii and the territories, by their codes. */
const WITHOUT_DAYLIGHT_TIME = ['00', '04', '15', '60', '64', '66', '68', '69', '70', '72', '74', '78'];

/** "EST" and "MST" are the names of such zones. UTC is taken to be meant. */
function lacksDaylightTime({ timezone, area }: StationSettings, now: number): boolean {
  const { year } = DateTime.fromMillis(now);
  const isKept = DateTime.fromObject({ year, month: 7 }, { zone: timezone }).isInDST;
  return !isKept && timezone !== 'UTC' && !WITHOUT_DAYLIGHT_TIME.includes(stateOf(area[0]));
}

export function cautions(config: Config, now: number): string[] {
  const { station, plan, inputs, units, output, messages } = config;
  const own = station.rules.slice(0, station.rules.length - (plan?.rules.length ?? 0));
  const neverDue = (other: 'weeklyTest' | 'monthlyTest'): boolean =>
    !nextTest({ ...station, [other]: undefined }, [], '', now);
  const hasAirMonitor = inputs.some(({ airMonitor }) => airMonitor);
  const [watched, ...alsoWatched] = reportedStations(config);
  const checks: [unknown, string][] = [
    [
      watched && alsoWatched.length === 0,
      `only ${watched} is watched, so the report is for it and not for ${station.id}. If that is your own signal, change ${watched} to ${station.id} in the air monitor's sender or the unit's station`,
    ],
    [
      lacksDaylightTime(station, now),
      `the time zone ${station.timezone} has no daylight time, so the log and the tests would be an hour off all summer. In place of EST or MST, write America/New_York or America/Denver`,
    ],
    [
      hasAirMonitor && station.decoderOnly,
      'a decoder-only station airs no header, so nothing is expected on an air monitor',
    ],
    [
      !output && (station.weeklyTest || station.monthlyTest),
      'there is no output, so the scheduled tests will not be sent',
    ],
    [
      messages.length > 0 && (!output || station.decoderOnly),
      'this station sends no alerts, so its messages are unused',
    ],
    [!output && !hasAirMonitor && units.length === 0, 'there is no output, so nothing will air'],
    [
      inputs.filter(({ monitored, airMonitor }) => monitored && !airMonitor).length < 2,
      'a station must monitor two sources (47 CFR 11.52(d)), and fewer are listed',
    ],
    [
      plan && !plan.area.some((code) => overlaps(code, station.area[0])),
      `${placeName(station.area[0])} is outside the area of the ${plan?.name} plan`,
    ],
    [
      station.unattended && own.some(({ action }) => action === 'manual'),
      'the station is unattended, so what a manual rule matches will not air',
    ],
    [station.weeklyTest && neverDue('monthlyTest'), 'the station is off air in the hours of its weekly test'],
    [
      station.monthlyTest && neverDue('weeklyTest'),
      'no monthly test falls in the next twelve months: look at its days and hours',
    ],
  ];
  return [
    ...checks.filter(([applies]) => applies).map(([, caution]) => caution),
    ...messages
      .filter(({ event }) => planCaution(plan, event))
      .map(({ name, event }) => `the message "${name}" is for ${event}, which the ${plan?.name} plan does not allow`),
    ...messages.flatMap((message) => aboutWords(message, config)),
    ...aboutUnits(config),
    ...config.feeds.flatMap(({ roots }) => expiryWarning(roots, now) ?? []),
    ...[aboutMail, aboutWebhooks, aboutStreams, aboutEncoder].flatMap((about) => about(config)),
    ...own.flatMap((rule, index) => aboutRule(rule, own.slice(0, index), station)),
  ];
}
