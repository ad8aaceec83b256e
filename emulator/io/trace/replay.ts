/** Plays a trace's inputs into a new world, with no host, and compares what happens with what was recorded. */
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { isBridged } from '../../../radio/bridge/target.ts';
import { withAbsolutePaths, withInlineDatabases } from '../../config/resolve.ts';
import { Fifo } from '../../world/device/fifo.ts';
import { World } from '../../world/world.ts';
import { parseEntry, parseHeader, traceLines, type TraceEntry, type TraceLine } from './read.ts';
import { traceLine } from './record.ts';

interface Difference {
  readonly line: number;
  readonly recorded: string;
  /** Absent if nothing happened in its place. */
  readonly replayed: string | undefined;
}

interface Replay {
  /** How many observations were the same. */
  readonly matched: number;
  readonly difference: Difference | undefined;
  /** The release that recorded the trace. */
  readonly release: string;
  /** False if the trace stops without its end line, as when the run was killed. */
  readonly complete: boolean;
}

interface Watcher {
  beforePopulate?(world: World): void;
  afterInstant?(world: World): void;
}

/** The wording of a reason may improve between releases; the behaviour is what must be the same. */
export function sameBehaviour(replayed: string | undefined, { fields }: TraceEntry): boolean {
  const behaviour = (line: unknown): object => ({ ...(line as object), why: undefined });
  return replayed !== undefined && isDeepStrictEqual(behaviour(JSON.parse(replayed)), behaviour(fields));
}

export class TracePlayer {
  readonly world: World;
  readonly release: string;
  readonly #watcher: Watcher;
  readonly #replayed = new Fifo<string>();

  /** Throws an InputError for a run that cannot be replayed. */
  constructor(header: string, folder: string, watcher: Watcher = {}) {
    const { release, spec, hardware } = parseHeader(header);
    if (spec.devices?.some(({ radio }) => isBridged(radio))) {
      throw new InputError(
        'this run used a real adapter, whose air is not recorded, so it cannot be replayed',
      );
    }
    this.release = release;
    this.#watcher = watcher;
    this.world = new World(withInlineDatabases(withAbsolutePaths({ ...spec, clock: 'manual' }, folder)));
    this.world.observations.subscribe((observation) => this.#replayed.push(traceLine(observation)));
    watcher.beforePopulate?.(this.world);
    this.world.populate(hardware);
    watcher.afterInstant?.(this.world);
  }

  /** Plays up to an entry, and returns the line that the world gives in its place. */
  next({ timeUs, node, input }: TraceEntry): string | undefined {
    const { world } = this;
    const { clock } = world;
    while (this.#replayed.first === undefined && clock.nextUs <= timeUs) {
      clock.runUntil(clock.nextUs);
      this.#watcher.afterInstant?.(world);
    }
    if (this.#replayed.first === undefined && input) {
      clock.runUntil(timeUs);
      world.input(node, input);
      this.#watcher.afterInstant?.(world);
    }
    const line = this.#replayed.first;
    if (line !== undefined) this.#replayed.shift();
    return line;
  }

  stop(): void {
    this.world.stop();
  }
}

export function replayTrace(file: string): Replay {
  const at = <Result>({ number }: TraceLine, work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, { file, line: number }) : error;
    }
  };

  const lines = traceLines(file);
  let player: TracePlayer | undefined;
  try {
    const header = lines.next().value;
    if (!header) throw new InputError('it is empty; give a file that --trace wrote', { file });
    player = at(header, () => new TracePlayer(header.text, dirname(file)));
    const outcome = { matched: 0, difference: undefined, release: player.release, complete: false };
    for (let next = lines.next(); !next.done; next = lines.next()) {
      const line = next.value;
      const entry = at(line, () => parseEntry(line.text));
      const replayed = at(line, player.next.bind(player, entry));
      if (entry.kind === 'end' && replayed === undefined) {
        const surplus = lines.next().value;
        if (!surplus) return { ...outcome, complete: true };
        throw new InputError('the trace is damaged: it goes on after its end line', {
          file,
          line: surplus.number,
        });
      }
      if (replayed !== line.text && !sameBehaviour(replayed, entry)) {
        return { ...outcome, difference: { line: line.number, recorded: line.text, replayed } };
      }
      outcome.matched++;
    }
    return outcome;
  } finally {
    lines.return(undefined);
    player?.stop();
  }
}
