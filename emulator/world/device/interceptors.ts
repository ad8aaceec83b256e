/** Decides what becomes of an item: passes it on through `next`, changed, later or not at all. */
export type Interceptor<Item> = (item: Item, next: (item: Item) => void) => void;

interface Layer<Item> {
  readonly rank: number;
  readonly override: Interceptor<Item>;
  readonly onEntry: ((item: Item) => void) | undefined;
}

/** A step on the way through a device where faults stack their overrides. */
export class Interceptors<Item> {
  readonly #destination: (item: Item) => void;
  #layers: Layer<Item>[] = [];
  #nextRank = 0;

  constructor(destination: (item: Item) => void) {
    this.#destination = destination;
  }

  get overridden(): boolean {
    return this.#layers.length > 0;
  }

  /** Sends an item through the overrides, oldest first, and on to its destination. */
  pass(item: Item): void {
    if (this.#layers.length === 0) {
      this.#destination(item);
      return;
    }
    for (const { onEntry } of this.#layers) onEntry?.(item);
    this.#passBeyond(-1, item);
  }

  /** Returns the way to remove it. `onEntry` sees every item, even one that an older override keeps. */
  override(override: Interceptor<Item>, onEntry?: (item: Item) => void): () => void {
    const layer = { rank: this.#nextRank++, override, onEntry };
    this.#layers = [...this.#layers, layer];
    return () => {
      this.#layers = this.#layers.filter((other) => other !== layer);
    };
  }

  #passBeyond(rank: number, item: Item): void {
    const layer = this.#layers.find((each) => each.rank > rank);
    if (layer) layer.override(item, (next) => this.#passBeyond(layer.rank, next));
    else this.#destination(item);
  }
}
