// The header's fields and their allowed values.
import { burstsOf, type HeardTransmission, isClear } from '../../modem/limits.js';
import { EVENTS } from '../../same/codes.js';
import { type HeaderPart, parseAsWritten, problemsByPart } from '../../same/header.js';
import { isAssigned } from '../../same/places.js';
import { type Check, type Requirement, unknown } from './check.js';

/** Withdrawn, but still printed in the table of §11.31(e). */
const STILL_LISTED = 'NIC';

const FIELDS: (Requirement & { parts: HeaderPart[] })[] = [
  {
    id: 'delimiters',
    name: 'Start and end',
    limit: 'ZCZC, and a final dash',
    paragraph: '11.31(c)',
    parts: ['start', 'end'],
  },
  { id: 'originator', name: 'Originator', limit: 'EAS, CIV, WXR or PEP', paragraph: '11.31(d)', parts: ['originator'] },
  { id: 'event', name: 'Event', limit: 'a listed code', paragraph: '11.31(e)', parts: ['event'] },
  {
    id: 'locations',
    name: 'Locations',
    limit: '1 to 31 assigned codes',
    paragraph: '11.31(c), (f)',
    parts: ['locations'],
  },
  {
    id: 'duration',
    name: 'Valid period',
    limit: '15 min steps, 30 past 1 h',
    paragraph: '11.31(c)',
    parts: ['duration'],
  },
  { id: 'issued', name: 'Issue time', limit: 'JJJHHMM', paragraph: '11.31(c)', parts: ['issued'] },
  { id: 'sender', name: 'Sender', limit: '8 characters, no - or +', paragraph: '11.31(b), (c)', parts: ['sender'] },
];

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

function asWritten(text: string): Record<string, string> {
  const { originator, event, locations, duration, issued, sender } = parseAsWritten(text);
  const places = locations.length > 2 ? `${locations.length} codes` : locations.join(', ');
  return {
    delimiters: `${text.slice(0, 4)}, ${text.endsWith('-') ? 'final dash' : 'no final dash'}`,
    originator,
    event,
    locations: places,
    duration,
    issued,
    sender,
  };
}

export function fieldChecks(heard: HeardTransmission): Check[] {
  const { header } = heard;
  if (!header) {
    return FIELDS.map(({ id, name, limit, paragraph }) => ({ id, name, limit, paragraph, ...unknown('no header') }));
  }
  const bursts = burstsOf(heard, 'header');
  // Noise can spoil two bursts in the same way, so a fault must be in every burst, and these must be three or clear.
  const isUnanimous = bursts.every(({ text }) => text === header.header);
  const isCertain = isUnanimous && (bursts.length > 2 || isClear(bursts));
  const isTrusted = isCertain || header.validation !== 'unverified';
  const problems = [...problemsByPart(header.header), ...unlisted(header.header)];
  const written = asWritten(header.header);

  return FIELDS.map(({ parts, ...field }): Check => {
    const measured = written[field.id] || 'none';
    const problem = problems.find(({ part }) => parts.includes(part))?.problem;
    if (problem && isCertain) return { ...field, result: 'fail', measured, note: `As sent, ${problem}.` };
    if (problem) return { ...field, ...unknown(measured, `As read, ${problem}, but it may have been misread.`) };
    if (!isTrusted) return { ...field, ...unknown(measured, 'No second burst bears this out.') };
    return { ...field, result: 'pass', measured };
  });
}
