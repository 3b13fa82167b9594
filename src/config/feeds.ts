// The `feeds` key of station.yaml.
import type { X509Certificate } from 'node:crypto';
import type { z } from 'zod';
import type { FeedOptions } from '../cap/feed.js';
import { readRoots } from '../cap/trust.js';
import { UsageError } from '../same/errors.js';
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import { durationWithin, filePath, flag, list, oneOf, parsedBy, section, sourceName, text } from './fields.js';

const DEFAULT_INTERVAL_MS = 30 * SECOND_MS;
const MAX_FEEDS = 64;

/** Can be given to `Feed` as it is. */
export interface FeedConfig extends FeedOptions {
  name: string;
  roots: X509Certificate[];
  /** The kinds of signature, besides `trusted`, that may air without a person. */
  accept: ('untrusted' | 'unsigned')[];
  ignoreBlock: boolean;
  anyProfile: boolean;
  allowPrivate: boolean;
}

// The message leaves the URL out, since it may hold a PIN or a password.
const url = parsedBy((typed) => {
  if (!/^https?:\/\//i.test(typed) || !URL.canParse(typed)) {
    throw new UsageError('is not a web address. Start it with https:// or http://.');
  }
  return new URL(typed).href;
});

const certificates = filePath.pipe(parsedBy((path) => readRoots([path])) as z.ZodType<X509Certificate[], string>);

const feed = section({
  name: sourceName,
  url,
  roots: list(certificates).default([]),
  accept: list(oneOf(['untrusted', 'unsigned'])).default([]),
  interval: durationWithin(SECOND_MS, 10 * MINUTE_MS).default(DEFAULT_INTERVAL_MS),
  ignore_block: flag.default(false),
  any_profile: flag.default(false),
  allow_private: flag.default(false),
  contact: text.regex(/^[ -~]{1,200}$/, 'takes up to 200 ASCII characters, such as an email address.').optional(),
}).transform(({ roots, interval, ignore_block, any_profile, allow_private, ...rest }): FeedConfig => ({
  ...rest,
  roots: roots.flat(),
  intervalMs: interval,
  ignoreBlock: ignore_block,
  anyProfile: any_profile,
  allowPrivate: allow_private,
}));

export const feeds: z.ZodType<FeedConfig[]> = list(feed, 0, MAX_FEEDS).default([]);
