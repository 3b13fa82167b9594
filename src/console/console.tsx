// The console's entry: the sign-in form or, once signed in, the frame and its pages.
import { type JSX, render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Identity } from '../web/answers.js';
import { get, post, sentenceOf, url } from './api.js';
import { PageFrame } from './frame.js';
import { SignInPage } from './pages/sign-in.js';

type Visit = { identity?: Identity; notice?: string };

async function arrive(): Promise<Visit> {
  const link = /^#link=(.+)/.exec(location.hash)?.[1];
  let notice: string | undefined;
  if (link) {
    history.replaceState(null, '', '/');
    notice = await post('sign-in', { link }).then(() => undefined, sentenceOf);
  }
  try {
    return { identity: await get<Identity>(url('me')) };
  } catch {
    return { notice };
  }
}

function Console(): JSX.Element | null {
  const [visit, setVisit] = useState<Visit>();
  useEffect(() => {
    void arrive().then(setVisit);
    // A new demo's link, pasted into the old one's tab, changes only the fragment.
    addEventListener('hashchange', () => location.hash.startsWith('#link=') && location.reload());
  }, []);
  if (!visit) return null;
  if (!visit.identity) return <SignInPage notice={visit.notice} signedIn={(identity) => setVisit({ identity })} />;
  return (
    <PageFrame
      identity={visit.identity}
      signedOut={() => setVisit({ notice: 'You are signed out. This screen shows no alerts until you sign in.' })}
    />
  );
}

// A browser would leave the console for a recording that is dropped on it, and play its codes aloud.
for (const type of ['dragover', 'drop'] as const) {
  addEventListener(type, (event) => {
    const onFileField = event.target instanceof HTMLInputElement && event.target.type === 'file';
    if (event.dataTransfer?.types.includes('Files') && !onFileField) event.preventDefault();
  });
}

render(<Console />, document.getElementById('console') as HTMLElement);
