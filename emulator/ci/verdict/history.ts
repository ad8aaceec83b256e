import { observationLine } from '../../world/core/describe.ts';
import type { Observation } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';

const LENGTH = 16;

interface Entry {
  readonly observation: Observation;
  /** How many of the same event came just before it. */
  readonly repeats: number;
}

/** The last exchanges of a run. A string of one event, such as scan reports, takes a single line. */
export class History {
  readonly #entries: Entry[] = [];

  add(observation: Observation): void {
    const last = this.#entries.at(-1);
    const isRepeat =
      observation.kind === 'event' &&
      last?.observation.kind === 'event' &&
      last.observation.name === observation.name &&
      last.observation.node === observation.node;
    if (isRepeat) this.#entries.pop();
    if (this.#entries.push({ observation, repeats: isRepeat ? last.repeats + 1 : 0 }) > LENGTH)
      this.#entries.shift();
  }

  lines(world: World): string[] {
    return this.#entries.map(
      ({ observation, repeats }) =>
        observationLine(world.dialectOf(observation.node), observation) +
        (repeats > 0 ? ` (the last of ${repeats + 1} in a row)` : ''),
    );
  }
}
