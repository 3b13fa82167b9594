// The keys of station.yaml that steer decisions, and how they combine with the plan's.
import { IANAZone } from 'luxon';
import type { z } from 'zod';
import { MAX_LOCATIONS, senderId } from '../same/header.js';
import { checkLanguage, DEFAULT_LANGUAGE } from '../same/language.js';
import { checkTimezone, DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../same/time.js';
import type { Hours, MonthlyTest, StationSettings, WeeklyTest } from '../station/settings.js';
import { ALL_DAY, coordinates, daytime, EVERY_DAY } from './calendar.js';
import { partNames, places } from './codes.js';
import type { YamlFile } from './yaml-file.js';
import { durationWithin, flag, list, parsedBy, section, text } from './fields.js';
import { secondaryLanguages } from './languages.js';
import { findPlan, type Plan } from './plan.js';
import { NO_SCRIPT, rmtKeys, ruleFrom, ruleKeys, ruleList, scriptOf, tests } from './policy.js';

/** §11.61(a)(1). */
const RMT_BY_DAY: Hours = { from: 8 * 60 + 30, to: 'sunset' };
const RMT_BY_NIGHT: Hours = { from: 'sunset', to: 8 * 60 + 30 };
/** Western Alaska, the furthest that a clock is from the sun, is three hours out in summer. */
const MAX_HOURS_FROM_SUN = 3.5;

export const stationKeys = {
  station: section({
    id: parsedBy(senderId),
    timezone: parsedBy(checkTimezone),
    area: places,
    plan: parsedBy(findPlan).optional(),
    part_names: partNames.default({}),
    language: parsedBy(checkLanguage).default(DEFAULT_LANGUAGE),
    secondary_languages: secondaryLanguages,
    unattended: flag.default(false),
    decoder_only: flag.default(false),
    daytime: daytime.optional(),
    coordinates: coordinates.optional(),
  }),
  rules: ruleList(section({ ...ruleKeys, inputs: list(text, 1).optional() })),
  relay: section({
    recovered: flag.default(false),
    voice_limit: durationWithin(2 * MINUTE_MS, 10 * MINUTE_MS).default(2 * MINUTE_MS),
    ean_lost: durationWithin(10 * SECOND_MS, DAY_MS).default(2 * MINUTE_MS),
    ...rmtKeys,
  }).prefault({}),
  tests,
};

type StationKeys = z.output<z.ZodObject<typeof stationKeys>>;

function weeklyTest({ station, tests }: StationKeys, plan?: Plan): WeeklyTest | undefined {
  if (!tests.weekly) return undefined;
  const {
    days = EVERY_DAY,
    hours = ALL_DAY,
    places = station.area.slice(0, 1),
    duration = '0015',
  } = { ...plan?.tests.weekly, ...tests.weekly };
  return { weekdays: days, hours, message: { locations: places, duration, originator: 'EAS' } };
}

function monthlyTest({ station, tests }: StationKeys, file: YamlFile, plan?: Plan): MonthlyTest | undefined {
  if (!tests.monthly) return undefined;
  const refuse = (message: string): Error => file.fault(['tests', 'monthly'], message);
  const {
    days,
    odd_months = RMT_BY_DAY,
    even_months = RMT_BY_NIGHT,
    places = station.area,
    duration = '0100',
    originator = 'EAS',
  } = { ...plan?.tests.monthly, ...tests.monthly };
  const script = scriptOf(tests.monthly) ?? scriptOf(plan?.tests.monthly ?? {});
  if (!script) throw refuse(NO_SCRIPT);
  if (!days) throw refuse('no plan gives its calendar. Add days:, such as "first wednesday" or a list of dates.');
  if (places.length > MAX_LOCATIONS) {
    throw refuse(`the area has more than the ${MAX_LOCATIONS} places that a header holds. Add places:.`);
  }
  return {
    days,
    oddMonths: odd_months,
    evenMonths: even_months,
    message: { locations: places, duration, originator, script },
  };
}

function checkSun(
  { coordinates, timezone, daytime = [], weeklyTest, monthlyTest }: StationSettings,
  file: YamlFile,
): void {
  if (coordinates) {
    const hoursApart = Math.abs(IANAZone.create(timezone).offset(Date.UTC(2026, 0)) / 60 - coordinates.longitude / 15);
    if (hoursApart <= MAX_HOURS_FROM_SUN) return;
    throw file.fault(
      ['station', 'coordinates'],
      `longitude ${coordinates.longitude} is far from the time zone ${timezone}. West is negative: [43.6, -116.2].`,
    );
  }
  const hasSetTimes = monthlyTest?.days.every(
    (days) => typeof days === 'object' && 'date' in days && days.minute !== undefined,
  );
  const users: [string[], Hours[]][] = [
    [['station', 'daytime'], daytime],
    [['tests', 'weekly'], weeklyTest ? [weeklyTest.hours] : []],
    [['tests', 'monthly'], monthlyTest && !hasSetTimes ? [monthlyTest.oddMonths, monthlyTest.evenMonths] : []],
  ];
  const followsSun = ({ from, to }: Hours): boolean => typeof from === 'string' || typeof to === 'string';
  const [keys] = users.find(([, hours]) => hours.some(followsSun)) ?? [];
  if (keys) throw file.fault(keys, 'its hours depend on the sun. Add station.coordinates, such as [43.6, -116.2].');
}

export function stationSettings(typed: StationKeys, file: YamlFile, plan?: Plan): StationSettings {
  const { station, relay, tests } = typed;
  if (station.decoder_only && (tests.weekly || tests.monthly)) {
    throw file.fault(['tests'], 'a decoder-only station sends no tests. Take this out.');
  }
  const rmtWithinMs = relay.rmt_within ?? plan?.relay.rmt_within ?? HOUR_MS;
  const settings: StationSettings = {
    id: station.id,
    timezone: station.timezone,
    area: station.area,
    partNames: { ...plan?.part_names, ...station.part_names },
    rules: [...typed.rules.map((rule, index) => ruleFrom(rule, `rule ${index + 1}`)), ...(plan?.rules ?? [])],
    unattended: station.unattended,
    relayRecovered: relay.recovered,
    decoderOnly: station.decoder_only,
    voiceLimitMs: relay.voice_limit,
    eanLostMs: relay.ean_lost,
    rmtWithinMs,
    rmtAfterSignOnMs: relay.rmt_after_sign_on ?? plan?.relay.rmt_after_sign_on ?? rmtWithinMs,
    coordinates: station.coordinates,
    daytime: station.daytime,
    weeklyTest: weeklyTest(typed, plan),
    monthlyTest: monthlyTest(typed, file, plan),
    rmtDays: tests.monthly?.days ?? plan?.tests.monthly?.days ?? [],
  };
  checkSun(settings, file);
  return settings;
}
