// The words in which the log tells what became of an alert's message.

/** `stand-in` is speech in the place of a CAP alert's recording, which could not be had. */
export type CopySource = 'radio' | 'recording' | 'speech' | 'stand-in';

export type CopyEnding = 'eom' | 'next-alert' | 'input-lost' | 'time-limit';

/** `cut` is our own doing, and the transmission's reason says why. */
export type MessageEnding = CopyEnding | 'no-message' | 'no-voice' | 'words-lost' | 'other-audio' | 'cut';

export interface AiredCopy {
  alert: string;
  /** Absent when the alert is our own. */
  input?: string;
  source: CopySource;
  voiceSeconds: number;
}

/** What the listener heard between our header and our EOM. */
export interface MessageAccount {
  voiceSeconds: number;
  copies: AiredCopy[];
  ending: MessageEnding;
}

/** The endings after which the listener may not have had the whole message. */
export const MESSAGE_FAULTS: Partial<Record<MessageEnding, string>> = {
  'next-alert': 'another alert came before its EOM',
  'input-lost': 'its source was lost before its EOM',
  'time-limit': 'it reached the time limit with no EOM',
  'no-voice': 'it had no words, since no copy had a voice',
  'words-lost': 'part of the message was lost, and no other copy had it',
  'other-audio': 'audio that was no part of the message aired with it',
};

/** Such as "with 31 s of voice from lp1 and nwr". Entries of earlier releases say only whether there was a message. */
export function messageHeard({
  voice,
  voiceSeconds,
  copies = [],
  ending,
}: Partial<MessageAccount> & { voice?: boolean }): string {
  if (voice === undefined) return '';
  if (ending === 'cut' && voiceSeconds === undefined) return 'with no record of how much was heard';
  if (!voice) return 'without a message';
  if (voiceSeconds === undefined) return 'with a message';
  const inputs = [...new Set(copies.flatMap(({ input }) => input ?? []))];
  return `with ${Math.round(voiceSeconds)} s of voice${inputs.length > 0 ? ` from ${inputs.join(' and ')}` : ''}`;
}

export function percentOf(share: number): string {
  return `${Math.round(100 * share)}%`;
}
