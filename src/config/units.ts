// The `units` key of station.yaml: certified ENDECs whose serial feed we read.
import type { Line } from '../outputs/settings.js';
import { UNIT_FORMATS, type UnitFormat } from '../station/cluster.js';
import { callSigns } from './audio.js';
import { lineKeys, lineOf } from './equipment.js';
import { list, oneOf, section, sourceName } from './fields.js';
import type { YamlFile } from './yaml-file.js';

const MAX_UNITS = 16;

export interface UnitConfig {
  name: string;
  format: UnitFormat;
  /** Those that it sends for. Without them it is our station's. */
  stations?: string[];
  line: Line;
}

export const unitKeys = { name: sourceName, format: oneOf(UNIT_FORMATS), station: callSigns.optional() };

const unit = section({ ...unitKeys, ...lineKeys }).transform(
  ({ name, format, station, ...line }, context): UnitConfig => ({
    name,
    format,
    stations: station,
    line: lineOf(line, context),
  }),
);

export const units = list(unit, 0, MAX_UNITS).default([]);

export function refuseSharedPorts(all: UnitConfig[], file: YamlFile): void {
  const portOf = ({ line }: UnitConfig): string => ('path' in line ? line.path : `${line.host}:${line.port}`);
  all.forEach((one, index) => {
    const first = all.find((other) => portOf(other) === portOf(one));
    const advice = 'For one unit that serves two stations, list both in its station.';
    if (first !== one) throw file.fault(['units', index], `has the same port as ${first?.name}. ${advice}`);
  });
}
