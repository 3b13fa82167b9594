import { parseConfig } from '../../src/config/config.js';

/**
 * The smallest useful station.yaml. `station` adds or replaces keys of that section, and `rest` is added at the end.
 */
export function stationYaml(station = {}, rest = '') {
  const keys = Object.entries({ id: 'KXXX/FM', timezone: 'America/Boise', area: '[016001, "Canyon, ID"]', ...station });
  return `version: 1
station:
${keys.map(([key, value]) => `  ${key}: ${value}`).join('\n')}
inputs:
  - { name: lp1, device: rx1 }
  - { name: nwr, device: rx2, channel: 2 }
output: { device: air }
${rest}
`;
}

export const settingsOf = (station = {}, rest = '') => parseConfig(stationYaml(station, rest), 'station.yaml').station;
