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
}

/** The wording of a reason may improve between releases; the behaviour is what must be the same. */
function behaviour(fields: unknown): object {
  return { ...(fields as object), why: undefined };
}

class Player {
  readonly #world: World;
  readonly #replayed = new Fifo<string>();

  constructor(header: string, folder: string) {
    const { spec, hardware } = parseHeader(header);
    if (spec.devices?.some(({ radio }) => isBridged(radio))) {
      throw new InputError(
        'this run used a real adapter, whose air is not recorded, so it cannot be replayed',
      );
    }
    this.#world = new World(withInlineDatabases(withAbsolutePaths({ ...spec, clock: 'manual' }, folder)));
    this.#world.observations.subscribe((observation) => this.#replayed.push(traceLine(observation)));
    this.#world.populate(hardware);
  }

  /** Plays up to an entry, and returns the line that the world gives in its place. */
  next({ timeUs, node, input }: TraceEntry): string | undefined {
    const { clock } = this.#world;
    while (this.#replayed.first === undefined && clock.nextUs <= timeUs) clock.runUntil(clock.nextUs);
    if (this.#replayed.first === undefined && input) {
      clock.runUntil(timeUs);
      this.#world.input(node, input);
    }
    const line = this.#replayed.first;
    if (line !== undefined) this.#replayed.shift();
    return line;
  }

  stop(): void {
    this.#world.stop();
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

  let player: Player | undefined;
  let matched = 0;
  try {
    for (const line of traceLines(file)) {
      if (!player) {
        player = at(line, () => new Player(line.text, dirname(file)));
        continue;
      }
      const entry = at(line, () => parseEntry(line.text));
      const replayed = at(line, player.next.bind(player, entry));
      if (entry.kind === 'end' && replayed === undefined) break;
      const same =
        replayed === line.text ||
        (replayed !== undefined &&
          isDeepStrictEqual(behaviour(JSON.parse(replayed)), behaviour(entry.fields)));
      if (!same) return { matched, difference: { line: line.number, recorded: line.text, replayed } };
      matched++;
    }
  } finally {
    player?.stop();
  }
  if (!player) throw new InputError('it is empty; give a file that --trace wrote', { file });
  return { matched, difference: undefined };
}
