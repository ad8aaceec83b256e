import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Row } from '../../protocol.ts';
import { seconds } from '../words.ts';

/** Where it went. An arrow says as much to the eye. */
function routeOf({ arrow, peer, byApp }: Row): string | undefined {
  if (arrow === 'none') return undefined;
  if (arrow === 'sent') return `to ${peer ?? 'all'}`;
  if (arrow === 'received') return `from ${peer ?? 'the air'}`;
  return byApp ? `app ${arrow}` : arrow;
}

function draw(row: Row): VNode {
  const { timeUs, count, arrow, layer, title, detail, why, problem } = row;
  return (
    <li class="row" data-arrow={arrow} data-layer={layer} data-problem={problem}>
      <span class="when">{seconds(timeUs)}</span>
      <div class="message">
        <p class="headline">
          <strong>{title}</strong> {count > 1 && <span class="count">×{count}</span>}{' '}
          <span class="route">{routeOf(row)}</span>
        </p>
        {detail && <p class="detail">{detail}</p>}
        {why && <p class="why">{why}</p>}
      </div>
    </li>
  );
}

/** Most rows never change, and are drawn once. */
export function ChartRow({ row }: { row: Row }): VNode {
  return useMemo(() => draw(row), [row]);
}
