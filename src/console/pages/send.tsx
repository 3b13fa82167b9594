// Alerts of our own: the weekly test, and a form for anything else.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Preview, Receipt } from '../../box/operator/messages.js';
import { type Choices, MESSAGE_BYTES } from '../../web/answers.js';
import { sentenceOf, url } from '../api.js';
import { useFetched } from '../hooks.js';
import { bound, Button, Field, Problem } from '../parts/controls.js';
import { OriginateDialog, type Outgoing, PreviewText } from '../parts/originate.js';
import { PlacePicker } from '../parts/places.js';
import type { PageProps } from './page-props.js';

const DURATIONS = ['15m', '30m', '45m', '1h', '1h30', '2h', '3h', '4h', '5h', '6h'];
const MESSAGES = { none: 'None', say: 'Spoken text', file: 'Audio file' };
const WEEKLY_TEST: Outgoing = { name: 'Required Weekly Test', draft: { event: 'RWT' } };

const inWords = (duration: string): string =>
  duration.replace(/h(\d*)/, (_, minutes) => ` h ${minutes && `${minutes}m`}`).replace('m', ' min');

function sizeProblem(file?: File): string | undefined {
  if (!file || file.size <= MESSAGE_BYTES) return undefined;
  return `${file.name} is over ${MESSAGE_BYTES / 2 ** 20} MB. Save it as mono or MP3.`;
}

function Events({ label, events }: { label: string; events: Choices['events'] }): JSX.Element {
  return (
    <optgroup label={label}>
      {[...events]
        .sort((a, b) => a.name.localeCompare(b.name))
        .map(({ code, name }) => (
          <option value={code}>{`${name} (${code})`}</option>
        ))}
    </optgroup>
  );
}

function Compose({ choices, review }: { choices: Choices; review: (outgoing: Outgoing) => void }): JSX.Element {
  const [event, setEvent] = useState('DMO');
  const [originator, setOriginator] = useState('EAS');
  const [duration, setDuration] = useState(DURATIONS[0]);
  const [places, setPlaces] = useState(choices.area.slice(0, 1));
  const [message, setMessage] = useState('none');
  const [say, setSay] = useState('');
  const [file, setFile] = useState<File>();

  const draft = { event, originator, duration, locations: places.map(({ code }) => code) };
  const preview = useFetched<Preview>(places.length > 0 ? url('preview', draft) : undefined);
  const sendable = choices.events.filter(({ sendable }) => sendable);
  const lacking = whatIsLacking();
  const tooLarge = message === 'file' ? sizeProblem(file) : undefined;
  const outgoing = {
    name: sendable.find(({ code }) => code === event)?.name ?? event,
    draft,
    say: message === 'say' ? say : undefined,
    file: message === 'file' ? file : undefined,
  };

  function whatIsLacking(): string | undefined {
    if (places.length === 0) return 'Add a county.';
    if (event === 'RMT' && message === 'none') return 'A monthly test needs its script, spoken or from a file.';
    if (message === 'say' && !say.trim()) return 'Type the text to be spoken.';
    if (message === 'file' && !file) return 'Choose an audio file.';
    return undefined;
  }

  function chooseEvent(code: string): void {
    setEvent(code);
    // Other stations have an hour to relay a monthly test.
    if (code === 'RMT' && duration === DURATIONS[0]) setDuration('1h');
  }

  return (
    <section class="card compose" aria-label="Another alert">
      <div class="stack">
        <h2>Another alert</h2>
        <Field label="Event">
          <select {...bound(event, chooseEvent)}>
            <Events label="Tests" events={sendable.filter(({ live }) => !live)} />
            <Events label="Live codes" events={sendable.filter(({ live }) => live)} />
          </select>
        </Field>
        <PlacePicker chosen={places} area={choices.area} setChosen={setPlaces} />
        <div class="fields">
          <Field label="Duration">
            <select {...bound(duration, setDuration)}>
              {DURATIONS.map((value) => (
                <option value={value}>{inWords(value)}</option>
              ))}
            </select>
          </Field>
          <Field label="Originator">
            <select {...bound(originator, setOriginator)}>
              {choices.originators.map(({ code, name }) => (
                <option value={code}>{name}</option>
              ))}
            </select>
          </Field>
        </div>
        <div class="field">
          <span>Message</span>
          <div class="switch" role="group" aria-label="Message">
            {Object.entries(MESSAGES).map(([kind, name]) => (
              <Button pressed={message === kind} onPress={() => setMessage(kind)}>
                {name}
              </Button>
            ))}
          </div>
          {message === 'say' && (
            <textarea {...bound(say, setSay)} aria-label="Text to speak" rows={4} maxLength={1800} />
          )}
          <input
            type="file"
            hidden={message !== 'file'}
            aria-label="Message audio"
            onChange={({ currentTarget }) => setFile(currentTarget.files?.[0])}
          />
        </div>
      </div>
      <div class="stack preview">
        <h3>What will air {preview.value?.live && <span class="tag live">Live code</span>}</h3>
        <PreviewText preview={preview.value} />
        <Problem text={preview.error || tooLarge} />
        {lacking && <p class="dim">{lacking}</p>}
        <Button
          kind="primary"
          disabled={!preview.value || Boolean(lacking || tooLarge)}
          onPress={() => review(outgoing)}
        >
          Review and send
        </Button>
      </div>
    </section>
  );
}

export function SendPage({ choices, connected }: PageProps): JSX.Element {
  const [outgoing, setOutgoing] = useState<Outgoing>();
  const [receipt, setReceipt] = useState<Receipt>();

  function review(next: Outgoing): void {
    setReceipt(undefined);
    setOutgoing(next);
  }

  return (
    <div class="stack" inert={!connected}>
      <h1>Send</h1>
      {receipt && (
        <p class="done" role="status">
          {sentenceOf(receipt.message)}
        </p>
      )}
      <section class="card weekly">
        <div>
          <h2>Required Weekly Test</h2>
          <p class="dim">Header and EOM for {choices.area[0].name}.</p>
        </div>
        <Button kind="primary" onPress={() => review(WEEKLY_TEST)}>
          Send weekly test
        </Button>
      </section>
      <Compose choices={choices} review={review} />
      {outgoing && <OriginateDialog outgoing={outgoing} sent={setReceipt} close={() => setOutgoing(undefined)} />}
    </div>
  );
}
