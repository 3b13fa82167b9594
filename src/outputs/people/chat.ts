// A letter as Slack, Discord and ntfy take it: within their limits, and as text that they will not act on.
import { SECOND_MS } from '../../same/time.js';
import type { ChatFormat } from '../settings.js';
import { JSON_TYPE, post, type Posting } from '../webhook.js';
import { type Channel, fitted, type Letter } from './notification.js';

/** Slack advises 4,000 characters at most. Discord refuses over 2,000. ntfy makes a file of over 4,096 bytes. */
const SLACK_CHARACTERS = 4000;
const DISCORD_CHARACTERS = 2000;
const NTFY_BYTES = 4000;
const SUBJECT_CHARACTERS = 150;
const CUT_MARK = '…\n(The rest is in the log.)';
const DISCORD_SUPPRESS_EMBEDS = 1 << 2;
/** A zero-width space keeps @everyone from being a mention, whatever the service's settings. */
const IDLE_AT = '@\u200b';
const SLACK_ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '@': IDLE_AT };

function wholeText({ subject, body }: Letter): string {
  return `${fitted(subject, SUBJECT_CHARACTERS)}\n\n${body}`;
}

function slack(letter: Letter): Posting {
  const escape = (character: string): string => SLACK_ESCAPES[character] ?? character;
  const text = fitted(wholeText(letter), SLACK_CHARACTERS, { escape, mark: CUT_MARK });
  return {
    headers: JSON_TYPE,
    body: JSON.stringify({ text, mrkdwn: false, unfurl_links: false, unfurl_media: false }),
  };
}

/** Discord has no plain text, so whatever could begin markup is escaped. */
function discord(letter: Letter): Posting {
  const escape = (character: string): string =>
    character === '@' ? IDLE_AT : character.replace(/[\\*_~`|<>[\]#]/, '\\$&');
  const withoutLists = wholeText(letter).replace(/^ *(?=[-+] |-#|\d+\. )/gm, '$&\u200b');
  const content = fitted(withoutLists, DISCORD_CHARACTERS, { escape, mark: CUT_MARK });
  const message = { content, allowed_mentions: { parse: [] }, flags: DISCORD_SUPPRESS_EMBEDS };
  return { headers: JSON_TYPE, body: JSON.stringify(message) };
}

/** RFC 2047, which ntfy reads. Text that only looks encoded is encoded too. */
function headerValue(text: string): string {
  const isPlain = /^[ -~]*$/.test(text) && !text.includes('=?');
  return isPlain ? text : `=?UTF-8?B?${Buffer.from(text).toString('base64')}?=`;
}

function ntfy({ subject, body, isUrgent }: Letter): Posting {
  return {
    headers: {
      'content-type': 'text/plain; charset=utf-8',
      title: headerValue(fitted(subject, SUBJECT_CHARACTERS)),
      priority: isUrgent ? 'high' : 'default',
    },
    body: fitted(body, NTFY_BYTES, { sizeOf: (piece) => Buffer.byteLength(piece), mark: CUT_MARK }),
  };
}

/** Slack takes one message a second, and Discord little more. */
const SERVICES: Record<ChatFormat, { posting(letter: Letter): Posting; spacingMs: number }> = {
  slack: { posting: slack, spacingMs: SECOND_MS },
  discord: { posting: discord, spacingMs: SECOND_MS / 2 },
  ntfy: { posting: ntfy, spacingMs: 0 },
};

/** The address that Discord hands out gives Retry-After in milliseconds, and answers before the message is saved. */
function discordAddress(given: URL): URL {
  const url = new URL(given);
  url.pathname = url.pathname.replace(/^\/api\/(v\d+\/)?webhooks\//, '/api/v10/webhooks/');
  url.searchParams.set('wait', 'true');
  return url;
}

export function chatChannel(name: string, given: URL, format: ChatFormat, reader: string): Channel {
  const url = format === 'discord' ? discordAddress(given) : given;
  const { posting, spacingMs } = SERVICES[format];
  return {
    name,
    spacingMs,
    readers: [reader],
    send: (letter, signal) => post(url, posting(letter), letter.id, signal),
  };
}
