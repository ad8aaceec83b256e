import type { VNode } from 'preact';
import type { Field } from '../../../protocol/rows.ts';
import { FieldList } from './field-list.tsx';

interface CardProps {
  readonly title: string;
  /** Shown beside the title. A card that has neither this nor items takes no room. */
  readonly remark?: string | number | undefined;
  readonly children: readonly VNode[];
}

/** A titled list. */
export function Card({ title, remark, children }: CardProps): VNode | null {
  if (children.length === 0 && remark === undefined) return null;
  return (
    <section class="card" aria-label={title}>
      <h3>
        {title} <span class="muted">{remark}</span>
      </h3>
      <ul>{children}</ul>
    </section>
  );
}

interface FieldCardProps {
  readonly title: string;
  readonly fields: readonly Field[] | undefined;
}

export function FieldCard({ title, fields = [] }: FieldCardProps): VNode | null {
  if (fields.length === 0) return null;
  return (
    <section class="card" aria-label={title}>
      <h3>{title}</h3>
      <FieldList fields={fields} />
    </section>
  );
}
