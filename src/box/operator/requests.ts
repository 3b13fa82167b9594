// Orders that came with a `requestId`. A retry gets the first answer, and another order under that id is refused.
import { createHash } from 'node:crypto';
import { UsageError } from '../../same/errors.js';
import { parseHeader } from '../../same/header.js';
import type { Alert } from '../../station/alert.js';
import type { OperatorEntry } from '../../station/entries.js';
import type { MessageScript } from '../air/own-message.js';
import type { Receipt } from './messages.js';

const REMEMBERED_REQUESTS = 1000;

interface Request {
  header: string;
  /** Its words, or its audio's digest. Absent where the journal has neither, as with an earlier release's. */
  message?: string;
  receipt: Promise<Receipt>;
}

/** All of a header but its time and sender. */
export function substanceOf(header: string): string {
  const { originator, event, locations, duration } = parseHeader(header);
  return JSON.stringify([originator, event, locations.toSorted(), duration]);
}

/** What the log keeps of a message, apart from its recording. A saved message's file is known by its path. */
export function loggedScript(script?: MessageScript): Pick<OperatorEntry, 'say' | 'audioDigest'> {
  if (!script || 'say' in script) return { say: script?.say };
  const { file } = script;
  return { audioDigest: typeof file === 'string' ? createHash('sha256').update(file).digest('hex') : file.digest };
}

export class Requests {
  private readonly known = new Map<string, Request>();

  constructor(alerts: Iterable<Alert>) {
    for (const entry of [...alerts].flatMap(({ entries }) => entries)) {
      if (entry.type !== 'operator' || !entry.requestId) continue;
      const { requestId, alert, header = '', say, audioDigest } = entry;
      const receipt = Promise.resolve({ message: 'This request was already carried out.', alert });
      this.known.set(requestId, { header, message: say ?? audioDigest, receipt });
    }
  }

  /** `header` is what the order would send now. */
  once(
    requestId: string | undefined,
    header: string,
    script: MessageScript | undefined,
    carryOut: () => Promise<Receipt>,
  ): Promise<Receipt> {
    if (!requestId) return carryOut();
    const { say, audioDigest } = loggedScript(script);
    const message = say ?? audioDigest ?? '';
    const earlier = this.known.get(requestId);
    if (!earlier) return this.remember(requestId, { header, message, receipt: carryOut() });
    const isRetry = substanceOf(earlier.header) === substanceOf(header) && (earlier.message ?? message) === message;
    if (isRetry) return earlier.receipt;
    const use = `requestId "${requestId}" was used for a different order, ${earlier.header}`;
    throw new UsageError(`${use}. Nothing was sent. Give this order an id of its own`);
  }

  private remember(requestId: string, request: Request): Promise<Receipt> {
    const { known } = this;
    known.set(requestId, request);
    request.receipt.catch(() => known.delete(requestId));
    const [oldest] = known.keys();
    if (known.size > REMEMBERED_REQUESTS) known.delete(oldest);
    return request.receipt;
  }
}
