// An engineer's explanation (§11.35(a)), added to the log.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { post } from '../api.js';
import { bound, Confirm, Field } from './controls.js';

export interface NoteSubject {
  title: string;
  about?: { alert?: string; input?: string; week?: string };
}

export function NoteDialog({
  subject: { title, about },
  close,
}: {
  subject: NoteSubject;
  close: () => void;
}): JSX.Element {
  const [text, setText] = useState('');
  return (
    <Confirm
      title={title}
      verb="Add to the log"
      ready={text.trim() !== ''}
      work={() => post('notes', { ...about, text })}
      close={close}
    >
      <Field label="Explanation" hint="It is kept with your name, and cannot be changed or removed.">
        <textarea {...bound(text, setText)} rows={4} maxLength={2000} />
      </Field>
    </Confirm>
  );
}
