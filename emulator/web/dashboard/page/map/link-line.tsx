import type { VNode } from 'preact';
import type { LinkView } from '../../protocol.ts';
import { dbm } from '../lib/words.ts';
import { strengthOf } from '../parts/signal.tsx';
import type { Pixel } from './projection.ts';

interface Props {
  readonly link: LinkView;
  readonly from: Pixel;
  readonly to: Pixel;
}

export function LinkLine({ link, from: [x1, y1], to: [x2, y2] }: Props): VNode {
  const { central, peripheral, signalDbm, loss } = link;
  const words = loss > 0 ? `${dbm(signalDbm)}, ${Math.ceil(loss * 100)}% lost` : dbm(signalDbm);
  return (
    <svg
      class="link"
      role="img"
      aria-label={`Link from ${central} to ${peripheral}: ${words}`}
      data-strength={strengthOf(signalDbm)}
      data-lossy={loss > 0}
    >
      <line x1={x1} y1={y1} x2={x2} y2={y2} />
      <text x={(x1 + x2) / 2} y={(y1 + y2) / 2}>
        {words}
      </text>
    </svg>
  );
}
