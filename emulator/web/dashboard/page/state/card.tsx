import type { VNode } from 'preact';
import type { Field } from '../../../protocol/rows.ts';
import { FieldList } from '../parts/field-list.tsx';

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

/** For a feature that most nodes do not use: it takes no room while it is empty. */
export function FieldCard({
  title,
  fields = [],
}: {
  title: string;
  fields: readonly Field[] | undefined;
}): VNode | null {
  if (fields.length === 0) return null;
  return (
    <section class="card" aria-label={title}>
      <h3>{title}</h3>
      <FieldList fields={fields} />
    </section>
  );
}
