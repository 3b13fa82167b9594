// The meters of the program and the output, and each input's lamps (§11.33(a)(5)), level, waterfall and speaker
// (§11.33(a)(7)).
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { InputStatus, Status } from '../../box/operator/messages.js';
import { SPECTRUM_BANDS } from '../../web/answers.js';
import { meters } from '../live-status.js';
import { listen } from '../sound.js';
import { dayAndTime } from '../time.js';
import { Button } from './controls.js';

const METER_FLOOR_DBFS = -60;
const CLIPPING_DBFS = -1;
const METER_FALL_DB = 2;
/** At ten columns a second, half a minute. */
const COLUMNS = 300;
const DARKEST_DBFS = -80;
const BRIGHTEST_DBFS = -10;
const SHADES = [
  [11, 15, 21],
  [20, 42, 72],
  [28, 104, 132],
  [98, 196, 178],
  [250, 246, 204],
];

function shade(dbfs: number): number[] {
  const brightness = (dbfs - DARKEST_DBFS) / (BRIGHTEST_DBFS - DARKEST_DBFS);
  const place = Math.min(0.999, Math.max(0, brightness)) * (SHADES.length - 1);
  const [from, to] = SHADES.slice(Math.floor(place));
  return [...from.map((value, index) => value + (to[index] - value) * (place % 1)), 255];
}

/** Kept for each input while other pages are showing, so that Live opens on the last half minute. */
const histories = new Map<string, HTMLCanvasElement>();

meters.listen((readings) => {
  for (const { input, spectrum } of readings) {
    const history =
      histories.get(input) ??
      Object.assign(document.createElement('canvas'), { width: COLUMNS, height: SPECTRUM_BANDS });
    histories.set(input, history);
    const pen = history.getContext('2d');
    pen?.drawImage(history, -1, 0);
    const column = Uint8ClampedArray.from([...spectrum].reverse().flatMap(shade));
    pen?.putImageData(new ImageData(column, 1), COLUMNS - 1, 0);
  }
});

function LevelMeter({ name, dbfs }: { name: string; dbfs: number }): JSX.Element {
  const level = Math.round(Math.min(0, Math.max(METER_FLOOR_DBFS, dbfs)));
  const clipping = level > CLIPPING_DBFS;
  const levelText = level > METER_FLOOR_DBFS ? `−${-level} dBFS` : 'Silent';
  return (
    <div class="level">
      <div
        class="meter"
        role="meter"
        aria-label={`Level of ${name}`}
        aria-valuemin={METER_FLOOR_DBFS}
        aria-valuemax={0}
        aria-valuenow={level}
      >
        <div class={clipping ? 'clipping' : ''} style={{ width: `${100 * (1 - level / METER_FLOOR_DBFS)}%` }} />
      </div>
      <span>{clipping ? 'Clipping' : levelText}</span>
    </div>
  );
}

export function AirLevels({ status: { programmeDbfs, outputDbfs } }: { status: Status }): JSX.Element | null {
  if (outputDbfs === undefined) return null;
  return (
    <article class="card air-levels" aria-label="Air">
      {programmeDbfs !== undefined && (
        <>
          <h3>Program</h3>
          <LevelMeter name="the program" dbfs={programmeDbfs} />
        </>
      )}
      <h3>Output</h3>
      <LevelMeter name="the output" dbfs={outputDbfs} />
    </article>
  );
}

function SignalMeters({ name, up }: { name: string; up: boolean }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [peakDbfs, setPeakDbfs] = useState(-Infinity);
  useEffect(
    () =>
      meters.listen((readings) => {
        const history = histories.get(name);
        if (history) canvas.current?.getContext('2d')?.drawImage(history, 0, 0);
        const reading = readings.find(({ input }) => input === name)?.levelDbfs ?? -Infinity;
        setPeakDbfs((last) => Math.max(reading, last - METER_FALL_DB));
      }),
    [name],
  );

  return (
    <>
      <div class="waterfall">
        <canvas
          ref={canvas}
          width={COLUMNS}
          height={SPECTRUM_BANDS}
          role="img"
          aria-label={`Spectrum of ${name} over the last 30 seconds`}
        />
        <div class="scale" aria-hidden="true">
          <span>3 kHz</span>
          <span>2</span>
          <span>1</span>
        </div>
        {!up && <strong class="down">Input down</strong>}
      </div>
      <LevelMeter name={name} dbfs={up ? peakDbfs : -Infinity} />
    </>
  );
}

/** A lit lamp is filled and an unlit one hollow, so that neither depends on its color. */
export function Lamp({
  name,
  lit,
  kind = 'good',
}: {
  name: string;
  lit: boolean;
  kind?: 'busy' | 'good';
}): JSX.Element {
  return (
    <span class={`lamp ${lit ? `lit ${kind}` : ''}`} role="img" aria-label={`${name}: ${lit ? 'on' : 'off'}`}>
      {name}
    </span>
  );
}

export function lastTest(time: string | undefined, timezone: string): string {
  return time ? `Last test ${dayAndTime(time, timezone)}` : 'No test received yet';
}

interface InputCardProps {
  input: InputStatus;
  timezone: string;
  listening: boolean;
  setListening: (on: boolean) => void;
}

export function InputCard({ input, timezone, listening, setListening }: InputCardProps): JSX.Element {
  useEffect(() => {
    if (!listening) return;
    const stop = new AbortController();
    const ended = (): void => {
      if (!stop.signal.aborted) setListening(false);
    };
    listen(input.name, stop.signal).then(ended, ended);
    return () => stop.abort();
  }, [listening]);

  return (
    <article class="card input" aria-label={`Input ${input.name}`}>
      <header>
        <h3>{input.name}</h3>
        <Lamp name="Audio" lit={input.audio} />
        <Lamp name="Header" lit={input.header} kind="busy" />
        <Lamp name="Tone" lit={input.tone} kind="busy" />
      </header>
      <SignalMeters name={input.name} up={input.up} />
      <footer>
        <span class="dim">
          {input.airMonitor && 'Air monitor. '}
          {lastTest(input.lastTest, timezone)}
        </span>
        <Button pressed={listening} label={`Listen to ${input.name}`} onPress={() => setListening(!listening)}>
          {listening ? 'Stop listening' : 'Listen'}
        </Button>
      </footer>
    </article>
  );
}
