import { Fragment, type VNode } from 'preact';
import type { Field } from '../../../protocol/rows.ts';

export function FieldList({ fields }: { fields: readonly Field[] }): VNode {
  return (
    <dl class="fields">
      {fields.map(([name, value], index) => (
        <Fragment key={index}>
          <dt>{name}</dt>
          <dd>
            <bdi>{value}</bdi>
          </dd>
        </Fragment>
      ))}
    </dl>
  );
}
