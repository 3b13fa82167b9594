// Whether a click was meant for the button that it landed on.
//  1. Clicks that follow each other on one spot are a run, and a run belongs to the button on which it began. Whatever
//     has come under the pointer since then ignores it.
//  2. A button that gives an order is dead for a moment after it has appeared, moved, been uncovered or been renamed.
//     A click in that time was aimed at what was there before.
import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

const RUN_GAP_MS = 1000;
/** A finger does not land twice on one pixel. */
const RUN_RADIUS_PX = 24;
const SETTLE_MS = 600;
const LOOK_MS = 100;
const MOVED_PX = 4;

let run = { x: 0, y: 0, lastMs: -Infinity, button: null as Element | null };

function notePress({ clientX: x, clientY: y, timeStamp, target }: PointerEvent): void {
  const goesOn = timeStamp - run.lastMs < RUN_GAP_MS && Math.hypot(x - run.x, y - run.y) < RUN_RADIUS_PX;
  run = { x, y, lastMs: timeStamp, button: goesOn ? run.button : (target as Element).closest('button') };
}

/** A key that is held down presses a button once. */
function noteKey(event: KeyboardEvent): void {
  if (event.repeat && event.key === 'Enter' && event.target instanceof HTMLButtonElement) event.preventDefault();
}

addEventListener('pointerdown', notePress, true);
addEventListener('keydown', noteKey, true);

/** `repeats` is for a button that is meant to be clicked in quick succession. */
export function isMeant({ detail: clicks, currentTarget }: MouseEvent, repeats = false): boolean {
  const isByKeyboard = clicks === 0;
  const isOfRun = performance.now() - run.lastMs < RUN_GAP_MS;
  return isByKeyboard || ((!isOfRun || currentTarget === run.button) && (repeats || clicks < 2));
}

interface Position {
  inWindow: number[];
  inPage: number[];
  /** Its words, and the dialogs that keep it from being used. */
  look: string;
  trayHeight: number;
  isUnderTray: boolean;
}

function positionOf(button: HTMLElement): Position {
  const { x, y, top, bottom } = button.getBoundingClientRect();
  const isInDialog = button.closest('dialog') !== null;
  const dialogs = isInDialog ? 0 : document.querySelectorAll('dialog[open]').length;
  const tray = isInDialog ? undefined : document.querySelector('.tray')?.getBoundingClientRect();
  return {
    inWindow: [x, y],
    inPage: [x + scrollX, y + scrollY],
    look: `${button.textContent} ${dialogs}`,
    trayHeight: Math.round(tray?.height ?? 0),
    isUnderTray: tray !== undefined && bottom > tray.top && top < tray.bottom,
  };
}

/** Scrolling moves it only in the window, and is the operator's own doing. */
function hasChanged(before: Position, now: Position): boolean {
  const hasMoved = (frame: 'inWindow' | 'inPage'): boolean =>
    now[frame].some((pixels, axis) => Math.abs(pixels - before[frame][axis]) > MOVED_PX);
  const wasUncovered = before.isUnderTray && now.trayHeight !== before.trayHeight;
  return now.look !== before.look || wasUncovered || (hasMoved('inWindow') && hasMoved('inPage'));
}

/** `isSettled` is for drawing it. A click asks `check`, which looks again. */
export function useSettled(button: RefObject<HTMLElement>): { isSettled: boolean; check: () => boolean } {
  const [isSettled, setSettled] = useState(false);
  const last = useRef<{ position: Position; sinceMs: number }>();

  function check(): boolean {
    if (!button.current) return false;
    const position = positionOf(button.current);
    const nowMs = performance.now();
    const sinceMs = last.current && !hasChanged(last.current.position, position) ? last.current.sinceMs : nowMs;
    last.current = { position, sinceMs };
    setSettled(nowMs - sinceMs >= SETTLE_MS);
    return nowMs - sinceMs >= SETTLE_MS;
  }

  useLayoutEffect(() => {
    check();
    const timer = setInterval(check, LOOK_MS);
    return () => clearInterval(timer);
  }, []);
  return { isSettled, check };
}
