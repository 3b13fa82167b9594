// Why a recording does or does not read: its spectrogram, its bursts and the findings.
import type { JSX } from 'preact';
import { useContext, useLayoutEffect, useState } from 'preact/hooks';
import {
  CHECK_COLUMNS,
  checksTally,
  type DecodedRecording,
  OUR_TOLERANCE,
  RECORDING_BYTES,
  RESULT_WORDS,
} from '../../web/answers.js';
import { upload, url } from '../api.js';
import { useTask } from '../hooks.js';
import { WhyNoOrders } from '../orders.js';
import { bound, Field, Problem } from '../parts/controls.js';
import { minutesAndSeconds } from '../time.js';

type DecodedTransmission = DecodedRecording['transmissions'][number];
type DecodedBurst = DecodedTransmission['bursts'][number];

const MEASURES: Record<string, (burst: DecodedBurst) => string | undefined> = {
  'At, s': ({ at }) => at.toFixed(2),
  'Level, dBFS': ({ levelDbfs }) => levelDbfs.toFixed(0),
  'SNR, dB': ({ snrDb }) => snrDb.toFixed(0),
  Baud: ({ baud }) => baud.toFixed(1),
  'Mark, Hz': ({ markHz }) => markHz.toFixed(1),
  'Space, Hz': ({ spaceHz }) => spaceHz.toFixed(1),
  'Twist, dB': ({ twistDb }) => twistDb.toFixed(1),
  Preamble: ({ preambleBytes }) => String(preambleBytes),
  'Pause, s': ({ pauseSeconds }) => pauseSeconds?.toFixed(2),
};

const RESULT_TAGS = { pass: 'fine', fail: 'fault', unknown: '' };

function validationText({ validation, confidence = 0 }: NonNullable<DecodedTransmission['header']>): string {
  if (validation === 'valid') return 'Two bursts match.';
  if (validation === 'unverified') return 'This is a single burst or a best guess, so it may be wrong.';
  const percent = Math.min(99.99, Math.floor(confidence * 1e4) / 100);
  return `No two bursts match, so this was rebuilt from damaged bursts, with ${percent}% confidence.`;
}

/** Every character takes one column, so that the bursts line up. */
function BurstText({ burst: { text, disagreements } }: { burst: DecodedBurst }): JSX.Element {
  const shown = text.replace(/[^ -~]/g, '·').padEnd(Math.max(-1, ...disagreements) + 1);
  return (
    <code>
      {[...shown].map((character, place) => (disagreements.includes(place) ? <mark>{character}</mark> : character))}
    </code>
  );
}

function ChecksTable({ checks }: { checks: DecodedRecording['checks'] }): JSX.Element | null {
  if (checks.length === 0) return null;
  return (
    <div class="scrolls" tabIndex={0} role="group" aria-label="Part 11 checks">
      <table class="checks">
        <caption>{checksTally(checks)}</caption>
        <tr>
          {CHECK_COLUMNS.map((name) => (
            <th scope="col">{name}</th>
          ))}
        </tr>
        {checks.map(({ result, name, measured, note, limit, paragraph }) => (
          <tr>
            <td>
              <span class={`tag ${RESULT_TAGS[result]}`}>{RESULT_WORDS[result]}</span>
            </td>
            <th scope="row">{name}</th>
            <td>
              {measured}
              {note && <p class="dim">{note}</p>}
            </td>
            <td>{limit}</td>
            <td>{paragraph}</td>
          </tr>
        ))}
      </table>
      {checks.some(({ limit }) => limit.includes('*')) && <p class="dim">{OUR_TOLERANCE}</p>}
    </div>
  );
}

function TransmissionCard({
  transmission,
  channels,
}: {
  transmission: DecodedTransmission;
  channels: number;
}): JSX.Element {
  const { at, channel, header, text, bursts, attention, voice, checks } = transmission;
  const findings = [
    ...(header?.problems ?? []).map((problem) => `Header format: ${problem}.`),
    ...transmission.findings,
  ];
  const headers = bursts.filter(({ kind }) => kind === 'header');
  const nameOf = (burst: DecodedBurst): string =>
    `${burst.kind === 'eom' ? 'EOM' : 'Header'} ${bursts.filter(({ kind }) => kind === burst.kind).indexOf(burst) + 1}`;
  const parts = [
    header && validationText(header),
    attention && `${attention.kind === 'nws' ? '1050 Hz tone' : 'Attention signal'} ${attention.seconds.toFixed(1)} s.`,
    voice && `Voice ${voice.seconds.toFixed(1)} s.`,
  ];
  return (
    <article class="card stack sheet">
      <h2>
        At {minutesAndSeconds(at)}
        {channels > 1 && `, channel ${channel}`}{' '}
        <span class={`tag ${header?.validation === 'valid' ? 'fine' : 'wait'}`}>
          {header?.validation ?? 'No header'}
        </span>
      </h2>
      {text && (
        <p class="sentence">
          {text} <span class="dim">{parts.filter(Boolean).join(' ')}</span>
        </p>
      )}
      {findings.length === 0 && checks.every(({ result }) => result !== 'fail') && (
        <p class="done">No departure from Part 11 was found.</p>
      )}
      {findings.length > 0 && (
        <ul class="caution" aria-label="Findings">
          {findings.map((finding) => (
            <li>{finding}</li>
          ))}
        </ul>
      )}
      {header && (
        <div class="scrolls" tabIndex={0} role="group" aria-label="Header bursts">
          <table class="bursts">
            {headers.map((burst) => (
              <tr>
                <th scope="row">{nameOf(burst)}</th>
                <td>
                  <BurstText burst={burst} />
                </td>
              </tr>
            ))}
            <tr>
              <th scope="row">Read as</th>
              <td>
                <code>{header.header}</code>
              </td>
            </tr>
          </table>
        </div>
      )}
      {bursts.length > 0 && (
        <div class="scrolls" tabIndex={0} role="group" aria-label="Measurements">
          <table class="measures">
            <tr>
              <th scope="col">Burst</th>
              {Object.keys(MEASURES).map((name) => (
                <th scope="col">{name}</th>
              ))}
            </tr>
            {bursts.map((burst) => (
              <tr>
                <th scope="row">{nameOf(burst)}</th>
                {Object.values(MEASURES).map((measure) => (
                  <td>{measure(burst)}</td>
                ))}
              </tr>
            ))}
          </table>
        </div>
      )}
      <ChecksTable checks={checks} />
    </article>
  );
}

