// The header's fields and their allowed values.
import { burstsOf, type HeardTransmission, isClear } from '../../modem/limits.js';
import { EVENTS } from '../../same/codes.js';
import { type HeaderPart, parseAsWritten, problemsByPart } from '../../same/header.js';
import { isAssigned } from '../../same/places.js';
import { type Outcome, unknown } from './check.js';
import type { Outcomes } from './requirements.js';

/** Withdrawn, but still printed in the table of §11.31(e). */
const STILL_LISTED = 'NIC';

/** What is well formed, but in no table. */
function unlisted(text: string): ReturnType<typeof problemsByPart> {
  const { event, locations } = parseAsWritten(text);
  const isListed = EVENTS.get(event)?.status === 'current' || event === STILL_LISTED;
  const unassigned = locations.filter((code) => !isAssigned(code));
  const others = unassigned.length > 1 ? `, nor do ${unassigned.length - 1} more` : '';
  return [
    ...(isListed ? [] : [{ part: 'event' as const, problem: `event "${event}" is not in the FCC's table` }]),
    ...unassigned.map((code) => ({
      part: 'locations' as const,
      problem: `location "${code}" names no known place${others}`,
    })),
  ];
}

export function fieldOutcomes(heard: HeardTransmission): Outcomes {
  const text = heard.header?.header ?? '';
  const bursts = burstsOf(heard, 'header');
  // Noise can spoil two bursts in the same way, so a fault must be in every burst, and these must be three or clear.
  const isUnanimous = bursts.every((burst) => burst.text === text);
  const isCertain = isUnanimous && (bursts.length > 2 || isClear(bursts));
  const isTrusted = isCertain || heard.header?.validation !== 'unverified';
  const problems = [...problemsByPart(text), ...unlisted(text)];

  const outcomeFor = (written: string, ...parts: HeaderPart[]): Outcome => {
    if (!heard.header) return unknown('no header');
    const measured = written || 'none';
    const problem = problems.find(({ part }) => parts.includes(part))?.problem;
    if (problem && isCertain) return { result: 'fail', measured, note: `As sent, ${problem}.` };
    if (problem) return unknown(measured, `As read, ${problem}, but it may have been misread.`);
    return isTrusted ? { result: 'pass', measured } : unknown(measured, 'No second burst confirms this.');
  };
  const { originator, event, locations, duration, issued, sender } = parseAsWritten(text);
  const ending = text.endsWith('-') ? 'final dash' : 'no final dash';
  return {
    delimiters: outcomeFor(`${text.slice(0, 4)}, ${ending}`, 'start', 'end'),
    originator: outcomeFor(originator, 'originator'),
    event: outcomeFor(event, 'event'),
    locations: outcomeFor(locations.length > 2 ? `${locations.length} codes` : locations.join(', '), 'locations'),
    duration: outcomeFor(duration, 'duration'),
    issued: outcomeFor(issued, 'issued'),
    sender: outcomeFor(sender, 'sender'),
  };
}
