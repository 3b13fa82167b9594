// A header's text to its fields, its dates and a sentence.
import { describeHeader } from '../same/describe.js';
import { parseAsWritten, type ParsedHeader, tidyHeader } from '../same/header.js';
import { checkTimezone, headerWindow, localTimezone } from '../same/time.js';
import { checkText, instantOf, optionsOf } from './arguments.js';

export interface ValidPeriod {
  issued: Date;
  expires: Date;
}

function tidied(header: string): string {
  checkText('the header', header);
  return tidyHeader(header);
}

/** Takes any string, as it was pasted: what is wrong with it is in `problems`. */
export function parse(header: string): ParsedHeader {
  return parseAsWritten(tidied(header));
}

/** One English sentence. A header has no year, so the one nearest to `now` is taken. */
export function describe(header: string, options?: { now?: Date; timezone?: string }): string {
  const { now, timezone } = optionsOf(options);
  return describeHeader(tidied(header), {
    now: instantOf('now', now),
    timezone: checkTimezone(timezone ?? localTimezone()),
  });
}

/** In the year nearest to `now`. Undefined if the header's issue time or duration is unusable. */
export function validPeriod(header: string, options?: { now?: Date }): ValidPeriod | undefined {
  const { now } = optionsOf(options);
  const period = headerWindow(parse(header), instantOf('now', now));
  return period && { issued: new Date(period.issued), expires: new Date(period.expires) };
}
