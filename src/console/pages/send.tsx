// Alerts of our own: the weekly test, the saved messages, and a form for anything else.
import type { JSX } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { Choices, MessageChoice } from '../../web/answers.js';
import { WhyNoOrders } from '../orders.js';
import { Compose } from '../parts/compose.js';
import { OrderButton } from '../parts/controls.js';
import { OriginateDialog, type Outgoing } from '../parts/originate.js';
import type { PageProps } from '../live-status.js';

const WEEKLY_TEST: Outgoing = { name: 'Required Weekly Test', draft: { event: 'RWT' } };

function outgoingOf({ name: message, event, say, audio, agency }: MessageChoice, { events }: Choices): Outgoing {
  const name = events.find(({ code }) => code === event)?.name ?? event;
  const words = say ? `It says: ${say}` : audio && `With the audio of ${audio}.`;
  return { name, draft: { event, message }, script: words ? { message } : undefined, words, agency };
}

function SavedMessages({ choices, review }: { choices: Choices; review: (outgoing: Outgoing) => void }): JSX.Element {
  return (
    <section class="card stack" aria-label="Saved messages">
      <h2>Saved messages</h2>
      {choices.messages.map((saved) => {
        const outgoing = outgoingOf(saved, choices);
        const isLive = choices.events.some(({ code, live }) => code === saved.event && live);
        return (
          <div key={saved.name} class="ready-made">
            <div>
              <h3>
                {saved.name} {isLive && <span class="tag live">Live code</span>}
              </h3>
              <p class="dim">
                {outgoing.name} for {saved.places.map(({ name }) => name).join('; ')}.
              </p>
            </div>
            <OrderButton asks label={`Review and send ${saved.name}`} onPress={() => review(outgoing)}>
              Review and send
            </OrderButton>
          </div>
        );
      })}
    </section>
  );
}

export function SendPage({ choices, status, recent, connected }: PageProps): JSX.Element {
  const [outgoing, setOutgoing] = useState<Outgoing>();
  const whyNoOrders = useContext(WhyNoOrders);
  return (
    <div class="stack">
      <h1>Send</h1>
      {connected && whyNoOrders && <p class="caution">{whyNoOrders}</p>}
      <section class="card ready-made">
        <div>
          <h2>Required Weekly Test</h2>
          <p class="dim">Header and EOM for {choices.area[0].name}.</p>
        </div>
        <OrderButton asks kind="primary" onPress={() => setOutgoing(WEEKLY_TEST)}>
          Send weekly test
        </OrderButton>
      </section>
      {choices.messages.length > 0 && <SavedMessages choices={choices} review={setOutgoing} />}
      <Compose choices={choices} status={status} review={setOutgoing} />
      {outgoing && (
        <OriginateDialog outgoing={outgoing} status={status} recent={recent} close={() => setOutgoing(undefined)} />
      )}
    </div>
  );
}
