// The stations that one box speaks for. A checkpoint is an air monitor or a certified unit. It belongs to our station,
// unless it names another. Throughout station/, a `station` that is absent is ours.
import { hasBand, isSameName, isSenderOf, mayBeSameStation, stationsSharing } from '../same/call-sign.js';
import { UsageError } from '../same/errors.js';

export const UNIT_FORMATS = ['decoder', 'news-feed', 'encoder'] as const;

export type UnitFormat = (typeof UNIT_FORMATS)[number];

export interface Checkpoint {
  name: string;
  station?: string;
  /** Absent for an air monitor. */
  unit?: UnitFormat;
  /** What leaves our own output should reach it. */
  carriesOurs: boolean;
}

/** As much of a configuration as says who is watched. */
export interface Watchlist {
  station: { id: string };
  /** The first of an air monitor's `senders` is its station, and the rest are other IDs that it may send. */
  inputs: { name: string; airMonitor: boolean; senders?: string[] }[];
  units: { name: string; format: UnitFormat; stations?: string[] }[];
  output?: object;
}

/** A bare call sign stands for a station only if there is one that it could be. */
function stationNamed(typed: string, known: string[]): string | undefined {
  const alike = known.filter((name) => mayBeSameStation(name, typed));
  return known.find((name) => isSameName(name, typed)) ?? (alike.length === 1 ? alike[0] : undefined);
}

function distinctStations(names: string[]): string[] {
  const known: string[] = [];
  for (const name of [...names.filter(hasBand), ...names]) if (!stationNamed(name, known)) known.push(name);
  return known;
}

function namesIn({ station, inputs, units }: Watchlist): string[] {
  const watched = inputs.flatMap(({ airMonitor, senders }) => (airMonitor && senders?.[0]) || []);
  return [station.id, ...watched, ...units.flatMap(({ stations = [] }) => stations)];
}

/** Why a checkpoint's station could be either of two. One report for both would let one's relay hide the other's miss. */
export function whyUnclear(typed: string, list: Watchlist): string | undefined {
  if (isSameName(typed, list.station.id)) return undefined;
  const [one, other] = stationsSharing(typed);
  if (one) {
    return `${typed} is the ID of both ${one} and ${other}. Name the station itself, and that ID will match too.`;
  }
  const alike = distinctStations(namesIn(list).filter(hasBand)).filter((name) => mayBeSameStation(name, typed));
  return alike.length > 1
    ? `${typed} could be ${alike.join(' or ')}. Name one of them. A unit may list several.`
    : undefined;
}

export function checkpointsOf(list: Watchlist): Checkpoint[] {
  const { inputs, units } = list;
  const { id } = list.station;
  const monitors = inputs.filter(({ airMonitor }) => airMonitor);
  const known = distinctStations(namesIn(list));
  const otherStation = (typed = id): string | undefined => {
    const station = stationNamed(typed, known);
    return station === stationNamed(id, known) ? undefined : station;
  };
  return [
    ...monitors.map(({ name, senders = [id] }) => ({
      name,
      station: otherStation(senders[0]),
      carriesOurs: senders.some((sender) => isSenderOf(sender, id)),
    })),
    ...units.flatMap(({ name, format, stations = [id] }) =>
      stations.map((typed) => ({ name, station: otherStation(typed), unit: format, carriesOurs: false })),
    ),
  ];
}

/** Each has a report. Ours has none at a box that only watches others. */
export function reportedStations(list: Watchlist): (string | undefined)[] {
  const watched = checkpointsOf(list).map(({ station }) => station);
  const hasOurs = list.output !== undefined || watched.length === 0 || watched.includes(undefined);
  return [...new Set([...(hasOurs ? [undefined] : []), ...watched])];
}

export function isCluster(list: Watchlist): boolean {
  return checkpointsOf(list).some(({ station }) => station);
}

/** The station whose report a person has asked for, or with no name the first. */
export function reportedStation(list: Watchlist, typed?: string): string | undefined {
  const stations = reportedStations(list);
  if (typed === undefined) return stations[0];
  const names = stations.map((station) => station ?? list.station.id);
  const name = stationNamed(typed, names);
  if (!name) throw new UsageError(`"${typed}" does not name exactly one station here. There are: ${names.join(', ')}`);
  return stations[names.indexOf(name)];
}

/** The configuration may have spelled it otherwise when it was logged. */
export function isSameStation(one: string | undefined, other: string | undefined): boolean {
  return one === undefined || other === undefined ? one === other : mayBeSameStation(one, other);
}
