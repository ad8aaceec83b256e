/**
 * A seeded stream of random numbers (the sfc32 generator). Streams are named by a path, one for each node and
 * purpose, so that a draw in one never shifts another. Nothing drawn here is a secret.
 */
export class Random {
  readonly #path: string;
  #a = 0x9e3779b9 | 0;
  #b = 0x243f6a88;
  #c = 0xb7e15162 | 0;
  #counter = 1;

  constructor(seed: number | string) {
    this.#path = String(seed);
    for (let i = 0; i < this.#path.length; i++) {
      this.#c = Math.imul(this.uint32() ^ this.#path.charCodeAt(i), 0x85ebca6b);
    }
    for (let i = 0; i < 12; i++) this.uint32();
  }

  /** An independent stream. The same name always gives the same stream from its start. */
  fork(name: string): Random {
    return new Random(`${this.#path}/${name}`);
  }

  uint32(): number {
    const result = (this.#a + this.#b + this.#counter) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + result) | 0;
    this.#counter = (this.#counter + 1) | 0;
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
