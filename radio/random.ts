/**
 * A seeded stream of random numbers (the sfc32 generator). Streams are named by a path, one for each node and
 * purpose, so that a draw in one never shifts another. Nothing drawn here is a secret.
 */
export class Random {
  readonly #path: string;
  readonly #state = new Int32Array(4);

  constructor(seed: number | string) {
    this.#path = String(seed);
    this.#state.set([0x9e3779b9, 0x243f6a88, 0xb7e15162, 1]);
    for (let i = 0; i < this.#path.length; i++) {
      this.#state[2] = Math.imul(this.uint32() ^ this.#path.charCodeAt(i), 0x85ebca6b);
    }
    for (let i = 0; i < 12; i++) this.uint32();
  }

  /** An independent stream. The same name always gives the same stream from its start. */
  fork(name: string): Random {
    return new Random(`${this.#path}/${name}`);
  }

  uint32(): number {
    const state = this.#state;
    const b = state[1] ?? 0;
    const c = state[2] ?? 0;
    const counter = state[3] ?? 0;
    const result = ((state[0] ?? 0) + b + counter) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + result;
    state[3] = counter + 1;
    return result >>> 0;
  }

  /** A number in [0, 1). */
  fraction(): number {
    return this.uint32() / 2 ** 32;
  }

  /** A whole number in [0, limit). */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  bytes(count: number): Buffer {
    const bytes = Buffer.allocUnsafe(count);
    for (let i = 0; i < count; i++) bytes[i] = this.uint32();
    return bytes;
  }
}
