import type { ComponentChildren, JSX } from 'preact';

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
