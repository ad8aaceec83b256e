import type { TargetedKeyboardEvent, VNode } from 'preact';
import type { NodeView } from '../../../protocol/dashboard.ts';
import { Icon } from '../parts/icon.tsx';
import type { Pixel } from './projection.ts';

const ARROWS: Readonly<Record<string, Pixel>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const NUDGE_PX = 10;
const SHIFT_NUDGE_PX = 50;

interface Props {
  readonly node: NodeView;
  readonly at: Pixel;
  readonly selected: boolean;
  readonly connected: boolean;
  readonly onSelect: () => void;
  readonly onMove: (to: Pixel) => void;
}

export function Marker({ node, at: [x, y], selected, connected, onSelect, onMove }: Props): VNode {
  const { name, kind, advertising, scanning, off } = node;

  const doing = [
    advertising && 'advertising',
    scanning && 'scanning',
    connected && 'connected',
    off && 'off',
  ];

  function nudge(event: TargetedKeyboardEvent<HTMLElement>): void {
    const arrow = ARROWS[event.key];
    if (!arrow || event.altKey || event.metaKey) return;
    event.preventDefault();
    const lengthPx = event.shiftKey ? SHIFT_NUDGE_PX : NUDGE_PX;
    onMove([x + arrow[0] * lengthPx, y + arrow[1] * lengthPx]);
  }

  return (
    <button
      class="marker"
      style={{ translate: `${x}px ${y}px` }}
      title={name}
      data-node={name}
      data-kind={kind}
      data-connected={connected}
      data-off={off}
      aria-label={[name, kind, ...doing].filter(Boolean).join(', ')}
      aria-pressed={selected}
      onKeyDown={nudge}
      // A pointer's clicks are for the map, which can tell them from drags.
      onClick={({ detail }) => detail === 0 && onSelect()}
    >
      {advertising && <span class="pulse" />}
      {scanning && <span class="sweep" />}
      <span class="disc">
        <Icon name={kind} />
      </span>
    </button>
  );
}
