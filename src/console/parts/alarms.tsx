// The alarms that stand, each with what to do about it.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { AlarmStatus, Status } from '../../box/operator/messages.js';
import type { Choices } from '../../web/answers.js';
import { post, sentenceOf } from '../api.js';
import { useOrder } from '../orders.js';
import { dayAndTime, monthAndYear } from '../time.js';
import { HelpLink, OrderButton } from './controls.js';
import { NoteDialog, type NoteSubject } from './note.js';

export const ALARMS_ID = 'alarms';

/** The note that clears it, if one does. */
function explanationOf({ kind, subject = '' }: AlarmStatus): NoteSubject | undefined {
  if (kind === 'missed-test') return { title: `Why did ${subject} miss last week?`, about: { input: subject } };
  if (kind !== 'missed-rmt') return undefined;
  return { title: `Why did no monthly test come in ${monthAndYear(subject)}?`, about: { month: subject } };
}

/** Any alarm can be marked as seen. A notice can also be cleared, and a missed test explained. */
function AlarmRow({ alarm, timezone, notice }: { alarm: AlarmStatus; timezone: string; notice: boolean }): JSX.Element {
  const { kind, subject, alert, reason, time, headline, advice, seenBy } = alarm;
  const order = useOrder(`Acknowledge “${headline}”`);
  const [explaining, setExplaining] = useState(false);
  const acknowledge = (keep: boolean) => (): void =>
    order.run(() => post('alarms/acknowledge', { kind, subject, keep }));
  const explanation = explanationOf(alarm);
  const since = `Since ${dayAndTime(time, timezone)}`;
  return (
    <li>
      <span class={`tag ${seenBy ? '' : 'fault'}`}>{seenBy ? 'Seen' : 'Alarm'}</span>
      <div>
        <h3>{headline}</h3>
        <p>{advice}</p>
        <p class="dim">{subject && reason.startsWith(subject) ? reason : sentenceOf(reason)}</p>
        <small class="dim">
          {since}
          {seenBy && ` · seen by ${seenBy}`} · <HelpLink alarm={kind} />
        </small>
      </div>
      <span class="buttons">
        {alert && <a href={`#log?show=Alarms&open=${alert}`}>Listen</a>}
        {explanation && (
          <OrderButton asks onPress={() => setExplaining(true)}>
            Explain
          </OrderButton>
        )}
        {notice && (
          <OrderButton title="Takes it off this list. The log keeps it" busy={order.busy} onPress={acknowledge(false)}>
            Acknowledge
          </OrderButton>
        )}
        <OrderButton
          title="Silences it. It stays on this list"
          busy={order.busy || seenBy !== undefined}
          onPress={acknowledge(true)}
        >
          Seen
        </OrderButton>
      </span>
      {explaining && explanation && <NoteDialog subject={explanation} close={() => setExplaining(false)} />}
    </li>
  );
}

export function AlarmList({ status, choices }: { status: Status; choices: Choices }): JSX.Element | null {
  if (status.alarms.length === 0) return null;
  return (
    <section id={ALARMS_ID} class="card alarms" aria-label="Alarms" tabIndex={-1}>
      <h2 class="unseen">Alarms</h2>
      <ul>
        {status.alarms.map((alarm) => (
          <AlarmRow
            key={`${alarm.kind} ${alarm.subject}`}
            alarm={alarm}
            timezone={status.timezone}
            notice={choices.notices.includes(alarm.kind)}
          />
        ))}
      </ul>
    </section>
  );
}
