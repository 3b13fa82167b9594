// An alert that waits: for a person, for its countdown, or for its turn.
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { AlertStatus, Status } from '../../box/operator/messages.js';
import type { Choices } from '../../web/answers.js';
import { alertPath, post, sentenceOf, url } from '../api.js';
import { useOrder } from '../orders.js';
import { between } from '../time.js';
import { Confirm } from './confirm.js';
import { Button, OrderButton } from './controls.js';

/** So long after an alert has gone, an operator may still be acting on it. */
const REMEMBERED_MS = 30_000;
const DOUBTS = {
  recovered: 'No two of its bursts matched, so its header was rebuilt from damaged bursts.',
  unverified: 'Its header could not be verified, and may be wrong.',
};

export function eventNameOf(header: string, { events }: Choices): string {
  const code = header.split('-')[2] ?? '';
  return events.find((event) => event.code === code)?.name ?? `Unknown event ${code}`;
}

function Countdown({ alert: { airsAt, expires }, now }: { alert: AlertStatus; now: string }): JSX.Element | null {
  const end = airsAt ?? expires;
  if (!end) return null;
  return (
    <p class="countdown" role="timer">
      <span>{airsAt ? 'Airs by itself in' : 'Expires unless sent in'}</span> <strong>{between(now, end)}</strong>
    </p>
  );
}

/** Fetched afresh each time it is played, since the message may still be coming in. */
function PreviewButton({ alert }: { alert: string }): JSX.Element {
  const [state, setState] = useState<'idle' | 'playing' | 'none'>('idle');
  const [plays, setPlays] = useState(0);
  const start = (): void => {
    setPlays(plays + 1);
    setState('playing');
  };
  if (state === 'playing') {
    const source = url(alertPath(alert, 'audio', 'preview'), { plays });
    return (
      <audio
        controls
        autoplay
        src={source}
        aria-label="Its message"
        onEnded={() => setState('idle')}
        onError={() => setState('none')}
      />
    );
  }
  return (
    <>
      <Button onPress={start}>Preview audio</Button>
      {state === 'none' && (
        <span class="dim" role="status">
          No message audio so far.
        </span>
      )}
    </>
  );
}

/** By alert: when it was last on this screen. */
const lastShownMs = new Map<string, number>();

/** Cards take each other's places as alerts come and go, so a click on this one may be meant for another. */
function useMayBeMistaken({ alert }: AlertStatus, { held, queued, onAir }: Status): boolean {
  const nowMs = performance.now();
  for (const shown of [...held, ...queued, onAir]) if (shown) lastShownMs.set(shown.alert, nowMs);
  for (const [other, shownMs] of lastShownMs) if (nowMs - shownMs > REMEMBERED_MS) lastShownMs.delete(other);
  const hadCompany = useRef(false);
  hadCompany.current ||= [...lastShownMs.keys()].some((other) => other !== alert);
  return hadCompany.current;
}

export interface AlertProps {
  alert: AlertStatus;
  status: Status;
  choices: Choices;
}

export function AlertCard({ alert, queued, status, choices }: AlertProps & { queued?: boolean }): JSX.Element {
  const [asking, setAsking] = useState<'send' | 'drop'>();
  const name = eventNameOf(alert.header, choices);
  const sending = useOrder(`Send the ${name}`);
  const doubt = alert.validation === 'valid' ? undefined : DOUBTS[alert.validation];
  const mayBeMistaken = useMayBeMistaken(alert, status);
  const source = alert.input ? `From ${alert.input}` : 'Our own';
  const which = (
    <p>
      {alert.text} <span class="dim">{source}.</span>
    </p>
  );
  const order = (verb: string) => (): Promise<unknown> => post(alertPath(alert.alert, verb));
  const close = (): void => setAsking(undefined);

  return (
    <article
      id={alert.alert}
      tabIndex={-1}
      class={`card alert ${queued ? 'queued' : 'held'}`}
      aria-label={`${queued ? 'Queued' : 'Held'}: ${name}`}
    >
      <div class="words">
        <h2>
          <span class={queued ? 'tag' : 'tag wait'}>{queued ? 'Queued' : 'Held'}</span> {name}
        </h2>
        <p class="sentence" tabIndex={0}>
          {alert.text}
        </p>
        {alert.textCut && <p class="caution">The sender’s text was too long, and has been cut at ***.</p>}
        {doubt && <p class="caution">{doubt}</p>}
        <p class="dim">
          {source}. {sentenceOf(alert.reason)}.
        </p>
        <code class="dim">{alert.header}</code>
        <div class="buttons">
          <PreviewButton alert={alert.alert} />
        </div>
      </div>
      <div class="decide">
        {!queued && <Countdown alert={alert} now={status.time} />}
        <div class="buttons">
          {!queued && (
            <OrderButton
              kind="primary"
              busy={sending.busy}
              onPress={() => (doubt || mayBeMistaken ? setAsking('send') : sending.run(order('send')))}
            >
              Send
            </OrderButton>
          )}
          <OrderButton asks onPress={() => setAsking('drop')}>
            Drop
          </OrderButton>
        </div>
      </div>
      {asking === 'send' && (
        <Confirm
          title={`Send the ${name}?`}
          verb={doubt ? 'Send anyway' : 'Send it'}
          work={order('send')}
          close={close}
        >
          {doubt && <p class="caution">{doubt}</p>}
          {which}
        </Confirm>
      )}
      {asking === 'drop' && (
        <Confirm title={`Drop the ${name}?`} verb="Drop it" kind="danger" work={order('drop')} close={close}>
          {which}
          <p>It will not air. The log keeps it, with your name.</p>
        </Confirm>
      )}
    </article>
  );
}
