// Small pieces that every page uses.
import type { ComponentChildren, JSX, Ref, RenderableProps } from 'preact';
import { useContext, useRef } from 'preact/hooks';
import { isMeant, useSettled } from '../clicks.js';
import { WhyNoOrders } from '../orders.js';

interface ButtonProps {
  kind?: 'primary' | 'danger' | 'quiet' | 'muted' | 'abort';
  onPress?: () => void;
  disabled?: boolean;
  /** Dead for a moment. Unlike a disabled one, it keeps the keyboard's focus. */
  busy?: boolean;
  pressed?: boolean;
  expanded?: boolean;
  /** It is meant to be clicked in quick succession. */
  repeats?: boolean;
  label?: string;
  title?: string;
  children: ComponentChildren;
}

export function Button(props: ButtonProps & { element?: Ref<HTMLButtonElement> }): JSX.Element {
  const { kind, onPress, disabled, busy, pressed, expanded, repeats, label, title, element, children } = props;
  return (
    <button
      ref={element}
      type="button"
      class={kind}
      disabled={disabled}
      aria-disabled={busy || undefined}
      aria-pressed={pressed}
      aria-expanded={expanded}
      aria-label={label}
      title={title}
      onClick={(event) => !busy && isMeant(event, repeats) && onPress?.()}
    >
      {children}
    </button>
  );
}

function SettlingButton({ onPress, busy, ...props }: ButtonProps): JSX.Element {
  const element = useRef<HTMLButtonElement>(null);
  const { isSettled, check } = useSettled(element);
  return <Button {...props} element={element} busy={busy || !isSettled} onPress={() => check() && onPress?.()} />;
}

/** Every order is given through one of these. With `asks` it only leads to one, so it is live as soon as it is seen. */
export function OrderButton({ asks, ...props }: ButtonProps & { asks?: boolean }): JSX.Element {
  const whyNoOrders = useContext(WhyNoOrders);
  const Kind = asks ? Button : SettlingButton;
  return <Kind {...props} disabled={props.disabled || whyNoOrders !== undefined} title={whyNoOrders ?? props.title} />;
}

/** It opens in another tab, so that this one goes on showing and sounding alerts. */
export function HelpLink({ alarm }: { alarm?: string }): JSX.Element {
  const section = alarm ? `#${alarm}` : '';
  return (
    <a href={`/manual/docs/trouble.html${section}`} target="_blank">
      {alarm ? `Help with ${alarm}` : 'Help'}
    </a>
  );
}

export function Problem({ text }: { text?: string }): JSX.Element | null {
  return text ? (
    <p class="problem" role="alert">
      {text}
    </p>
  ) : null;
}

export function Field({ label, hint, children }: RenderableProps<{ label: string; hint?: string }>): JSX.Element {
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

/** On paper, `head` stands at the top of every page. It is laid out as a table's head, which browsers repeat. */
export function Printed({ head, children }: { head: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="paper">
      <div class="running-head">
        <p>{head}</p>
      </div>
      <div class="stack">{children}</div>
    </div>
  );
}
