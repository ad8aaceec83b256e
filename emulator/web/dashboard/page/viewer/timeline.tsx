import type { TargetedPointerEvent, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Row } from '../../../protocol/rows.ts';
import { duration } from '../lib/format.ts';

/** The strip is drawn on a grid this wide, and stretched. */
const COLUMNS = 400;
const HEIGHT = 24;
const MAX_TICKS = 10;

interface Props {
  readonly rows: readonly Row[];
  readonly endUs: number;
  readonly selected: Row | undefined;
  readonly onSeek: (timeUs: number) => void;
}

/** A bar for the traffic of each column, on a logarithmic scale, and a mark where it has a fault or an error. */
function pathsOf(rows: readonly Row[], spanUs: number): Record<'traffic' | 'fault' | 'error', string> {
  const counts = new Array<number>(COLUMNS).fill(0);
  const marks = { fault: new Set<number>(), error: new Set<number>() };
  for (const { timeUs, severity } of rows) {
    const column = Math.min(COLUMNS - 1, Math.floor((COLUMNS * timeUs) / spanUs));
    counts[column] = (counts[column] ?? 0) + 1;
    if (severity === 'fault' || severity === 'error') marks[severity].add(column);
  }
  const most = Math.log1p(Math.max(1, ...counts));
  const bar = (column: number, height: number): string => `M${column} ${HEIGHT}h1v${-height}h-1z`;
  return {
    traffic: counts.map((count, column) => bar(column, (0.8 * HEIGHT * Math.log1p(count)) / most)).join(''),
    fault: [...marks.fault].map((column) => bar(column, HEIGHT)).join(''),
    error: [...marks.error].map((column) => bar(column, HEIGHT)).join(''),
  };
}

function ticksOf(spanUs: number): number[] {
  const decade = 10 ** Math.max(1, Math.floor(Math.log10(spanUs / MAX_TICKS)));
  const stepUs = decade * ([1, 2, 5].find((factor) => spanUs / (factor * decade) <= MAX_TICKS) ?? 10);
  return Array.from({ length: Math.ceil(spanUs / stepUs - 0.4) }, (_, index) => index * stepUs);
}

/** The whole run at a glance. Click or drag to go to a time. */
export function Timeline({ rows, endUs, selected, onSeek }: Props): VNode {
  const spanUs = Math.max(1, endUs);
  const { traffic, fault, error } = useMemo(() => pathsOf(rows, spanUs), [rows, spanUs]);
  const left = (timeUs: number): { left: string } => ({ left: `${(100 * timeUs) / spanUs}%` });

  function seek({ buttons, currentTarget, clientX }: TargetedPointerEvent<HTMLElement>): void {
    const { x, width } = currentTarget.getBoundingClientRect();
    if (buttons === 1) onSeek((spanUs * (clientX - x)) / width);
  }

  return (
    <div class="panel timeline" role="img" aria-label="Timeline">
      <div onPointerDown={seek} onPointerMove={seek}>
        {ticksOf(spanUs).map((timeUs) => (
          <span key={timeUs} style={left(timeUs)}>
            {timeUs && duration(timeUs)}
          </span>
        ))}
        <svg viewBox={`0 0 ${COLUMNS} ${HEIGHT}`} preserveAspectRatio="none">
          <path data-layer="host" d={traffic} />
          <path data-severity="fault" d={fault} />
          <path data-severity="error" d={error} />
        </svg>
        {selected && <i style={left(selected.timeUs)} />}
      </div>
    </div>
  );
}
