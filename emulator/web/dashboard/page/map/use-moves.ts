import { useRef, useState } from 'preact/hooks';
import type { NodeView, Point } from '../../../protocol/dashboard.ts';
import { useApi } from '../lib/api.ts';
import type { LiveWorld } from '../lib/live-world.ts';

interface Move {
  readonly name: string;
  readonly position: Point;
  /** Once the server has taken the move: what the world then said, which is out of date until it changes. */
  readonly replaces?: Point | undefined;
}

interface Moves {
  readonly positionOf: (node: NodeView) => Point;
  readonly move: (name: string, position: Point) => void;
}

/** A moved node is drawn in its new place at once. One request is out at a time, with the latest place. */
export function useMoves(nodes: LiveWorld['nodes']): Moves {
  const api = useApi();
  const [shown, setShown] = useState<Move>();
  const { current: outbox } = useRef({ waiting: new Map<string, Point>(), busy: false, nodes });
  outbox.nodes = nodes;

  async function send(): Promise<void> {
    outbox.busy = true;
    // A map's iterator also visits what is added meanwhile.
    for (const [name, position] of outbox.waiting) {
      outbox.waiting.delete(name);
      const taken = await api.move(name, position);
      if (outbox.waiting.size > 0) continue;
      setShown(taken ? { name, position, replaces: outbox.nodes.get(name)?.position } : undefined);
    }
    outbox.busy = false;
  }

  return {
    positionOf: ({ name, position }) =>
      shown?.name === name && (shown.replaces ?? position) === position ? shown.position : position,
    move(name, position) {
      setShown({ name, position });
      outbox.waiting.set(name, position);
      if (!outbox.busy) void send();
    },
  };
}
