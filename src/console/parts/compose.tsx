// The form for an alert of our own, beside what it would air.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Status } from '../../box/operator/messages.js';
import type { Place } from '../../same/places.js';
import { type Choices, MESSAGE_BYTES } from '../../web/answers.js';
import { keptInTab, useShared } from '../shared-value.js';
import { bound, Button, Field, OrderButton, Problem } from './controls.js';
import { MessageAudio } from './message-audio.js';
import { type Outgoing, PreviewText, usePreview } from './originate.js';
import { PlacePicker } from './places.js';

const DURATIONS = ['15m', '30m', '45m', '1h', '1h30', '2h', '3h', '4h', '5h', '6h'];
const MESSAGES = [
  ['none', 'None'],
  ['say', 'Spoken text'],
  ['file', 'Audio file'],
] as const;
/** About two minutes of speech. */
const MOST_CHARACTERS = 1800;

interface TypedDraft {
  event: string;
  originator: string;
  duration: string;
  /** Absent until they are changed: the county of license. */
  places?: Place[];
  message: 'none' | 'say' | 'file';
  say: string;
  file?: File;
}

const BLANK: TypedDraft = { event: 'DMO', originator: 'EAS', duration: '15m', message: 'none', say: '' };

/** It outlasts a visit to another page, and a reload but for its file. */
const typedDraft = keptInTab('draft', BLANK, (draft) => ({ ...draft, file: undefined }));

export function clearDraft(): void {
  typedDraft.change(() => BLANK);
}

const inWords = (duration: string): string =>
  duration.replace(/h(\d*)/, (_, minutes) => ` h ${minutes && `${minutes}m`}`).replace('m', ' min');
const edit = (changes: Partial<TypedDraft>): void => typedDraft.change((draft) => ({ ...draft, ...changes }));

function faultOf({ message, say, file }: TypedDraft): string | undefined {
  const excess = message === 'say' ? say.trim().length - MOST_CHARACTERS : 0;
  if (excess > 0) return `The text is over the limit of 1,800 characters. Take out ${excess}.`;
  if (message !== 'file' || !file) return undefined;
  if (file.size === 0) return `${file.name} is empty.`;
  return file.size > MESSAGE_BYTES
    ? `${file.name} is over ${MESSAGE_BYTES / 2 ** 20} MB. Save it as mono or MP3.`
    : undefined;
}

function lackOf({ event, places, message, say, file }: TypedDraft, unadded: string): string | undefined {
  if (unadded) return `“${unadded}” is not among the counties yet. Add it, or clear it.`;
  if (places?.length === 0) return 'Add a county.';
  if (event === 'RMT' && message === 'none') return 'A monthly test needs its script, spoken or from a file.';
  if (message === 'say' && !say.trim()) return 'Type the text to be spoken.';
  return message === 'file' && !file ? 'Choose an audio file.' : undefined;
}

function messageOf({ message, say, file }: TypedDraft): Pick<Outgoing, 'script' | 'words'> {
  if (message === 'say' && say.trim()) return { script: { say: say.trim() }, words: `It says: ${say}` };
  return message === 'file' && file ? { script: { file }, words: `With the audio of ${file.name}.` } : {};
}

function EventOptions({ events }: Pick<Choices, 'events'>): JSX.Element {
  const sendable = events.filter(({ sendable }) => sendable).sort((a, b) => a.name.localeCompare(b.name));
  const allowed = sendable.filter(({ inPlan }) => inPlan !== false);
  const groups = {
    Tests: allowed.filter(({ live }) => !live),
    'Live codes': allowed.filter(({ live }) => live),
    'Not allowed by the state plan': sendable.filter(({ inPlan }) => inPlan === false),
  };
  const offered = Object.entries(groups).filter(([, group]) => group.length > 0);
  return (
    <>
      {offered.map(([label, group]) => (
        <optgroup label={label}>
          {group.map(({ code, name }) => (
            <option value={code}>{`${name} (${code})`}</option>
          ))}
        </optgroup>
      ))}
    </>
  );
}

