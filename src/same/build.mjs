// Writes the county table from us-atlas (US Census Bureau data), which has bare names only.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const { geometries } = createRequire(import.meta.url)('us-atlas/counties-10m.json').objects.counties;
const NOT_IN_ATLAS = { '02063': 'Chugach', '02066': 'Copper River', 60030: 'Rose Atoll', 60040: 'Swains Island' };
const ALASKA = {
  'Census Area': ['016', '050', '063', '066', '070', '105', '158', '180', '198', '240', '261', '290'],
  Municipality: ['020', '230'],
};

function suffix(state, county) {
  if (state === '02') return Object.keys(ALASKA).find((kind) => ALASKA[kind].includes(county)) ?? 'Borough';
  if (state === '22') return 'Parish';
  if (state === '72') return 'Municipio';
  if (['11', '60', '66', '69', '78'].includes(state) || state + county === '32510') return '';
  if (['24', '29', '51'].includes(state) && county >= '510') return 'city';
  return 'County';
}

const rows = [...geometries.map(({ id, properties }) => [id, properties.name]), ...Object.entries(NOT_IN_ATLAS)]
  .map(([id, name]) => `${id}|${name}|${suffix(id.slice(0, 2), id.slice(2))}`)
  .sort();
writeFileSync(
  new URL('counties.generated.ts', import.meta.url),
  `export const COUNTY_ROWS: string = ${JSON.stringify(rows.join('\n'))};\n`,
);
