import type { VNode } from 'preact';

interface Props {
  readonly title: string;
  readonly children: readonly VNode[];
}

/** A titled list, which takes one line while it is empty. */
export function Card({ title, children }: Props): VNode {
  return (
    <section class="card" aria-label={title}>
      <h3>
        {title} {children.length === 0 && <span class="muted">none</span>}
      </h3>
      {children.length > 0 && <ul>{children}</ul>}
    </section>
  );
}