function RecordingResult({ name, decoded }: { name: string; decoded: DecodedRecording }): JSX.Element {
  const { seconds, rate, channels, transmissions, omitted, hints, checks, spectrogram } = decoded;
  const count = transmissions.length + omitted;
  return (
    <>
      <section class="card stack">
        <div>
          <h2>{name}</h2>
          <p class="dim">
            {minutesAndSeconds(seconds)} at {rate} Hz, {channels === 1 ? 'mono' : `${channels} channels`}.{' '}
            {count || 'No'} EAS transmission{count === 1 ? '' : 's'}.
          </p>
        </div>
        {hints.map((hint) => (
          <p key={hint} class="caution">
            {hint}
          </p>
        ))}
        <ChecksTable checks={checks} />
        <div class="scrolls" tabIndex={0} role="group" aria-label="Spectrogram">
          <img class="spectrogram" src={spectrogram} alt="Spectrogram with bursts, tones and voice marked" />
        </div>
      </section>
      {transmissions.map((transmission) => (
        <TransmissionCard transmission={transmission} channels={channels} />
      ))}
      {omitted > 0 && <p class="dim">{omitted} more are not shown. “endec decode” lists them all.</p>}
    </>
  );
}

export function DecodePage(): JSX.Element {
  const [rate, setRate] = useState('');
  const [file, setFile] = useState<File>();
  const [decoded, setDecoded] = useState<DecodedRecording>();
  const [over, setOver] = useState(false);
  const task = useTask();
  const whyNoOrders = useContext(WhyNoOrders);

  /** A rate that was given for one file says nothing of the next. */
  function decode(next = file): void {
    if (!next || whyNoOrders) return;
    const ownRate = file && next !== file ? '' : rate;
    task.run(async () => {
      setFile(next);
      setRate(ownRate);
      setDecoded(undefined);
      if (next.size > RECORDING_BYTES) {
        throw new Error(`That file is over ${RECORDING_BYTES / 2 ** 20} MB. Use “endec decode” for it.`);
      }
      setDecoded(await upload<DecodedRecording>(url('decode', { rate: ownRate }), next));
    });
  }

  useLayoutEffect(() => {
    const listening = new AbortController();
    const onDrag = ({ type, dataTransfer }: DragEvent): void => {
      setOver(type === 'dragover');
      if (type === 'drop' && dataTransfer?.files[0]) decode(dataTransfer.files[0]);
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(type, onDrag, { signal: listening.signal });
    }
    return () => listening.abort();
  });

  function onChoice({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    decode(currentTarget.files?.[0]);
    // So that the same file can be chosen again.
    currentTarget.value = '';
  }

  return (
    <div class="stack">
      <h1>Decode</h1>
      <section class={`drop ${over ? 'over' : ''}`}>
        <div>
          <h2 aria-live="polite">{task.busy ? `Decoding ${file?.name}…` : 'Drop a recording here'}</h2>
          <p class="dim">{whyNoOrders ?? 'WAV, MP3 and most other formats. It is only examined, and cannot air.'}</p>
        </div>
        <Field label="Sample rate, Hz">
          <input
            {...bound(rate, setRate)}
            inputMode="numeric"
            placeholder="As labeled"
            readOnly={task.busy}
            onChange={() => decode()}
          />
        </Field>
        <label class="button">
          Choose a file{' '}
          <input
            type="file"
            class="unseen"
            disabled={whyNoOrders !== undefined}
            onClick={(event) => task.busy && event.preventDefault()}
            onChange={onChoice}
          />
        </label>
      </section>
      <Problem text={task.error} />
      {file && decoded && <RecordingResult name={file.name} decoded={decoded} />}
    </div>
  );
}
