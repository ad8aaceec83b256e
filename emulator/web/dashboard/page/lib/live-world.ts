/** The world as the page knows it, built up from frames. What has not changed keeps its identity. */
import type { Frame, NodeView, Sections } from '../../../protocol/dashboard.ts';
import type { Row } from '../../../protocol/rows.ts';

/** The chart can be filtered and scrolled back this far. */
const MAX_ROWS = 2000;

export interface LiveWorld extends Sections {
  readonly nodes: ReadonlyMap<string, NodeView>;
  /** The nodes of each kind, which never change. */
  readonly namesByKind: ReadonlyMap<string, readonly string[]>;
  readonly rows: readonly Row[];
}

export function fromFirstFrame({ nodes = [], rows = [], ...sections }: Frame): LiveWorld {
  const namesByKind = new Map<string, string[]>(nodes.map(({ kind }) => [kind, []]));
  for (const { kind, name } of nodes) namesByKind.get(kind)?.push(name);
  return { ...(sections as Sections), nodes: withNodes(new Map(), nodes), namesByKind, rows };
}

export function withFrame(world: LiveWorld, frame: Frame): LiveWorld {
  if (Object.keys(frame).length === 0) return world;
  const { nodes, rows, ...sections } = frame;
  return {
    ...world,
    ...sections,
    nodes: nodes ? withNodes(world.nodes, nodes) : world.nodes,
    rows: rows ? withRows(world.rows, rows) : world.rows,
  };
}

function withNodes(known: LiveWorld['nodes'], changed: readonly NodeView[]): LiveWorld['nodes'] {
  const nodes = new Map(known);
  for (const node of changed) nodes.set(node.name, node);
  return nodes;
}

function withRows(known: readonly Row[], changed: readonly Row[]): Row[] {
  const lastId = known.at(-1)?.id ?? 0;
  const recounted = new Map(changed.filter(({ id }) => id <= lastId).map((row) => [row.id, row]));
  const added = changed.filter(({ id }) => id > lastId);
  return [...known.map((row) => recounted.get(row.id) ?? row), ...added].slice(-MAX_ROWS);
}
