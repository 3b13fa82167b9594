// The strips that stay at the top of every page.
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Status } from '../../box/operator/messages.js';
import { post } from '../api.js';
import type { ConnectionState } from '../live-status.js';
import { chime, useChime } from '../sound.js';
import { between, clock } from '../time.js';
import { ALARMS_ID } from './alarms.js';
import { type AlertProps, eventNameOf } from './alert.js';
import { Confirm } from './confirm.js';
import { Button, OrderButton } from './controls.js';

const HELD_CHIME_MS = 8000;
const ALARM_CHIME_MS = 30_000;

export function ConnectionBanner({
  connection,
  status,
}: {
  connection: ConnectionState;
  status?: Status;
}): JSX.Element {
  useEffect(() => void (connection === 'lost' && chime()), [connection]);
  return (
    <div class="banner lost" role="alert">
      <strong class="sign">No connection</strong>
      <p>
        {connection === 'replaced'
          ? 'The console is open in too many tabs, so this one has stopped.'
          : 'This screen cannot reach the box, and is trying again.'}
        {status &&
          ` What it shows is from ${clock(status.time, status.timezone)}${status.onAir ? ', when an alert was on air' : ''}.`}
      </p>
      {connection === 'replaced' && <Button onPress={() => location.reload()}>Use this tab</Button>}
    </div>
  );
}

export function OnAirBanner({ alert, status, choices }: AlertProps): JSX.Element {
  const [asking, setAsking] = useState(false);
  const name = eventNameOf(alert.header, choices);
  return (
    <section class="banner on-air" aria-label="On air">
      <strong class="sign" role="alert">
        ON AIR
      </strong>
      <div class="what">
        <h2>
          {name} <span class="elapsed">{between(alert.since, status.time)}</span>
        </h2>
        <p>{alert.text}</p>
        {alert.textCut && <p>The sender’s text was too long, and has been cut at ***.</p>}
      </div>
      <OrderButton asks kind="abort" onPress={() => setAsking(true)}>
        Abort
      </OrderButton>
      {asking && (
        <Confirm
          title={`Abort the ${name}?`}
          verb="Abort now"
          kind="danger"
          work={() => post('abort', { alert: alert.alert })}
          close={() => setAsking(false)}
        >
          <p>The message stops, its EOM is sent, and the program returns.</p>
        </Confirm>
      )}
    </section>
  );
}

/** A link to something on the Live page, which may be out of sight even when that page is showing. */
function ShowOnLive({ id, children }: { id: string; children: string }): JSX.Element {
  function show(): void {
    const element = document.getElementById(id);
    element?.focus({ preventScroll: true });
    element?.scrollIntoView();
  }

  // The page must be drawn first.
  return (
    <a href="#live" onClick={() => setTimeout(show, 100)}>
      {children}
    </a>
  );
}

/** Chimes for a held alert until someone deals with it, or silences this screen. */
export function HeldBanner({ status: { held } }: { status: Status }): JSX.Element | null {
  const [silenced, setSilenced] = useState<string[]>([]);
  const ringing = held.map(({ alert }) => alert).filter((alert) => !silenced.includes(alert));
  useChime(ringing, HELD_CHIME_MS);
  if (held.length === 0) return null;
  return (
    <div class="banner waiting urgent">
      <strong role="alert">{held.length === 1 ? 'An alert is held' : `${held.length} alerts are held`}</strong>
      <ShowOnLive id={held[0].alert}>{held.length === 1 ? 'Show it' : 'Show them'}</ShowOnLive>
      {ringing.length > 0 && (
        <Button kind="quiet" onPress={() => setSilenced(held.map(({ alert }) => alert))}>
          Silence
        </Button>
      )}
    </div>
  );
}

/** Names the newest alarm that nobody has seen, and chimes while there is one. */
export function AlarmBanner({ status: { alarms } }: { status: Status }): JSX.Element | null {
  const unseen = alarms.filter(({ seenBy }) => !seenBy);
  useChime(
    unseen.map(({ kind, subject, time }) => `${kind} ${subject} ${time}`),
    ALARM_CHIME_MS,
  );
  const named = unseen.at(-1) ?? alarms.at(-1);
  if (!named) return null;
  const others = alarms.length > 1 ? `, and ${alarms.length - 1} more` : '';
  return (
    <div class={`banner waiting ${unseen.length > 0 ? 'alarming' : ''}`}>
      <strong role="alert">{`${unseen.length > 0 ? 'Alarm' : 'Seen'}: ${named.headline}${others}`}</strong>
      <ShowOnLive id={ALARMS_ID}>Show alarms</ShowOnLive>
    </div>
  );
}
