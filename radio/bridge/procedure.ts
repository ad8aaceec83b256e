/**
 * A link-layer procedure, of which an adapter runs one at a time and refuses a second. As on the simulated
 * radio, the latest request that came meanwhile goes next.
 */
export class Procedure {
  #running = false;
  #next: (() => void) | undefined;

  request(start: () => void): void {
    this.#next = start;
    if (!this.#running) this.#startNext();
  }

  completed(): void {
    this.#startNext();
  }

  #startNext(): void {
    const start = this.#next;
    this.#next = undefined;
    this.#running = start !== undefined;
    start?.();
  }
}
