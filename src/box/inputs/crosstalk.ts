import { isFarBelow } from '../../modem/level.js';
import type { Alert } from '../../station/alert.js';
import type { Entry, HeaderEntry } from '../../station/entries.js';

/** Two receivers that carry one signal report its header within this time of each other. */
export const SIMULTANEOUS_MS = 3000;

/** Another input carried the very same header at the same moment, far louder. */
export function isCrosstalk(heard: HeaderEntry & Entry, { entries }: Alert): boolean {
  const headers = entries.filter((entry) => entry.type === 'header');
  return headers
    .filter(({ input, header }) => input !== heard.input && header === heard.header)
    .filter(({ time }) => Math.abs(Date.parse(time) - Date.parse(heard.time)) <= SIMULTANEOUS_MS)
    .some(({ levelDbfs }) => isFarBelow(heard.levelDbfs, levelDbfs));
}
