// Small pieces that every page uses.
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useTask } from '../hooks.js';

interface ButtonProps {
  kind?: 'primary' | 'danger' | 'quiet' | 'muted' | 'abort';
  onPress?: () => void;
  disabled?: boolean;
  pressed?: boolean;
  expanded?: boolean;
  /** It is meant to be clicked in quick succession. */
  repeats?: boolean;
  label?: string;
  title?: string;
  children: ComponentChildren;
}

/** Ignores the second half of a double click, which may land on whatever the first half has moved under the pointer. */
export function Button({
  kind,
  onPress,
  disabled,
  pressed,
  expanded,
  repeats,
  label,
  title,
  children,
}: ButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class={kind}
      disabled={disabled}
      aria-pressed={pressed}
      aria-expanded={expanded}
      aria-label={label}
      title={title}
      onClick={(event) => (repeats || event.detail < 2) && onPress?.()}
    >
      {children}
    </button>
  );
}

export function Problem({ text }: { text?: string }): JSX.Element | null {
  return text ? (
    <p class="problem" role="alert">
      {text}
    </p>
  ) : null;
}

export function Field({
  label,
  hint,
  children,
}: {
  label: string;
  hint?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      {children}
      {hint && <small>{hint}</small>}
    </label>
  );
}

/** Props that tie a text box or a list to a piece of state. */
export function bound(value: string, set: (value: string) => void): { value: string; onInput: (event: Event) => void } {
  return { value, onInput: (event) => set((event.currentTarget as HTMLInputElement).value) };
}

export function AudioPlayer({ source, label }: { source: string; label: string }): JSX.Element {
  return <audio controls preload="none" src={source} aria-label={label} />;
}

interface ConfirmProps {
  title: string;
  verb: string;
  kind?: 'primary' | 'danger';
  ready?: boolean;
  work: () => Promise<unknown>;
  close: () => void;
  children: ComponentChildren;
}

/**
 * A last look before something that cannot be undone. Focus starts on a field or on Cancel, so a held-down Enter does
 * no harm.
 */
export function Confirm({
  title,
  verb,
  kind = 'primary',
  ready = true,
  work,
  close,
  children,
}: ConfirmProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const task = useTask();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const finish = (): void => dialog.current?.close();
  return (
    <dialog ref={dialog} aria-label={title} onClose={close}>
      <h2>{title}</h2>
      {children}
      <Problem text={task.error} />
      <div class="buttons">
        <Button onPress={finish}>{task.busy ? 'Close' : 'Cancel'}</Button>
        <Button kind={kind} disabled={task.busy || !ready} onPress={() => task.run(() => work().then(finish))}>
          {verb}
        </Button>
      </div>
    </dialog>
  );
}
