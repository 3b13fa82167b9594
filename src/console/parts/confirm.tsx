import type { ComponentChildren, JSX } from 'preact';
import { useContext, useLayoutEffect, useRef } from 'preact/hooks';
import { Hindrance, useOrder } from '../orders.js';
import { SharedValue } from '../shared-value.js';
import { Button, OrderButton, Problem } from './controls.js';

export const openDialogs = new SharedValue(0);

interface ConfirmProps {
  title: string;
  /** What a failure is listed under once the dialog has gone. It is the title unless given. */
  what?: string;
  verb: string;
  kind?: 'primary' | 'danger';
  ready?: boolean;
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
  work,
  close,
  children,
}: ConfirmProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const order = useOrder(what, true);
  const hindrance = useContext(Hindrance);
  useLayoutEffect(() => {
    dialog.current?.showModal();
    openDialogs.change((count) => count + 1);
    return () => openDialogs.change((count) => count - 1);
  }, []);
  const finish = (): void => dialog.current?.close();
  return (
    <dialog ref={dialog} aria-label={title} onClose={close}>
      <h2>{title}</h2>
      {children}
      <Problem text={order.error} />
      {hindrance && <p class="caution">{hindrance}</p>}
      <div class="buttons">
        <Button onPress={finish}>{order.busy || order.error ? 'Close' : 'Cancel'}</Button>
        <OrderButton
          kind={kind}
          busy={order.busy}
          disabled={!ready}
          onPress={() => order.run(() => work().then(finish))}
        >
          {verb}
        </OrderButton>
      </div>
    </dialog>
  );
}
