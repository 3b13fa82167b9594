// Fits speech into a time limit (ECIG 3.5.4) so that the instruction is heard. Each step is taken only if the one
// before was not enough:
//  1. Speak faster.
//  2. Leave out the description's last sentences.
//  3. Leave out the end of the opening, which can list 31 places.
//  4. Leave out the instruction's last sentences. The description then keeps its first, to say what has happened.
import type { ScriptPart } from '../same/script.js';

export const MAX_SPEED = 1.2;
export const PAUSE_SECONDS = 1;
/** Enough to name the event and its first places. */
const LEAST_OPENING_SECONDS = 30;
const GIVING_WAY: [ScriptPart['role'], leastSeconds: number][] = [
  ['description', 0],
  ['opening', LEAST_OPENING_SECONDS],
  ['instruction', 0],
];

export interface Passage {
  role: ScriptPart['role'];
  seconds: number;
}

interface Fit<T> {
  /** In order. `pause` stands where some were left out. */
  kept: (T | 'pause')[];
  speed: number;
  shortened: ScriptPart['role'][];
}

const total = (passages: Passage[]): number => passages.reduce((sum, { seconds }) => sum + seconds, 0);

function fitKeeping<T extends Passage>(leastDescription: number, passages: T[], maxSeconds: number): Fit<T> {
  const dropped = new Set<T>();
  const shortened = new Set<Passage['role']>();
  const left = (): T[] => passages.filter((passage) => !dropped.has(passage));
  const neededSpeed = (): number => total(left()) / (maxSeconds - shortened.size * PAUSE_SECONDS);
  for (const [role, leastSeconds] of GIVING_WAY) {
    const own = passages.filter((passage) => passage.role === role);
    const leastCount = role === 'description' ? leastDescription : 1;
    while (neededSpeed() > MAX_SPEED && own.length > leastCount && total(own.slice(0, -1)) >= leastSeconds) {
      dropped.add(own.splice(-1)[0]);
      shortened.add(role);
    }
  }
  const kept = passages.flatMap((passage, index): Fit<T>['kept'] => {
    if (!dropped.has(passage)) return [passage];
    return dropped.has(passages[index - 1]) ? [] : ['pause'];
  });
  return { kept, speed: Math.min(MAX_SPEED, Math.max(1, neededSpeed())), shortened: [...shortened] };
}

/** The result is still too long only if single sentences are. */
export function fit<T extends Passage>(passages: T[], maxSeconds: number): Fit<T> {
  const fitted = fitKeeping(0, passages, maxSeconds);
  return fitted.shortened.includes('instruction') ? fitKeeping(1, passages, maxSeconds) : fitted;
}
