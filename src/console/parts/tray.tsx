// What became of orders and alerts. It lies over the foot of every page, so that its news moves nothing.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Status } from '../../box/operator/messages.js';
import type { RecentAlert } from '../../web/answers.js';
import { sentenceOf } from '../api.js';
import { useRoomKept } from '../hooks.js';
import { dismissFailure, type Failure, failures } from '../orders.js';
import { keptInTab, useShared } from '../shared-value.js';
import { useSoundAllowed } from '../sound.js';
import { clock } from '../time.js';
import { FATES } from './alert-row.js';
import { Button } from './controls.js';

const SMALL_SCREEN = matchMedia('(max-width: 44rem), (max-height: 30rem)');
/** Good news goes by itself. */
const GOOD_NEWS_MS = 120_000;

/** By alert: how it stood when it was dismissed. Any change brings it back. */
const dismissed = keptInTab<Record<string, string>>('dismissed', {});

const standingOf = ({ fate }: RecentAlert): string => `${fate.status} ${fate.airedAt}`;

function isNews(row: RecentAlert, now: string): boolean {
  const { status } = row.fate;
  const isStale = status === 'aired' && Date.parse(now) - Date.parse(row.changed) > GOOD_NEWS_MS;
  return status !== 'held' && !isStale && dismissed.value[row.alert] !== standingOf(row);
}

function AlertReceipt({ row, timezone }: { row: RecentAlert; timezone: string }): JSX.Element {
  const { alert, name, fate, origin, heardOn, sentBy, changed } = row;
  // Whatever was in hand, and is now only in the log, was dropped or withdrawn.
  const [tone, words] = fate.status === 'logged' ? ['', 'Not aired'] : FATES[fate.status];
  const source = origin ?? `heard on ${heardOn.join(', ')}${sentBy ? `, and sent by ${sentBy}` : ''}`;
  const details = [fate.status !== 'queued' && fate.detail, source].filter((text) => typeof text === 'string' && text);
  const dismiss = (): void => dismissed.change((all) => ({ ...all, [alert]: standingOf(row) }));
  return (
    <li>
      <p>
        <span class={`tag ${tone}`}>{words}</span> <strong>{sentenceOf(name)}</strong>, {clock(changed, timezone)}.{' '}
        <span class="dim">{details.map(sentenceOf).join('. ')}.</span>
      </p>
      <Button kind="quiet" label={`Dismiss the receipt for the ${name}`} onPress={dismiss}>
        Dismiss
      </Button>
    </li>
  );
}

function FailureReceipt({ failure: { what, why, outcome } }: { failure: Failure }): JSX.Element {
  return (
    <li>
      <p>
        <span class="tag fault">{outcome}</span> <strong>{what}.</strong> {why}
      </p>
      <Button kind="quiet" label={`Dismiss: ${what}`} onPress={() => dismissFailure(what)}>
        Dismiss
      </Button>
    </li>
  );
}

export function Tray({ recent, status }: { recent: RecentAlert[]; status?: Status }): JSX.Element {
  const failed = useShared(failures);
  const soundAllowed = useSoundAllowed();
  useShared(dismissed);
  const [showsAll, setShowsAll] = useState(false);
  const news = status ? recent.filter((row) => isNews(row, status.time)) : [];
  const receipts = [
    ...failed.map((failure) => ({ isFault: true, line: <FailureReceipt key={failure.what} failure={failure} /> })),
    ...news.map((row) => ({
      isFault: FATES[row.fate.status][0] === 'fault',
      line: status && <AlertReceipt key={row.alert} row={row} timezone={status.timezone} />,
    })),
  ];
  const room = SMALL_SCREEN.matches ? 1 : 3;
  const shown = showsAll ? receipts : receipts.slice(0, room);
  const others = receipts.slice(room);
  const troubled = others.filter(({ isFault }) => isFault).length;
  const more = `Show ${others.length} more${troubled > 0 ? `, ${troubled} of them with a fault` : ''}`;
  return (
    <aside ref={useRoomKept('--below')} class="tray" aria-label="Receipts">
      <div role="status">
        <ul>{shown.map(({ line }) => line)}</ul>
      </div>
      {others.length > 0 && (
        <Button kind="quiet" expanded={showsAll} onPress={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Show fewer' : more}
        </Button>
      )}
      {!soundAllowed && <Button kind="muted">Sound is off. Turn it on to hear held alerts and alarms</Button>}
    </aside>
  );
}
