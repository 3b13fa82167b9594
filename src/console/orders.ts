// Giving the box an order: whether this screen can, and what is shown if the order fails.
// Every order goes through `useOrder`, and every button for one is an `OrderButton`, so that all fail in the same way.
import { createContext } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { sentenceOf, wentUnanswered } from './api.js';
import { type Task, useTask } from './hooks.js';
import { SharedValue } from './shared-value.js';

/** Why no order can be given from this screen now. Undefined if one can. */
export const WhyNoOrders = createContext<string | undefined>(undefined);

export interface Failure {
  /** The order, such as "Drop the Tornado Warning". */
  what: string;
  why: string;
  /** With no answer, the box may have carried the order out. */
  outcome: 'Refused' | 'No answer' | 'Not done';
}

/** They stay on every page until they are dismissed, or the same order is given again. */
export const failures = new SharedValue<Failure[]>([]);

export function dismissFailure(what: string): void {
  failures.change((all) => all.filter((failure) => failure.what !== what));
}

export function listFailure(failure: Failure): void {
  failures.change((all) => [failure, ...all.filter(({ what }) => what !== failure.what)]);
}

function failureOf(what: string, error: unknown): Failure {
  if (!wentUnanswered(error)) return { what, outcome: 'Refused', why: sentenceOf(error) };
  const why = 'The box did not answer, so this may or may not have gone. Once it is back, the Log will show which.';
  return { what, outcome: 'No answer', why };
}

/** With `showsOwnError`, a failure joins the others only once the caller has gone from the screen. */
export function useOrder(what: string, showsOwnError = false): Task {
  const task = useTask();
  const own = useRef<{ isShown: boolean; failure?: Failure }>({ isShown: showsOwnError }).current;

  function publish(): void {
    const { isShown, failure } = own;
    if (failure && !isShown) listFailure(failure);
  }

  useEffect(
    () => () => {
      if (!own.isShown) return;
      own.isShown = false;
      publish();
    },
    [],
  );

  async function give(work: () => Promise<unknown>): Promise<void> {
    own.failure = undefined;
    dismissFailure(what);
    try {
      await work();
    } catch (error) {
      own.failure = failureOf(what, error);
      publish();
      throw new Error(own.failure.why, { cause: error });
    }
  }

  return { ...task, run: (work) => task.run(() => give(work)) };
}

/** For one intention. The box carries out an order once, however often it comes under this id. */
export function newRequestId(): string {
  // crypto.randomUUID exists only under TLS or on loopback.
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}
