// What `endec cap` and the library's `convertCap` take and give. These types are public, so they must not need Node's.
export interface CapOptions {
  /** The station ID for the header, such as KXXX/FM. */
  sender: string;
  /** Judge the alert and its certificates at this time. When it was sent, unless given. */
  now?: Date;
  /** The paths of trusted certificates, PEM or DER. */
  roots?: string[];
  /** Which `info` block to use. `en-US` unless given. */
  language?: string;
  secondaryLanguages?: string[];
  /** For the times in the text. This machine's unless given. */
  timezone?: string;
  /** Convert an alert even if it blocks the EAS channel. */
  ignoreBlock?: boolean;
  /** Convert an alert even if it lacks the code IPAWSv1.0. */
  anyProfile?: boolean;
}

export interface CapEvent {
  type: 'cap';
  /** Only `accepted` may air, and it always has `header` and `text`. */
  result: 'accepted' | 'ignored' | 'rejected';
  reason: string;
  signature: 'trusted' | 'untrusted' | 'unsigned' | 'invalid';
  header?: string;
  text?: string;
}

export function capEvent({ result, reason, signature, header, text }: Omit<CapEvent, 'type'>): CapEvent {
  return { type: 'cap', result, reason, signature, ...(header && { header }), ...(text && { text }) };
}
