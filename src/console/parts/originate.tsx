// The last step of sending an alert of our own.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Draft, Preview, Receipt } from '../../box/operator/messages.js';
import { post, url, wentUnanswered } from '../api.js';
import { useFetched } from '../hooks.js';
import { bound, Confirm, Field, Problem } from './controls.js';

export interface Outgoing {
  name: string;
  draft: Draft;
  say?: string;
  file?: File;
}

/** After this, the same order is a new one: next week's test must not be taken for a retry of this week's. */
const RETRY_WITHIN_MS = 3_600_000;

/**
 * An order keeps its id until it is answered, even if the dialog is closed and opened again, so that a retry cannot air
 * twice.
 */
const unanswered = new Map<string, { id: string; triedMs: number }>();

function requestIdOf(content: string): string {
  const earlier = unanswered.get(content);
  const isRetry = earlier && Date.now() - earlier.triedMs < RETRY_WITHIN_MS;
  // crypto.randomUUID exists only under TLS or on loopback.
  const id = isRetry ? earlier.id : crypto.getRandomValues(new Uint32Array(4)).join('-');
  unanswered.set(content, { id, triedMs: Date.now() });
  return id;
}

function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).replace(/^.*,/, ''));
    reader.onerror = () => reject(new Error(`${file.name} could not be read. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

function aboutMessage({ file, say }: Outgoing): string {
  if (file) return `With the audio of ${file.name}.`;
  return say ? 'With your text, spoken.' : 'Header and EOM only, with no message.';
}

export function PreviewText({ preview }: { preview?: Preview }): JSX.Element | null {
  if (!preview) return null;
  return (
    <>
      <p class="sentence">{preview.text}</p>
      <code class="dim">{preview.header}</code>
    </>
  );
}

export function OriginateDialog({
  outgoing,
  sent,
  close,
}: {
  outgoing: Outgoing;
  sent: (receipt: Receipt) => void;
  close: () => void;
}): JSX.Element {
  const { name, draft, say, file } = outgoing;
  const [confirm, setConfirm] = useState('');
  const [agency, setAgency] = useState('');
  const { value: preview, error } = useFetched<Preview>(url('preview', { ...draft }));
  const authorised = confirm.trim().toUpperCase() === draft.event && agency.trim() !== '';

  async function send(): Promise<void> {
    const content = JSON.stringify([draft, say, file?.name]);
    const authority = preview?.live ? { confirm: draft.event, agency } : {};
    const order = {
      ...draft,
      ...authority,
      say,
      audio: file && (await base64Of(file)),
      requestId: requestIdOf(content),
    };
    try {
      sent(await post<Receipt>('alerts', order));
      unanswered.delete(content);
    } catch (failure) {
      if (!wentUnanswered(failure)) throw failure;
      throw new Error(
        'The box did not answer, so this may or may not have gone. Send it again: within the hour, it will air only once.',
        { cause: failure },
      );
    }
  }

  return (
    <Confirm
      title={`Send a ${name}?`.replace(/ a (?=[AEIO])/, ' an ')}
      verb={preview?.live ? 'Send live alert' : 'Send now'}
      kind={preview?.live ? 'danger' : 'primary'}
      ready={preview !== undefined && (!preview.live || authorised)}
      work={send}
      close={close}
    >
      <PreviewText preview={preview} />
      <Problem text={error} />
      <p class="dim">{aboutMessage(outgoing)}</p>
      {preview?.live && (
        <>
          <p class="caution">This is a live code. The public and other stations will act on it.</p>
          <Field label="Authorising agency">
            <input {...bound(agency, setAgency)} maxLength={200} />
          </Field>
          <Field label={`Type ${draft.event} to confirm`}>
            <input {...bound(confirm, setConfirm)} autocomplete="off" autocapitalize="characters" spellcheck={false} />
          </Field>
        </>
      )}
    </Confirm>
  );
}
