import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface Props {
  readonly label?: string;
  readonly value: string;
  readonly onChoose: (value: string) => void;
  readonly children: ComponentChildren;
}

/**
 * A select whose value is the server's. It is set only when that changes: set at every frame, it would undo
 * a choice that the server has yet to confirm, and the user's place in the open list.
 */
export function Choice({ label, value, onChoose, children }: Props): VNode {
  const select = useRef<HTMLSelectElement>(null);
  useLayoutEffect(() => {
    if (select.current) select.current.value = value;
  }, [value]);
  return (
    <select ref={select} aria-label={label} onChange={({ currentTarget }) => onChoose(currentTarget.value)}>
      {children}
    </select>
  );
}
