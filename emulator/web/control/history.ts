/** The latest observations of a world, for `GET /api/history`. */
import * as z from 'zod';
import { InputError, quoted } from '../../../gatt-db/input/input-error.ts';
import { suggestion } from '../../../gatt-db/input/suggestion.ts';
import { DURATION_PATTERN, durationUs } from '../../config/duration.ts';
import { traceLine } from '../../io/trace/record.ts';
import type { Observation, Observations } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';

/** Of trace lines: some 50,000. The older half goes when it is reached. */
const MAX_CHARACTERS = 8 << 20;

const MESSAGE_KINDS = ['command', 'response', 'event'] as const;
const KINDS = [...MESSAGE_KINDS, 'input', 'state', 'fault', 'mistake', 'failure', 'note'] as const;

export const historyQuerySchema = z.strictObject({
  node: z.string().optional(),
  kind: z.enum(KINDS).optional(),
  name: z.string().optional(),
  since: z
    .string()
    .refine(
      (time) => /^\d+$/.test(time) || DURATION_PATTERN.test(time),
      'must be a timeUs, or a time with its unit such as 250ms',
    )
    .optional(),
});

type HistoryQuery = z.infer<typeof historyQuerySchema>;

/** A name that the query cannot match is refused, since a test could take an empty answer for good news. */
export function messageNamed(world: World, written: string, { node, kind }: HistoryQuery): string {
  const nodes = node === undefined ? [...world.nodes.keys()] : [node];
  const tables = [...new Set(nodes.map((each) => world.dialectOf(each).messages))];
  const kinds = MESSAGE_KINDS.filter((each) => each === (kind ?? each));
  const name = tables
    .flatMap((messages) => kinds.map((each) => messages.resolve(each, written)))
    .find((each) => each !== undefined);
  if (name !== undefined) return name;
  const known = tables.flatMap((messages) => kinds.flatMap((each) => messages.namesOf(each)));
  const lacks = node === undefined ? 'no node has any' : `${node} has no`;
  throw new InputError(`${lacks} ${kind ?? 'message'} named ${quoted(written)}${suggestion(written, known)}`);
}

interface Line extends Pick<Observation, 'timeUs' | 'node' | 'kind'> {
  readonly name: string | undefined;
  readonly json: string;
}

export class History {
  #lines: Line[] = [];
  #characters = 0;
  #dropped = 0;
  #droppedUntilUs: number | undefined;

  constructor(observations: Observations) {
    observations.subscribe((observation) => this.#add(observation));
  }

  select({ node, kind, name, since = '0' }: HistoryQuery): object {
    const sinceUs = DURATION_PATTERN.test(since) ? durationUs(since) : Number(since);

    const selected = this.#lines.filter(
      (line) =>
        line.timeUs >= sinceUs &&
        line.node === (node ?? line.node) &&
        line.kind === (kind ?? line.kind) &&
        line.name === (name ?? line.name),
    );
    return {
      observations: selected.map(({ json }): unknown => JSON.parse(json)),
      dropped: this.#dropped,
      droppedUntilUs: this.#droppedUntilUs,
    };
  }

  #add(observation: Observation): void {
    const { timeUs, node, kind } = observation;
    // As text, since a message's bytes would keep all of the host's read buffer alive.
    const json = traceLine(observation);
    this.#lines.push({
      timeUs,
      node,
      kind,
      name: 'name' in observation ? observation.name : undefined,
      json,
    });
    this.#characters += json.length;
    if (this.#characters <= MAX_CHARACTERS) return;
    const count =
      this.#lines.findIndex((line) => (this.#characters -= line.json.length) <= MAX_CHARACTERS / 2) + 1;
    this.#dropped += count;
    this.#droppedUntilUs = this.#lines[count - 1]?.timeUs;
    this.#lines = this.#lines.slice(count);
  }
}
