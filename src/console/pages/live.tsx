// The front panel, most urgent first: what waits for a person, what is wrong, and what the inputs hear.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Status } from '../../box/operator/messages.js';
import { post, sentenceOf } from '../api.js';
import { useTask } from '../hooks.js';
import { AlertCard } from '../parts/alert.js';
import { Button, Problem } from '../parts/controls.js';
import { InputCard, Lamp, lastTest } from '../parts/input.js';
import { AirLevels } from '../parts/level.js';
import { NoteDialog } from '../parts/note.js';
import { dayAndTime } from '../time.js';
import type { PageProps } from './page-props.js';

function isWatching({ inputs, outputDbfs }: Status): boolean {
  return outputDbfs === undefined && inputs.some(({ airMonitor }) => airMonitor);
}

function modeHint(status: Status): string {
  if (isWatching(status)) return 'This box airs nothing in either mode.';
  return status.unattended ? 'Alerts do not wait for a person.' : 'Alerts may be held for you.';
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
  return [held.length + queued.length > 0 ? 'Not on air' : 'Standing by', listening];
}

function StatePanel({ status, connected }: { status: Status; connected: boolean }): JSX.Element {
  const task = useTask();
  const [title, detail] = connected ? summary(status) : ['State unknown', 'The box may still be running and relaying.'];
  const choose = (unattended: boolean) => (): void => {
    if (unattended !== status.unattended) task.run(() => post('mode', { unattended }));
  };
  return (
    <section class="state">
      <div>
        <h1>{title}</h1>
        <p class="dim">{detail}</p>
      </div>
      <div class="mode">
        <div class="switch" role="group" aria-label="Mode">
          <Button pressed={!status.unattended} onPress={choose(false)}>
            Attended
          </Button>
          <Button pressed={status.unattended} onPress={choose(true)}>
            Unattended
          </Button>
        </div>
        <small class="dim">{modeHint(status)}</small>
        <Problem text={task.error} />
      </div>
    </section>
  );
}

/** A notice is acknowledged and a missed test explained. Any other alarm clears when its fault is mended. */
function AlarmRow({
  alarm,
  timezone,
  notice,
}: {
  alarm: Status['alarms'][number];
  timezone: string;
  notice: boolean;
}): JSX.Element {
  const { kind, subject, reason, time } = alarm;
  const task = useTask();
  const [explaining, setExplaining] = useState(false);
  return (
    <li>
      <span class="tag fault">Alarm</span>
      <div>
        <p>{subject && reason.startsWith(subject) ? reason : sentenceOf(reason)}</p>
        <small class="dim">{[kind, subject, `since ${dayAndTime(time, timezone)}`].filter(Boolean).join(' · ')}</small>
        <Problem text={task.error} />
      </div>
      {notice && (
        <Button disabled={task.busy} onPress={() => task.run(() => post('alarms/acknowledge', { kind, subject }))}>
          Acknowledge
        </Button>
      )}
      {kind === 'missed-test' && <Button onPress={() => setExplaining(true)}>Explain</Button>}
      {explaining && (
        <NoteDialog
          subject={{ title: `Why did ${subject} miss last week?`, about: { input: subject } }}
          close={() => setExplaining(false)}
        />
      )}
    </li>
  );
}

export function LivePage({ status, choices, connected }: PageProps): JSX.Element {
  const [listeningTo, setListeningTo] = useState<string>();
  const { timezone } = status;
  return (
    <div class="stack" inert={!connected}>
      <StatePanel status={status} connected={connected} />
      {status.held.map((alert) => (
        <AlertCard key={alert.alert} alert={alert} status={status} choices={choices} />
      ))}
      {status.queued.map((alert) => (
        <AlertCard key={alert.alert} alert={alert} status={status} choices={choices} queued />
      ))}
      {status.alarms.length > 0 && (
        <ul class="card alarms" aria-label="Alarms">
          {status.alarms.map((alarm) => (
            <AlarmRow
              key={`${alarm.kind} ${alarm.subject}`}
              alarm={alarm}
              timezone={timezone}
              notice={choices.notices.includes(alarm.kind)}
            />
          ))}
        </ul>
      )}
      <section class="inputs" aria-label="Inputs">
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
    </div>
  );
}
