// What the console plays: its chime, and an input as it is heard.
import { useEffect, useRef, useState } from 'preact/hooks';
import { url } from './api.js';

/** Well clear of the attention signal and the SAME tones, which nothing may imitate (§11.45). */
const CHIME_HZ = [523, 659, 523, 659];
const NOTE_SECONDS = 0.22;
export const WAV_HEADER_BYTES = 44;
const WAV_RATE_OFFSET = 24;
const CUSHION_SECONDS = 0.25;
const LONGEST_LAG_SECONDS = 1.5;

const context = new AudioContext();
// A browser stays mute until someone has touched the page.
for (const touch of ['click', 'keydown']) addEventListener(touch, () => void context.resume());

export function useSoundAllowed(): boolean {
  const [allowed, setAllowed] = useState(true);
  useEffect(() => {
    const update = (): void => setAllowed(context.state === 'running');
    const timer = setTimeout(update, 1000);
    context.addEventListener('statechange', update);
    return () => {
      clearTimeout(timer);
      context.removeEventListener('statechange', update);
    };
  }, []);
  return allowed;
}

/** Chimes at once whenever `causes` gains one, and then every so often while there are any. */
export function useChime(causes: string[], everyMs: number): void {
  const known = useRef<string[]>([]);
  useEffect(() => {
    if (causes.some((cause) => !known.current.includes(cause))) chime();
    known.current = causes;
    if (causes.length === 0) return;
    const timer = setInterval(chime, everyMs);
    return () => clearInterval(timer);
  }, [causes.join()]);
}

export function chime(): void {
  if (context.state !== 'running') return;
  CHIME_HZ.forEach((frequency, index) => {
    const start = context.currentTime + index * NOTE_SECONDS;
    const note = new OscillatorNode(context, { frequency });
    const fade = new GainNode(context, { gain: 0 });
    fade.gain.setTargetAtTime(0.3, start, 0.005).setTargetAtTime(0, start + 0.03, 0.12);
    note.connect(fade).connect(context.destination);
    note.start(start);
    note.stop(start + 1);
  });
}

export function wavRate(header: ArrayBuffer): number {
  return new DataView(header).getUint32(WAV_RATE_OFFSET, true);
}

/** Plays an input until `signal` aborts or the stream ends. An audio element would lag by many seconds. */
export async function listen(input: string, signal: AbortSignal): Promise<void> {
  const response = await fetch(url(`inputs/${encodeURIComponent(input)}/audio`), { signal });
  if (!response.ok || !response.body) return;
  const reader = response.body.getReader();
  let bytes = new Uint8Array();
  let rate = 0;
  let nextStart = 0;
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const joined = new Uint8Array(bytes.length + piece.value.length);
    joined.set(bytes);
    joined.set(piece.value, bytes.length);
    bytes = joined;
    if (rate === 0 && bytes.length >= WAV_HEADER_BYTES) {
      rate = wavRate(bytes.buffer);
      bytes = bytes.slice(WAV_HEADER_BYTES);
    }
    const samples = new Int16Array(bytes.buffer, 0, bytes.length >> 1);
    if (rate === 0 || samples.length < rate / 10) continue;
    bytes = bytes.slice(samples.byteLength);
    if (nextStart > context.currentTime + LONGEST_LAG_SECONDS) continue;
    if (nextStart < context.currentTime) nextStart = context.currentTime + CUSHION_SECONDS;
    nextStart += play(samples, rate, nextStart);
  }
}

function play(samples: Int16Array, sampleRate: number, start: number): number {
  const buffer = new AudioBuffer({ length: samples.length, sampleRate });
  buffer.copyToChannel(
    Float32Array.from(samples, (sample) => sample / 32768),
    0,
  );
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(context.destination);
  source.start(start);
  return buffer.duration;
}
