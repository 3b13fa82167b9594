// soft-endec/cap. It stands apart so that a program that only encodes and decodes loads no XML parser.
import { type CapEvent, capEvent, type CapOptions } from '../cap/conversion.js';
import { convertCap as convertBytes } from '../cap/convert.js';
import { checkOptions } from '../cap/options.js';
import { UsageError } from '../same/errors.js';
import { BYTE_ORDER_MARK } from '../same/text.js';
import { instantOf } from './arguments.js';

export type { CapEvent, CapOptions };

function bytesOf(document: string | Uint8Array): Uint8Array {
  // Text has been decoded already, and the mark overrules whatever encoding it still declares.
  if (typeof document === 'string') return Buffer.from(BYTE_ORDER_MARK + document);
  if (document instanceof Uint8Array) return document;
  throw new UsageError('the CAP document must be a string of XML or a Uint8Array');
}

/** What `endec cap --json` prints. Throws only at wrong usage: what is wrong with the document is the `reason`. */
export function convertCap(document: string | Uint8Array, options: CapOptions): CapEvent {
  const { now, ...others } = { ...options };
  const judgedAt = now === undefined ? undefined : instantOf('now', now);
  return capEvent(convertBytes(bytesOf(document), checkOptions(others, judgedAt)));
}
