// The attended switch.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Status } from '../../box/operator/messages.js';
import { post } from '../api.js';
import { useOrder } from '../orders.js';
import { clock } from '../time.js';
import { Confirm } from './confirm.js';
import { OrderButton } from './controls.js';

function hintOf({ unattended, holdOff, timezone }: Status, isWatching: boolean): string {
  if (isWatching) return 'This box airs nothing in either mode.';
  if (holdOff) return `A hold-off puts off timed alerts until ${clock(holdOff.until, timezone)}.`;
  return unattended ? 'Alerts do not wait for a person.' : 'Alerts may be held for you.';
}

export function ModeSwitch({ status, isWatching }: { status: Status; isWatching: boolean }): JSX.Element {
  const { unattended, held } = status;
  const [asking, setAsking] = useState(false);
  const attend = useOrder('Make the station attended');
  return (
    <div class="mode">
      <div class="switch" role="group" aria-label="Mode">
        <OrderButton
          pressed={!unattended}
          onPress={() => unattended && attend.run(() => post('mode', { unattended: false }))}
        >
          Attended
        </OrderButton>
        <OrderButton asks pressed={unattended} onPress={() => setAsking(!unattended)}>
          Unattended
        </OrderButton>
      </div>
      <small class="dim">{hintOf(status, isWatching)}</small>
      {asking && (
        <Confirm
          title="Leave the station unattended?"
          verb="Go unattended"
          work={() => post('mode', { unattended: true })}
          close={() => setAsking(false)}
        >
          <ul class="caution">
            <li>An alert that would count down will air at once, unless its rule keeps the countdown.</li>
            <li>An alert that needs a person to send it will not air, and will raise an alarm.</li>
            {held.length > 0 && (
              <li>What is held now keeps its countdown. If it has none, it stays held and does not air.</li>
            )}
          </ul>
        </Confirm>
      )}
    </div>
  );
}
