// The front panel, most urgent first: what waits for a person, what is wrong, and what the inputs hear.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Status } from '../../box/operator/messages.js';
import { AlarmList } from '../parts/alarms.js';
import { AlertCard } from '../parts/alert.js';
import { AirLevels, InputCard, Lamp, lastTest } from '../parts/meters.js';
import { ModeSwitch } from '../parts/mode.js';
import type { PageProps } from '../live-status.js';

function isWatching({ inputs, outputDbfs }: Status): boolean {
  return outputDbfs === undefined && inputs.some(({ airMonitor }) => airMonitor);
}

function summary(status: Status): [string, string] {
  const { onAir, held, queued, inputs, outputUp } = status;
  const heard = inputs.filter((input) => input.header).map((input) => input.name);
  const up = inputs.filter((input) => input.up).length;
  const counted = up === 1 ? '1 input' : `${up} inputs`;
  const listening =
    up === inputs.length ? `Listening to ${counted}.` : `Only ${up} of ${inputs.length} inputs working.`;
  if (isWatching(status)) return ['Watching the air', listening];
  if (!outputUp) return ['No output', `Nothing can air. ${listening}`];
  if (onAir) return ['Sending', onAir.input ? `Relaying from ${onAir.input}.` : 'Our own alert.'];
  if (heard.length > 0) return ['Receiving', `An alert is coming in on ${heard.join(' and ')}.`];
  return [held.length + queued.length > 0 ? 'Alert waiting' : 'Standing by', listening];
}

function StatePanel({ status, connected }: { status: Status; connected: boolean }): JSX.Element {
  const [title, detail] = connected ? summary(status) : ['State unknown', 'The box may still be running and relaying.'];
  return (
    <section class="state">
      <div>
        <h1>{title}</h1>
        <p class="dim">{detail}</p>
      </div>
      <ModeSwitch status={status} isWatching={isWatching(status)} />
    </section>
  );
}

export function LivePage({ status, choices, connected }: PageProps): JSX.Element {
  const [listeningTo, setListeningTo] = useState<string>();
  const { timezone } = status;
  return (
    <div class="stack">
      <StatePanel status={status} connected={connected} />
      {status.held.map((alert) => (
        <AlertCard key={alert.alert} alert={alert} status={status} choices={choices} />
      ))}
      {status.queued.map((alert) => (
        <AlertCard key={alert.alert} alert={alert} status={status} choices={choices} queued />
      ))}
      <AlarmList status={status} choices={choices} />
      <section class="inputs" aria-label="Inputs">
        <h2 class="unseen">Inputs</h2>
        {status.inputs.map((input) => (
          <InputCard
            key={input.name}
            input={input}
            timezone={timezone}
            listening={listeningTo === input.name}
            setListening={(on) => setListeningTo(on ? input.name : undefined)}
          />
        ))}
      </section>
      <AirLevels status={status} />
      {status.feeds.map((feed) => (
        <article key={feed.name} class="card feed" aria-label={`Feed ${feed.name}`}>
          <h3>{feed.name}</h3>
          <span class="dim">CAP feed. {lastTest(feed.lastTest, timezone)}</span>
          <Lamp name={feed.up ? 'Reachable' : 'Not reachable'} lit={feed.up} />
        </article>
      ))}
      {status.units?.map(({ name, up }) => (
        <article key={name} class="card feed" aria-label={`Unit ${name}`}>
          <h3>{name}</h3>
          <span class="dim">A certified unit’s feed. Nothing airs from it.</span>
          <Lamp name={up ? 'Connected' : 'Not connected'} lit={up} />
        </article>
      ))}
    </div>
  );
}
