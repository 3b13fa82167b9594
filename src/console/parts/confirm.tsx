import type { ComponentChildren, JSX } from 'preact';
import { useContext, useLayoutEffect, useRef } from 'preact/hooks';
import { WhyNoOrders, listFailure, useOrder } from '../orders.js';
import { SharedValue } from '../shared-value.js';
import { Button, OrderButton, Problem } from './controls.js';

const TAKEN_AWAY = 'The screen changed before you confirmed it.';

export const openDialogs = new SharedValue(0);

interface ConfirmProps {
  title: string;
  /** What a failure is listed under once the dialog has gone. It is the title unless given. */
  what?: string;
  verb: string;
  kind?: 'primary' | 'danger';
  ready?: boolean;
  /** They stand beside the buttons, so that whoever presses one sees them. */
  notices?: ComponentChildren;
  work: () => Promise<unknown>;
  close: () => void;
  children: ComponentChildren;
}

/** A last look before something that cannot be undone. Focus starts on a field or on Cancel, never on the order. */
export function Confirm({
  title,
  what = title.replace(/\?$/, ''),
  verb,
  kind = 'primary',
  ready = true,
  notices,
  work,
  close,
  children,
}: ConfirmProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const order = useOrder(what, true);
  const whyNoOrders = useContext(WhyNoOrders);
  const wasOrdered = useRef(false);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    openDialogs.change((count) => count + 1);
    return () => {
      openDialogs.change((count) => count - 1);
      // It was taken away, as when someone else has dealt with its alert, and that must not pass for done.
      if (element?.open && !wasOrdered.current) listFailure({ what, outcome: 'Not done', why: TAKEN_AWAY });
    };
  }, []);
  const finish = (): void => dialog.current?.close();

  function give(): void {
    wasOrdered.current = true;
    order.run(() => work().then(finish));
  }

  return (
    <dialog ref={dialog} aria-label={title} onClose={close}>
      <h2>{title}</h2>
      {children}
      <footer>
        <div class="notices" role="status">
          <Problem text={order.error} />
          {whyNoOrders && <p class="caution">{whyNoOrders}</p>}
          {notices}
        </div>
        <div class="buttons">
          <Button onPress={finish}>{order.busy || order.error ? 'Close' : 'Cancel'}</Button>
          <OrderButton kind={kind} busy={order.busy} disabled={!ready} onPress={give}>
            {verb}
          </OrderButton>
        </div>
      </footer>
    </dialog>
  );
}
