import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Identity, WaysIn } from '../../web/answers.js';
import { post, url } from '../api.js';
import { useFetched, useTask } from '../hooks.js';
import { bound, Field, Problem } from '../parts/controls.js';

const ASK_AGAIN_MS = 3000;
const NO_WAY_IN = {
  demo: 'This simulated station has no password. Open the link that it printed when it was last started. A link works once, so start it again if you need another.',
  station: 'Nobody can sign in yet. On the box, run “endec user add NAME --role chief” or “endec password”.',
};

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
  const [asked, setAsked] = useState(0);
  const { value: ways, error } = useFetched<WaysIn>(url('sign-in'), { version: asked });
  const isShut = ways?.hasPassword === false;
  useEffect(() => {
    document.title = 'Sign in · soft-endec';
    const timer = setInterval(() => setAsked((last) => last + 1), ASK_AGAIN_MS);
    return () => clearInterval(timer);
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
        {isShut ? (
          <>
            <Problem text={error ?? notice} />
            <p>{NO_WAY_IN[ways.demo ? 'demo' : 'station']}</p>
          </>
        ) : (
          <>
            <Field label="Your name" hint="The log puts it beside what you do.">
              <input {...bound(name, setName)} autocomplete="username" autocapitalize="none" required autofocus />
            </Field>
            <Field label="Password">
              <input {...bound(password, setPassword)} type="password" autocomplete="current-password" required />
            </Field>
            <Problem text={error ?? task.error ?? notice} />
            <button class="primary" disabled={task.busy || error !== undefined}>
              Sign in
            </button>
          </>
        )}
      </form>
    </main>
  );
}
