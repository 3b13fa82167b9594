// What surrounds every page: the way between them, and whatever the operator must see wherever they are.
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Status } from '../box/operator/messages.js';
import type { Choices, Identity } from '../web/answers.js';
import { post, url } from './api.js';
import { type ConnectionState, useLiveStatus } from './live-status.js';
import { useTask, useFetched } from './hooks.js';
import { DecodePage } from './pages/decode.js';
import { LivePage } from './pages/live.js';
import { JournalPage } from './pages/log.js';
import { ReportPage } from './pages/report.js';
import { SendPage } from './pages/send.js';
import { ConnectionBanner, OnAirBanner, WaitingBanner } from './parts/banners.js';
import { Button, Problem } from './parts/controls.js';
import { useSoundAllowed } from './sound.js';
import { clockAndZone } from './time.js';

const PAGES = { Live: LivePage, Send: SendPage, Log: JournalPage, Report: ReportPage, Decode: DecodePage };
type PageName = keyof typeof PAGES;
const NAMES = Object.keys(PAGES) as PageName[];
const addressOf = (name: PageName): string => `#${name.toLowerCase()}`;

function usePage(): PageName {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const update = (): void => setHash(location.hash);
    addEventListener('hashchange', update);
    return () => removeEventListener('hashchange', update);
  }, []);
  return NAMES.find((name) => addressOf(name) === hash) ?? 'Live';
}

function mostUrgent(connection: ConnectionState, status?: Status): string | undefined {
  if (connection !== 'live') return 'NO CONNECTION';
  if (status?.onAir) return 'ON AIR';
  return status?.held.length ? `${status.held.length} HELD` : undefined;
}

function titleOf(page: PageName, connection: ConnectionState, status?: Status): string {
  return `${mostUrgent(connection, status) ?? page} · ${status?.station ?? 'soft-endec'}`;
}

export function PageFrame({ identity, signedOut }: { identity: Identity; signedOut: () => void }): JSX.Element {
  const { status, connection } = useLiveStatus(signedOut);
  const connected = connection === 'live';
  // The box may come back with another configuration.
  const { value: choices } = useFetched<Choices>(url('choices'), { version: Number(connected) });
  const page = usePage();
  const signOut = useTask();
  const soundAllowed = useSoundAllowed();
  const Page = PAGES[page];
  useEffect(() => {
    document.title = titleOf(page, connection, status);
  });

  return (
    <>
      <header class="top">
        <strong class="station">{status?.station ?? 'soft-endec'}</strong>
        {choices?.demo && <span class="tag">Simulated</span>}
        <nav aria-label="Pages">
          {NAMES.map((name) => (
            <a href={addressOf(name)} aria-current={name === page ? 'page' : undefined}>
              {name}
            </a>
          ))}
        </nav>
        <time class="clock">{status && connected && clockAndZone(status.time, status.timezone)}</time>
        <Button
          kind="quiet"
          title={`Signed in as ${identity.name}`}
          onPress={() => signOut.run(() => post('sign-out').then(signedOut))}
        >
          Sign out
        </Button>
      </header>
      <div class="banners">
        {!connected && <ConnectionBanner connection={connection} status={status} />}
        {connected && status?.onAir && choices && (
          <OnAirBanner key={status.onAir.alert} alert={status.onAir} status={status} choices={choices} />
        )}
        {connected && status && <WaitingBanner status={status} elsewhere={page !== 'Live'} />}
      </div>
      <main>
        <Problem text={signOut.error} />
        {status && choices && <Page status={status} choices={choices} connected={connected} />}
      </main>
      {!soundAllowed && <Button kind="muted">Sound is off. Turn it on to hear held alerts</Button>}
    </>
  );
}
