// The Weather Service's VTEC parameter: /CLASS.ACTION.OFFICE.PHENOMENON.SIGNIFICANCE.NUMBER.START-END/.
import type { Element } from '@xmldom/xmldom';
import type { WeatherEvent } from '../same/weather-event.js';
import { named } from './info.js';

const VTEC = /\b([OTEX])\.([A-Z]{3})\.([A-Z]{4}\.[A-Z]{2}\.[A-Z]\.\d{4})\.\d{6}T\d{4}Z-(\d{6}T\d{4}Z)/g;
const MOST_EVENTS = 50;
const ENDINGS = ['CAN', 'EXP', 'UPG'];
const NEW_PLACES = ['EXA', 'EXB'];
const IN_FORCE = ['NEW', 'CON', 'COR', 'EXT', ...NEW_PLACES];
const THREATS = ['tornadoDamageThreat', 'flashFloodDamageThreat', 'thunderstormDamageThreat'];

interface Vtec {
  inForce: WeatherEvent[];
  /** Their ids. */
  ended: string[];
  /** All that it has in force goes on unchanged, so it replaces no earlier message. */
  onlyContinues: boolean;
  isTest: boolean;
}

/** Nothing if no value can be read, which leaves the message to be judged as any other. */
export function vtecOf(info: Element): Vtec | undefined {
  const values = [...named(info, 'parameter', 'VTEC').join(' ').toUpperCase().matchAll(VTEC)]
    .slice(0, MOST_EVENTS)
    .map(([, kind, action, id, until]) => ({ isTest: kind === 'T', action, id, until }))
    .filter(({ action }) => [...ENDINGS, ...IN_FORCE].includes(action));
  if (values.length === 0) return undefined;
  const isTest = values.every((value) => value.isTest);
  const meant = values.filter((value) => value.isTest === isTest);
  const live = meant.filter(({ action }) => IN_FORCE.includes(action));
  const hasTopThreat = named(info, 'parameter', ...THREATS).some((threat) => /CATASTROPHIC|DESTRUCTIVE/i.test(threat));
  return {
    inForce: live.map(({ action, id, until }) => ({
      id,
      until,
      isExtended: NEW_PLACES.includes(action) || undefined,
      isEmergency: hasTopThreat || undefined,
    })),
    ended: meant.map(({ id }) => id).filter((id) => !live.some((value) => value.id === id)),
    onlyContinues: live.every(({ action }) => action === 'CON'),
    isTest,
  };
}
