import type { VNode } from 'preact';
import type { LinkView } from '../../../protocol/dashboard.ts';
import { dbm } from '../lib/format.ts';
import { strengthOf } from '../parts/signal.tsx';
import type { Pixel } from './projection.ts';

interface Props {
  readonly link: LinkView;
  readonly from: Pixel;
  readonly to: Pixel;
}

export function signalText({ signalDbm, loss }: LinkView): string {
  return loss > 0 ? `${dbm(signalDbm)}, ${Math.ceil(loss * 100)}% lost` : dbm(signalDbm);
}

export function LinkLine({ link, from: [x1, y1], to: [x2, y2] }: Props): VNode {
  const { central, peripheral, signalDbm, loss } = link;
  return (
    <svg
      class="link"
      role="img"
      aria-label={`Link from ${central} to ${peripheral}: ${signalText(link)}`}
      data-strength={strengthOf(signalDbm)}
      data-lossy={loss > 0}
    >
      <line x1={x1} y1={y1} x2={x2} y2={y2} />
    </svg>
  );
}
