// Orders that came with a `requestId`. A retry gets the first answer, and another order under that id is refused.
import { createHash } from 'node:crypto';
import { Upload } from '../../audio/upload.js';
import { UsageError } from '../../same/errors.js';
import { parseHeader } from '../../same/header.js';
import type { Alert } from '../../station/alert.js';
import type { Origination, Receipt } from './messages.js';

const REMEMBERED_REQUESTS = 1000;

interface Request {
  header: string;
  /** A digest of its words or audio. The journal has none, so after a restart only headers are compared. */
  message?: string;
  receipt: Promise<Receipt>;
}

/** All of a header but its time and sender. */
function substanceOf(header: string): string {
  const { originator, event, locations, duration } = parseHeader(header);
  return JSON.stringify([originator, event, locations.toSorted(), duration]);
}

function digestOf({ say = '', audio = '' }: Origination): string {
  return createHash('sha256').update(say.trim()).update('\0').update(Upload.of(audio).digest).digest('hex');
}

export class Requests {
  private readonly known = new Map<string, Request>();

  constructor(alerts: Iterable<Alert>) {
    for (const entry of [...alerts].flatMap(({ entries }) => entries)) {
      if (entry.type !== 'operator' || !entry.requestId) continue;
      const { requestId, alert, header = '' } = entry;
      const receipt = Promise.resolve({ message: 'This request was already carried out.', alert });
      this.known.set(requestId, { header, receipt });
    }
  }

  /** `header` is what the order would send now. */
  once(order: Origination, header: string, carryOut: () => Promise<Receipt>): Promise<Receipt> {
    const { requestId } = order;
    if (!requestId) return carryOut();
    const message = digestOf(order);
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
