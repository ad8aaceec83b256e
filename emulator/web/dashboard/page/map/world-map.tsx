import type { VNode } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { Inspection } from '../../protocol.ts';
import type { Picture } from '../lib/picture.ts';
import { useSize } from '../lib/use-size.ts';
import { Panel } from '../parts/panel.tsx';
import { Crowd, type Placed } from './crowd.tsx';
import { LinkLine } from './link-line.tsx';
import { Marker } from './marker.tsx';
import { Projection, type Pixel } from './projection.ts';
import { Rings } from './rings.tsx';
import { useDrag } from './use-drag.ts';
import { useMoves } from './use-moves.ts';

/** Further nodes are dots, as those of a crowd are, until they are selected. */
const MAX_MARKERS = 32;
const DOT_REACH_PX = 10;

interface Props {
  readonly picture: Picture;
  readonly selected: Inspection;
  readonly onSelect: (name: string) => void;
}

function nearestDot(dots: readonly Placed[], [x, y]: Pixel): string | undefined {
  const distancePx = ({ at }: Placed): number => Math.hypot(at[0] - x, at[1] - y);
  const near = dots.filter((dot) => distancePx(dot) <= DOT_REACH_PX);
  return near.sort((a, b) => distancePx(a) - distancePx(b))[0]?.node.name;
}

function Legend({ picture: { nodes, links } }: { picture: Picture }): VNode {
  const all = [...nodes.values()];
  return (
    <ul class="legend">
      <li class="advertising">{all.filter(({ advertising }) => advertising).length} advertising</li>
      <li class="scanning">{all.filter(({ scanning }) => scanning).length} scanning</li>
      <li class="connected">
        {links.length} {links.length === 1 ? 'link' : 'links'}
      </li>
    </ul>
  );
}

export function WorldMap({ picture, selected, onSelect }: Props): VNode {
  const { site, nodes, links } = picture;
  const field = useRef<HTMLDivElement>(null);
  const size = useSize(field);
  const projection = useMemo(() => new Projection(site, size), [site, size]);
  const { positionOf, move } = useMoves(nodes);
  const moveTo = (name: string, to: Pixel): void => move(name, projection.toPoint(to));

  const pixels = new Map<string, Pixel>();
  const markers: Placed[] = [];
  const dots: Placed[] = [];
  for (const node of nodes.values()) {
    const each = { node, at: projection.toPixel(positionOf(node)) };
    const standsOut = node.crowd === undefined && markers.length < MAX_MARKERS;
    (standsOut || node.name === selected.name ? markers : dots).push(each);
    pixels.set(node.name, each.at);
  }
  const lines = links.flatMap((link) => {
    const [from, to] = [pixels.get(link.central), pixels.get(link.peripheral)];
    return from && to ? { link, from, to } : [];
  });
  const partnersOf = (at: Pixel): Pixel[] =>
    lines.flatMap(({ from, to }) => (from === at ? [to] : to === at ? [from] : []));

  const handlers = useDrag({
    pick: (at, target) => target.closest<HTMLElement>('.marker')?.dataset.node ?? nearestDot(dots, at),
    onDrag: moveTo,
    onClick: onSelect,
  });

  return (
    <Panel title="Map" class="map" tools={<Legend picture={picture} />}>
      <div class="field" ref={field} {...handlers}>
        <Rings projection={projection} />
        <Crowd dots={dots} />
        {lines.map(({ link, from, to }) => (
          <LinkLine key={`${link.central} ${link.peripheral}`} link={link} from={from} to={to} />
        ))}
        {markers.map(({ node, at }) => (
          <Marker
            key={node.name}
            node={node}
            at={at}
            selected={node.name === selected.name}
            partners={partnersOf(at)}
            onSelect={() => onSelect(node.name)}
            onMove={(to) => moveTo(node.name, to)}
          />
        ))}
        <p class="hint">Drag a node, or use the arrow keys</p>
      </div>
    </Panel>
  );
}
