// A notification, and the channel that carries it.
import { printable } from '../../same/text.js';

export interface Notification {
  kind: 'alert' | 'alarm' | 'crash' | 'report' | 'trial';
  /** The event's code or the alarm's kind, by which a target may narrow what it is sent. */
  code?: string;
  /** What it is about, such as "Tornado Warning" or "silence (lp1)". A digest counts by it. */
  topic: string;
  /** One line, without the station. */
  title: string;
  /** Plain text, with what matters most first, since a service may cut it. */
  body: string;
  time: string;
  /** A warning or an emergency, or an alarm that stands raised. */
  isUrgent?: boolean;
  /** It tells of one crash in a run of them. */
  isOfCrashLoop?: boolean;
  /** The id of its entry in the journal. */
  entry?: number;
  /** What a digest stands for. None of them is a digest. */
  parts?: Notification[];
}

export function partsOf(notification: Notification): Notification[] {
  return notification.parts ?? [notification];
}

/** A notification as it is sent. Its subject is one line, and neither part holds a control character. */
export interface Letter {
  subject: string;
  body: string;
  isUrgent: boolean;
  /** The same in every try. */
  id: string;
}

export interface Channel {
  /** For the log. It holds no secret. */
  name: string;
  /** The least time between two messages. */
  spacingMs: number;
  /** The addresses that may each take or refuse a letter. They may be secrets. */
  readers: string[];
  /** Resolves with what the other end answered. */
  send(letter: Letter, signal: AbortSignal, readers: string[]): Promise<string>;
}

/** The server turned these readers away, and took the letter for any others. */
export class Refusals extends Error {
  constructor(readonly byReader: Map<string, Error>) {
    super([...byReader.values()].map(({ message }) => message).join('; '));
  }
}

export function letterOf({ title, body, isUrgent = false }: Notification, station: string, id: string): Letter {
  return { subject: printable(`${station}: ${title}`), body: body.split('\n').map(printable).join('\n'), isUrgent, id };
}

/** Escapes the text, and cuts it between characters so that the result is within `limit`, as `sizeOf` counts. */
export function fitted(
  text: string,
  limit: number,
  { escape = (character: string) => character, sizeOf = (piece: string) => piece.length, mark = '…' } = {},
): string {
  const pieces = Array.from(text, (character) => escape(character));
  const whole = pieces.join('');
  if (sizeOf(whole) <= limit) return whole;
  let room = limit - sizeOf(mark);
  let kept = '';
  for (const piece of pieces) {
    room -= sizeOf(piece);
    if (room < 0) break;
    kept += piece;
  }
  return kept + mark;
}
