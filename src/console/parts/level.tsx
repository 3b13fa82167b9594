// A peak meter, and the card that shows the program's and the output's.
import type { JSX } from 'preact';
import type { Status } from '../../box/operator/messages.js';

const METER_FLOOR_DBFS = -60;
const CLIPPING_DBFS = -1;

export function LevelMeter({ name, dbfs }: { name: string; dbfs: number }): JSX.Element {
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
