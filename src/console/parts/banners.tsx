// The strips that stay at the top of every page.
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { AlertStatus, Status } from '../../box/operator/messages.js';
import type { Choices } from '../../web/answers.js';
import { post } from '../api.js';
import type { ConnectionState } from '../live-status.js';
import { chime } from '../sound.js';
import { between, clock } from '../time.js';
import { eventNameOf } from './alert.js';
import { Button, Confirm } from './controls.js';

const CHIME_EVERY_MS = 8000;

export function ConnectionBanner({
  connection,
  status,
}: {
  connection: ConnectionState;
  status?: Status;
}): JSX.Element {
  useEffect(() => void (connection === 'lost' && chime()), [connection]);
  return (
    <section class="banner lost" role="alert">
      <strong class="sign">No connection</strong>
      <p>
        {connection === 'replaced'
          ? 'The console is open in too many tabs, so this one has stopped.'
          : 'This screen has lost the box and is trying again.'}
        {status &&
          ` What it shows is from ${clock(status.time, status.timezone)}${status.onAir ? ', when an alert was on air' : ''}.`}
      </p>
      {connection === 'replaced' && <Button onPress={() => location.reload()}>Use this tab</Button>}
    </section>
  );
}

export function OnAirBanner({
  alert,
  status,
  choices,
}: {
  alert: AlertStatus;
  status: Status;
  choices: Choices;
}): JSX.Element {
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
      </div>
      <Button kind="abort" onPress={() => setAsking(true)}>
        Abort
      </Button>
      {asking && (
        <Confirm
          title={`Abort the ${name}?`}
          verb="Abort now"
          kind="danger"
          work={() => post('abort', { alert: alert.alert })}
          close={() => setAsking(false)}
        >
          <p>The message stops, its EOM is sent, and the programme returns.</p>
        </Confirm>
      )}
    </section>
  );
}

/** Chimes for a held alert until someone deals with it or silences it. Away from the Live page, it points there. */
export function WaitingBanner({
  status: { held, alarms },
  elsewhere,
}: {
  status: Status;
  elsewhere: boolean;
}): JSX.Element | null {
  const [silenced, setSilenced] = useState<string[]>([]);
  const ringing = held.map(({ alert }) => alert).filter((alert) => !silenced.includes(alert));
  useEffect(() => {
    if (ringing.length === 0) return;
    chime();
    const timer = setInterval(chime, CHIME_EVERY_MS);
    return () => clearInterval(timer);
  }, [ringing.join()]);

  const showsAlarms = elsewhere && alarms.length > 0;
  if (held.length === 0 && !showsAlarms) return null;
  const news = [
    held.length > 0 && (held.length === 1 ? 'An alert is held' : `${held.length} alerts are held`),
    showsAlarms && (alarms.length === 1 ? '1\u00a0alarm' : `${alarms.length}\u00a0alarms`),
  ];
  return (
    <section class={`banner waiting ${held.length > 0 ? 'urgent' : ''}`}>
      <strong role="alert">{news.filter(Boolean).join(' · ')}</strong>
      {elsewhere && <a href="#live">Go to Live</a>}
      {ringing.length > 0 && (
        <Button kind="quiet" onPress={() => setSilenced(held.map(({ alert }) => alert))}>
          Silence
        </Button>
      )}
    </section>
  );
}
