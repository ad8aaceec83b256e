/** Keeps the kernel discovering for as long as that is wanted. Each of its discoveries ends by itself. */
import { tell } from '../common/parent.ts';
import { problemOf } from '../common/problems.ts';
import { Sequence } from '../common/waiting.ts';
import type { Management } from './management.ts';

export class KernelDiscovery {
  readonly #management: Management;
  readonly #index: number;
  readonly #changes = new Sequence();
  #wanted = false;
  /** Whether the one that runs is ours. Another program's gives the same reports, and must not be stopped. */
  #started = false;

  constructor(management: Management, index: number) {
    this.#management = management;
    this.#index = index;
    management.on('discoveryEnded', (endedIndex) => {
      if (endedIndex !== index) return;
      this.#started = false;
      void this.want(this.#wanted);
    });
  }

  want(wanted: boolean): Promise<void> {
    this.#wanted = wanted;
    return this.#changes.add(() => this.#update()).catch((error: unknown) => tell('warn', problemOf(error)));
  }

  async #update(): Promise<void> {
    if (this.#wanted && !this.#started) {
      this.#started = await this.#management.startDiscovery(this.#index);
    } else if (this.#started && !this.#wanted) {
      this.#started = false;
      await this.#management.stopDiscovery(this.#index);
    }
  }
}
