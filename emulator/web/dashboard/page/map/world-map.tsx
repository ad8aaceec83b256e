import type { TargetedWheelEvent, VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { LinkView, SelectedNode } from '../../../protocol/dashboard.ts';
import type { LiveWorld } from '../lib/live-world.ts';
import { useSize, type Size } from '../lib/use-size.ts';
import { IconButton } from '../parts/icon.tsx';
import { Panel } from '../parts/panel.tsx';
import { strengthOf } from '../parts/signal.tsx';
import { captionsOf, Crowd, type Placed } from './crowd.tsx';
import { LabelLayout } from './label-layout.ts';
import { Labels, type MapLabel } from './labels.tsx';
import { LinkLine, signalText } from './link-line.tsx';
import { Marker } from './marker.tsx';
import { NO_ZOOM, Projection, zoomed, type Pixel } from './projection.ts';
import { onRing, Rings, RINGS_METRES } from './rings.tsx';
import { pixelOf, useDrag } from './use-drag.ts';
import { useMoves } from './use-moves.ts';

/** Further nodes are dots, as those of a crowd are, until they are selected. */
const MAX_MARKERS = 32;
const DOT_REACH_PX = 10;
const MAX_NAME_CHARACTERS = 20;
/** In a world with more links than this, only the first get a figure. */
const MAX_LABELLED_LINKS = 32;
const RING_LABEL_TURNS = [-0.14, 0.14, 0.36, -0.36];
const BUTTON_ZOOM = 1.6;
const WHEEL_PX_PER_DOUBLING = 300;

interface Drawing {
  readonly markers: readonly Placed[];
  readonly dots: readonly Placed[];
  readonly lines: readonly { readonly link: LinkView; readonly from: Pixel; readonly to: Pixel }[];
}

interface Props {
  readonly world: LiveWorld;
  readonly selected: SelectedNode;
  readonly onSelect: (name: string) => void;
}

function nearestDot(dots: readonly Placed[], [x, y]: Pixel): string | undefined {
  const distancePx = ({ at }: Placed): number => Math.hypot(at[0] - x, at[1] - y);
  const near = dots.filter((dot) => distancePx(dot) <= DOT_REACH_PX);
  return near.sort((a, b) => distancePx(a) - distancePx(b))[0]?.node.name;
}

/** The most wanted are placed first. */
function labelsOf(
  { markers, dots, lines }: Drawing,
  selected: string,
  projection: Projection,
  size: Size,
): MapLabel[] {
  const links = lines.slice(0, MAX_LABELLED_LINKS);
  const layout = new LabelLayout(
    size,
    markers.map(({ at }) => at),
    links.map(({ from, to }) => [from, to]),
  );
  const isSelected = ({ node }: Placed): boolean => node.name === selected;
  const names = markers
    .toSorted((a, b) => Number(isSelected(b)) - Number(isSelected(a)))
    .map((marker): MapLabel => {
      const { name } = marker.node;
      const text = name.length > MAX_NAME_CHARACTERS ? `${name.slice(0, MAX_NAME_CHARACTERS)}…` : name;
      return {
        text,
        at: layout.besideMarker(text, marker.at),
        kind: isSelected(marker) ? 'selected' : 'name',
      };
    });
  const signals = links.map(({ link, from, to }): MapLabel => {
    const text = signalText(link);
    return {
      text,
      at: layout.besideLine(text, [from, to]),
      kind: 'signal',
      strength: strengthOf(link.signalDbm),
    };
  });
  const captions = [
    ...captionsOf(dots),
    ...RINGS_METRES.map((metres): [string, ...Pixel[]] => [
      `${metres} m`,
      ...RING_LABEL_TURNS.map((turn) => onRing(projection, metres, turn)),
    ]),
  ].map(([text, ...places]): MapLabel => ({ text, at: layout.at(text, ...places), kind: 'caption' }));
  return [...names, ...signals, ...captions];
}

function Legend({ world: { nodes, links } }: { world: LiveWorld }): VNode {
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

export function WorldMap({ world, selected, onSelect }: Props): VNode {
  const { area, nodes, links } = world;
  const field = useRef<HTMLDivElement>(null);
  const size = useSize(field);
  const [zoom, setZoom] = useState(NO_ZOOM);
  const projection = useMemo(() => new Projection(area, size, zoom), [area, size, zoom]);
  const middle: Pixel = [size.width / 2, size.height / 2];
  const zoomBy = (factor: number, about = middle): void =>
    setZoom((last) => zoomed(last, size, factor, about));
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
  const linked = new Set(links.flatMap(({ central, peripheral }) => [central, peripheral]));

  const handlers = useDrag({
    pick: (at, target) => target.closest<HTMLElement>('.marker')?.dataset.node ?? nearestDot(dots, at),
    onDrag: moveTo,
    onClick: onSelect,
    onPan: ([x, y]) =>
      setZoom(({ scale, pan }) => zoomed({ scale, pan: [pan[0] + x, pan[1] + y] }, size, 1, middle)),
  });

  function onWheel(event: TargetedWheelEvent<HTMLElement>): void {
    event.preventDefault();
    zoomBy(2 ** (-event.deltaY / WHEEL_PX_PER_DOUBLING), pixelOf(event));
  }

  const tools = (
    <>
      <Legend world={world} />
      <span class="joined">
        <IconButton icon="minus" label="Zoom out" onClick={() => zoomBy(1 / BUTTON_ZOOM)} />
        <IconButton
          icon="plus"
          label="Zoom in"
          onClick={() => zoomBy(BUTTON_ZOOM, pixels.get(selected.name))}
        />
        <IconButton icon="fit" label="Show the whole map" onClick={() => setZoom(NO_ZOOM)} />
      </span>
    </>
  );

  return (
    <Panel title="Map" class="map" tools={tools}>
      <div class="field" ref={field} onWheel={onWheel} {...handlers}>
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
            connected={linked.has(node.name)}
            onSelect={() => onSelect(node.name)}
            onMove={(to) => moveTo(node.name, to)}
          />
        ))}
        <Labels labels={labelsOf({ markers, dots, lines }, selected.name, projection, size)} />
      </div>
    </Panel>
  );
}
