/** The world as the page knows it, built up from frames. What has not changed keeps its identity. */
import type { Frame, NodeView, Row, Sections } from '../../protocol.ts';

/** The chart can be filtered and scrolled back this far. */
const MAX_ROWS = 2000;

export interface Picture extends Sections {
  readonly nodes: ReadonlyMap<string, NodeView>;
  /** The nodes of each kind, which never change. */
  readonly namesByKind: ReadonlyMap<string, readonly string[]>;
  readonly rows: readonly Row[];
}

/** From the first frame of a feed. */
export function beginPicture({ nodes = [], rows = [], ...sections }: Frame): Picture {
  const namesByKind = new Map<string, string[]>(nodes.map(({ kind }) => [kind, []]));
  for (const { kind, name } of nodes) namesByKind.get(kind)?.push(name);
  return { ...(sections as Sections), nodes: withNodes(new Map(), nodes), namesByKind, rows };
}

export function updatePicture(picture: Picture, { nodes, rows, ...sections }: Frame): Picture {
  return {
    ...picture,
    ...sections,
    nodes: nodes ? withNodes(picture.nodes, nodes) : picture.nodes,
    rows: rows ? withRows(picture.rows, rows) : picture.rows,
  };
}

function withNodes(known: Picture['nodes'], changed: readonly NodeView[]): Picture['nodes'] {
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