function MessageField({ draft: { message, say, file } }: { draft: TypedDraft }): JSX.Element {
  function choose({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    if (currentTarget.files?.[0]) edit({ file: currentTarget.files[0] });
    // So that the same file can be chosen again.
    currentTarget.value = '';
  }

  return (
    <div class="field">
      <span>Message</span>
      <div class="switch" role="group" aria-label="Message">
        {MESSAGES.map(([kind, name]) => (
          <Button pressed={message === kind} onPress={() => edit({ message: kind })}>
            {name}
          </Button>
        ))}
      </div>
      {message === 'say' && (
        <>
          <textarea {...bound(say, (say) => edit({ say }))} aria-label="Text to speak" rows={4} />
          <small>{say.trim().length.toLocaleString('en-US')} of 1,800 characters</small>
        </>
      )}
      <div class="buttons" hidden={message !== 'file'}>
        <label class="button">
          Choose a file <input type="file" class="unseen" aria-label="Message audio" onChange={choose} />
        </label>
        <span class="dim">{file?.name ?? 'None is chosen.'}</span>
      </div>
    </div>
  );
}

interface ComposeProps {
  choices: Choices;
  status: Status;
  review: (outgoing: Outgoing) => void;
}

export function Compose({ choices, status, review }: ComposeProps): JSX.Element {
  const typed = useShared(typedDraft);
  const [unadded, setUnadded] = useState('');
  const licensed = choices.area.slice(0, 1);
  const { event, originator, duration, places = licensed } = typed;
  const draft = { event, originator, duration, locations: places.map(({ code }) => code) };
  const preview = usePreview(places.length > 0 ? draft : undefined, status);
  const fault = faultOf(typed);
  const lack = lackOf(typed, unadded);
  const message = messageOf(typed);
  const name = choices.events.find(({ code }) => code === event)?.name ?? event;

  function chooseEvent(code: string): void {
    // Other stations have an hour to relay a monthly test.
    const needsLonger = code === 'RMT' && duration === DURATIONS[0];
    edit({ event: code, duration: needsLonger ? '1h' : duration });
  }

  return (
    <section class="card compose" aria-label="Another alert">
      <div class="stack">
        <header class="heading">
          <h2>Another alert</h2>
          <OrderButton kind="quiet" onPress={clearDraft}>
            Clear the form
          </OrderButton>
        </header>
        <Field label="Event">
          <select {...bound(event, chooseEvent)}>
            <EventOptions events={choices.events} />
          </select>
        </Field>
        <PlacePicker
          chosen={places}
          area={choices.area}
          change={(next) => edit({ places: next(typedDraft.value.places ?? licensed) })}
          setUnadded={setUnadded}
        />
        <div class="fields">
          <Field label="Duration">
            <select {...bound(duration, (duration) => edit({ duration }))}>
              {DURATIONS.map((value) => (
                <option value={value}>{inWords(value)}</option>
              ))}
            </select>
          </Field>
          <Field label="Originator">
            <select {...bound(originator, (originator) => edit({ originator }))}>
              {choices.originators.map(({ code, name }) => (
                <option value={code}>{name}</option>
              ))}
            </select>
          </Field>
        </div>
        <MessageField draft={typed} />
      </div>
      <div class="stack preview">
        <h3>What will air {preview.value?.live && <span class="tag live">Live code</span>}</h3>
        <PreviewText preview={preview.value} />
        <Problem text={preview.error || fault} />
        {message.script && !fault && <MessageAudio script={message.script} />}
        {lack && <p class="dim">{lack}</p>}
        <OrderButton
          asks
          kind="primary"
          disabled={!preview.value || Boolean(lack ?? fault)}
          onPress={() => review({ name, draft, ...message })}
        >
          Review and send
        </OrderButton>
      </div>
    </section>
  );
}
