// An engineer's explanation (§11.35(a)), added to the log.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { post } from '../api.js';
import { newRequestId } from '../orders.js';
import { Confirm } from './confirm.js';
import { bound, Field } from './controls.js';

export interface NoteSubject {
  title: string;
  about?: { alert?: string; input?: string; week?: string; month?: string; station?: string };
}

/** By subject: a note that is not known to be in the log. Opened again it is still there, and is logged only once. */
const unsent = new Map<string, { text: string; requestId: string }>();

export function forgetNotes(): void {
  unsent.clear();
}

export function NoteDialog({
  subject: { title, about },
  close,
}: {
  subject: NoteSubject;
  close: () => void;
}): JSX.Element {
  const key = JSON.stringify(about ?? {});
  const [note, setNote] = useState(unsent.get(key) ?? { text: '', requestId: '' });

  function type(text: string): void {
    const typed = { text, requestId: newRequestId() };
    unsent.set(key, typed);
    setNote(typed);
  }

  return (
    <Confirm
      title={title}
      verb="Add to the log"
      what="Add a note to the log"
      ready={note.text.trim() !== ''}
      work={() => post('notes', { ...about, ...note }).then(() => unsent.delete(key))}
      close={close}
    >
      <Field label="Explanation" hint="It is kept with your name, and cannot be changed or removed.">
        <textarea {...bound(note.text, type)} rows={4} />
      </Field>
    </Confirm>
  );
}
