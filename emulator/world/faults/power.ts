import type { Node } from '../core/node.ts';

/** Keeps a node off for as long as anything holds it: a fault, a pulled plug or its reset pin. */
export class Power {
  readonly #holds = new Map<Node, number>();

  /** Returns the way to let go. The node boots when the last hold ends. */
  holdOff(node: Node): () => void {
    const holds = this.#holds.get(node) ?? 0;
    this.#holds.set(node, holds + 1);
    if (holds === 0) node.powerOff();
    return () => {
      const left = (this.#holds.get(node) ?? 1) - 1;
      if (left > 0) this.#holds.set(node, left);
      else this.#holds.delete(node);
      this.reset(node);
    };
  }

  /** Restarts a node, unless it is held off. */
  reset(node: Node): void {
    if (!this.#holds.has(node)) node.reset();
  }
}
