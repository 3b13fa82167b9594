// What surrounds every page: the way between them, and whatever the operator must see wherever they are.
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect } from 'preact/hooks';
import type { Status } from '../box/operator/messages.js';
import { type Choices, type Identity, mayGiveOrders, type RecentAlert } from '../web/answers.js';
import { addressOf, usePageName } from './address.js';
import { post, url } from './api.js';
import { type ConnectionState, useConfigVersion, useLiveStatus, useLogVersion } from './live-status.js';
import { useFetched, useRoomKept } from './hooks.js';
import { failures, WhyNoOrders, useOrder } from './orders.js';
import { DecodePage } from './pages/decode.js';
import { LivePage } from './pages/live.js';
import { LogPage } from './pages/log.js';
import { ReportPage } from './pages/report.js';
import { SendPage } from './pages/send.js';
import { AlarmBanner, ConnectionBanner, HeldBanner, OnAirBanner } from './parts/banners.js';
import { clearDraft } from './parts/compose.js';
import { openDialogs } from './parts/confirm.js';
import { Button, HelpLink } from './parts/controls.js';
import { forgetNotes } from './parts/note.js';
import { Tray } from './parts/tray.js';
import { keptInTab, useShared } from './shared-value.js';
import { clockAndZone } from './time.js';

const PAGES = { Live: LivePage, Send: SendPage, Log: LogPage, Report: ReportPage, Decode: DecodePage };
type PageName = keyof typeof PAGES;
const NAMES = Object.keys(PAGES) as PageName[];

const lastHere = keptInTab('person', { name: '' });

/** What one person has left unsent must not go out under the next one's name. */
function handOver(name: string): void {
  if (name === lastHere.value.name) return;
  lastHere.change(() => ({ name }));
  clearDraft();
  forgetNotes();
  failures.change(() => []);
}

function whyNoOrdersFor({ role }: Identity, connected: boolean): string | undefined {
  if (!connected) return 'This screen cannot reach the box, so it can give no orders.';
  return mayGiveOrders(role) ? undefined : 'You are signed in as a viewer, and can change nothing.';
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
  const configVersion = useConfigVersion();
  const { value: choices } = useFetched<Choices>(url('choices'), { version: configVersion });
  const recent = useFetched<{ alerts: RecentAlert[] }>(url('recent'), { version: useLogVersion() }).value?.alerts ?? [];
  const shown = usePageName();
  const page = NAMES.find((name) => name.toLowerCase() === shown) ?? 'Live';
  const signingOut = useOrder('Sign out');
  // A dialog keeps the page from being used, and must itself stay alive to be closed.
  const isAsking = useShared(openDialogs) > 0;
  const Page = PAGES[page];
  useEffect(() => {
    document.title = titleOf(page, connection, status);
  });

  useLayoutEffect(() => handOver(identity.name), []);
  // Someone else may have signed in from another tab, and this one's orders would go under their name.
  const { value: holder = identity } = useFetched<Identity>(url('me'), { version: configVersion });
  useEffect(() => void (holder.name !== identity.name && location.reload()), [holder.name]);

  async function signOut(): Promise<void> {
    await post('sign-out');
    handOver('');
    signedOut();
  }

  return (
    <WhyNoOrders.Provider value={whyNoOrdersFor(identity, connected)}>
      <header class="top">
        <strong class="station">{status?.station ?? 'soft-endec'}</strong>
        {choices?.demo && <span class="tag">Simulated</span>}
        <nav aria-label="Pages">
          {NAMES.map((name) => (
            <a href={addressOf(name.toLowerCase())} aria-current={name === page ? 'page' : undefined}>
              {name}
            </a>
          ))}
          <HelpLink />
        </nav>
        <time class="clock">{status && connected && clockAndZone(status.time, status.timezone)}</time>
        <small class="person dim">{[...new Set([identity.name, identity.role])].join(', ')}</small>
        <Button kind="quiet" disabled={!connected} onPress={() => signingOut.run(signOut)}>
          Sign out
        </Button>
      </header>
      <section ref={useRoomKept('--above')} class="banners" aria-label="What needs attention">
        {!connected && <ConnectionBanner connection={connection} status={status} />}
        {connected && status?.onAir && choices && (
          <OnAirBanner key={status.onAir.alert} alert={status.onAir} status={status} choices={choices} />
        )}
        {connected && status && <HeldBanner status={status} />}
        {connected && status && <AlarmBanner status={status} />}
      </section>
      <main>
        <div inert={!connected && !isAsking}>
          {status && choices && <Page {...{ status, choices, identity, recent, connected }} />}
        </div>
      </main>
      <Tray recent={recent} status={status} />
    </WhyNoOrders.Provider>
  );
}
