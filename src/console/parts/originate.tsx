// The last step of sending an alert of our own. One opening of the dialog is one intention, and gives one order:
//  1. Its retries share a `requestId`.
//  2. The box refuses it if someone has sent the same since it was opened, as from another tab.
//  3. If the same was sent before it was opened, it says so, and sends another.
//  4. The box refuses it if it would no longer send what was first shown, as after a reload of station.yaml.
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Draft, Preview, Status } from '../../box/operator/messages.js';
import type { RecentAlert } from '../../web/answers.js';
import { post, url } from '../api.js';
import { type Fetched, useFetched } from '../hooks.js';
import { useConfigVersion } from '../live-status.js';
import { newRequestId } from '../orders.js';
import { clock } from '../time.js';
import { FATES } from './alert-row.js';
import { Confirm } from './confirm.js';
import { bound, Field, Problem } from './controls.js';
import { type MessagePreview, PreviewFault, MessageAudio, scriptFields, type TypedScript } from './message-audio.js';

const MINUTE_MS = 60_000;

export interface Outgoing {
  name: string;
  draft: Draft & { event: string };
  /** Absent for header and EOM alone. */
  script?: TypedScript;
  /** What the message is, to be read over. */
  words?: string;
  agency?: string;
}

/** A header holds the minute in which it is sent, so it is asked for again each minute, and after a reload. */
export function usePreview(draft: Draft | undefined, { time }: Status): Fetched<Preview> {
  const version = Math.floor(Date.parse(time) / MINUTE_MS) + useConfigVersion();
  return useFetched<Preview>(draft && url('preview', { ...draft }), { version });
}

export function PreviewText({ preview }: { preview?: Preview }): JSX.Element | null {
  if (!preview) return null;
  return (
    <>
      <p class="sentence">{preview.text}</p>
      <code class="dim">{preview.header}</code>
      {preview.caution && <p class="caution">{preview.caution}</p>}
    </>
  );
}

/** The latest of our own for the same event and places. */
function likeAlert(recent: RecentAlert[], preview?: Preview): RecentAlert | undefined {
  const substanceOf = (header = ''): string => header.split('+')[0].split('-').slice(2).sort().join();
  return recent.find(({ origin, header }) => origin && substanceOf(header) === substanceOf(preview?.header));
}

interface OriginateDialogProps {
  outgoing: Outgoing;
  status: Status;
  recent: RecentAlert[];
  close: () => void;
}

export function OriginateDialog({ outgoing, status, recent, close }: OriginateDialogProps): JSX.Element {
  const { name, draft, script, words } = outgoing;
  const [intention] = useState(() => ({ requestId: newRequestId(), unlessSentSince: status.time }));
  const [confirm, setConfirm] = useState('');
  const [agency, setAgency] = useState(outgoing.agency ?? '');
  const [audio, setAudio] = useState<MessagePreview>();
  const { value: preview, error } = usePreview(draft, status);
  const digest = useRef<string>();
  digest.current ??= preview?.digest;
  const hasChanged = preview !== undefined && preview.digest !== digest.current;
  const isUnusable = audio !== undefined && 'error' in audio && audio.isRefused;
  const isAuthorized = !preview?.live || (confirm.trim().toUpperCase() === draft.event && agency.trim() !== '');
  const like = likeAlert(recent, preview);
  const isOvertaken = like !== undefined && like.time > intention.unlessSentSince;
  const mustWait = !isOvertaken && like?.header === preview?.header && like?.fate.status !== 'logged' && Boolean(like);

  async function send(): Promise<void> {
    const authority = preview?.live ? { confirm: draft.event, agency } : {};
    const message = await scriptFields(script ?? {});
    await post('alerts', { ...message, ...draft, ...authority, ...intention, digest: digest.current });
  }

  function sequel(): string {
    if (isOvertaken) return 'That was after you began, so yours will not be sent.';
    const seconds = Math.ceil((MINUTE_MS - (Date.parse(status.time) % MINUTE_MS)) / 1000);
    return mustWait ? `Another can go in the next minute, in ${seconds} s.` : 'This sends another.';
  }

  const notices = (
    <>
      <Problem
        text={hasChanged ? 'This message has been changed since you opened it. Cancel, and review it again.' : error}
      />
      <PreviewFault audio={audio} />
      {!status.outputUp && <p class="caution">The output is down. This will wait, and air when it is back.</p>}
      {like && (
        <p class="caution">
          The same alert was ordered at {clock(like.time, status.timezone)} ({like.origin}):{' '}
          {FATES[like.fate.status][1].toLowerCase()}. {sequel()}
        </p>
      )}
      {!isAuthorized && <p class="dim">To send it, name the agency and type {draft.event}, under the message.</p>}
    </>
  );

  return (
    <Confirm
      title={`Send a ${name}?`.replace(/ a (?=[AEIO])/, ' an ')}
      verb={preview?.live ? 'Send live alert' : 'Send now'}
      kind={preview?.live ? 'danger' : 'primary'}
      ready={preview !== undefined && isAuthorized && !isUnusable && !mustWait && !hasChanged}
      notices={notices}
      work={send}
      close={close}
    >
      <PreviewText preview={preview} />
      <p class="words dim" tabIndex={script && 0}>
        {words ?? 'Header and EOM only, with no message.'}
      </p>
      {script && <MessageAudio script={script} heard={setAudio} />}
      {preview?.live && (
        <>
          <p class="caution">This is a live code. The public and other stations will act on it.</p>
          <Field label="Authorizing agency">
            <input {...bound(agency, setAgency)} />
          </Field>
          <Field label={`Type ${draft.event} to confirm`}>
            <input {...bound(confirm, setConfirm)} autocomplete="off" autocapitalize="characters" spellcheck={false} />
          </Field>
        </>
      )}
    </Confirm>
  );
}
