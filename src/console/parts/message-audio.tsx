// The message of an alert of our own, as the box would air it: its length, and a player.
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { CAUTION_HEADER } from '../../web/answers.js';
import { ApiError, postForFile, sentenceOf } from '../api.js';
import { wavRate, WAV_HEADER_BYTES } from '../sound.js';
import { minutesAndSeconds } from '../time.js';
import { OrderButton, Problem } from './controls.js';

/** Words, a file, or the name of a saved message. */
export interface TypedScript {
  say?: string;
  file?: File;
  message?: string;
}

export type MessagePreview =
  { source: string; seconds: number; caution: string } | { error: string; isRefused: boolean };

function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).split(',').slice(1).pop() ?? '');
    reader.onerror = () => reject(new Error(`${file.name} could not be read. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

/** As the API takes it. */
export async function scriptFields({ say, file, message }: TypedScript): Promise<object> {
  return { say, message, audio: file && (await base64Of(file)) };
}

async function hear(script: TypedScript): Promise<MessagePreview> {
  try {
    const { file: wav, headers } = await postForFile('preview/audio', await scriptFields(script));
    const rate = wavRate(await wav.slice(0, WAV_HEADER_BYTES).arrayBuffer());
    const caution = decodeURIComponent(headers.get(CAUTION_HEADER) ?? '');
    return { source: URL.createObjectURL(wav), seconds: (wav.size - WAV_HEADER_BYTES) / 2 / rate, caution };
  } catch (error) {
    return { error: sentenceOf(error), isRefused: error instanceof ApiError && error.status === 400 };
  }
}

export function PreviewFault({ audio }: { audio?: MessagePreview }): JSX.Element | null {
  if (audio && 'error' in audio) return <Problem text={audio.error} />;
  return audio?.caution ? <p class="caution">{audio.caution}</p> : null;
}

interface MessageAudioProps {
  script: TypedScript;
  /** Given this, it is made at once, and not at the press of a button, and the caller shows what is wrong with it. */
  heard?: (audio: MessagePreview) => void;
}

export function MessageAudio({ script, heard }: MessageAudioProps): JSX.Element {
  const [isWanted, setWanted] = useState(heard !== undefined);
  const [audio, setAudio] = useState<MessagePreview>();

  useEffect(() => () => setWanted(false), [script.say, script.file]);
  useEffect(() => {
    setAudio(undefined);
    if (!isWanted) return;
    let isShown = true;
    const made = hear(script);
    void made.then((result) => {
      if (!isShown) return;
      setAudio(result);
      heard?.(result);
    });
    return () => {
      isShown = false;
      void made.then((result) => 'source' in result && URL.revokeObjectURL(result.source));
    };
  }, [isWanted]);

  return (
    <div class="message-audio">
      {!isWanted && (
        <OrderButton asks onPress={() => setWanted(true)}>
          Hear the message
        </OrderButton>
      )}
      {isWanted && !audio && <span class="dim">Preparing the message…</span>}
      {audio && 'source' in audio && (
        <>
          <audio controls autoplay={!heard} src={audio.source} aria-label="The message as it will air" />
          <span>It lasts {minutesAndSeconds(audio.seconds)}.</span>
        </>
      )}
      {!heard && <PreviewFault audio={audio} />}
    </div>
  );
}
