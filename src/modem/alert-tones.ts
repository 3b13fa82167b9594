// The tones of an alert, each alone and as loud as it is in the alert (§11.32(a)(4), (a)(9)(iii)).
import { ATTENTION_HZ, MARK_HZ, SPACE_HZ } from './signal.js';

export interface AlertTone {
  name: string;
  hz: number;
  levelDbfs: number;
}

export function alertTones(levelDbfs: number): AlertTone[] {
  const attention = Object.values(ATTENTION_HZ).flatMap((together) =>
    together.map((hz) => ({ name: String(hz), hz, levelDbfs: levelDbfs - 20 * Math.log10(together.length) })),
  );
  return [{ name: 'mark', hz: MARK_HZ, levelDbfs }, { name: 'space', hz: SPACE_HZ, levelDbfs }, ...attention];
}
