import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Identity } from '../../web/answers.js';
import { post } from '../api.js';
import { useTask } from '../hooks.js';
import { bound, Field, Problem } from '../parts/controls.js';

export function SignInPage({
  notice,
  signedIn,
}: {
  notice?: string;
  signedIn: (identity: Identity) => void;
}): JSX.Element {
  const [name, setName] = useState('');
  const [password, setPassword] = useState('');
  const task = useTask();
  useEffect(() => {
    document.title = 'Sign in · soft-endec';
  }, []);

  function submit(event: Event): void {
    event.preventDefault();
    task.run(() => post<Identity>('sign-in', { name, password }).then(signedIn));
  }

  return (
    <main class="sign-in">
      <form class="card" onSubmit={submit}>
        <h1>
          <img src="/icon.svg" alt="" /> soft-endec
        </h1>
        <Field label="Your name" hint="The log puts it beside what you do.">
          <input {...bound(name, setName)} autocomplete="username" maxLength={40} required autofocus />
        </Field>
        <Field label="Password">
          <input {...bound(password, setPassword)} type="password" autocomplete="current-password" required />
        </Field>
        <Problem text={task.error ?? notice} />
        <button class="primary" disabled={task.busy}>
          Sign in
        </button>
      </form>
    </main>
  );
}
