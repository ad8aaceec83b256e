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

const KINDS = [
  'command',
  'response',
  'event',
  'input',
  'state',
  'fault',
  'mistake',
  'failure',
  'note',
] as const;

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

/** A mistyped name would match nothing, which a test could take for good news. */
export function messageNamed(world: World, written: string): string {
  const tables = [...new Set([...world.nodes.keys()].map((node) => world.dialectOf(node).messages))];
  const name = tables
    .flatMap((messages) => [messages.resolve('command', written), messages.resolve('event', written)])
    .find((each) => each !== undefined);
  if (name !== undefined) return name;
  const known = tables.flatMap((messages) => [...messages.namesOf('command'), ...messages.namesOf('event')]);
  throw new InputError(`no node has a message named ${quoted(written)}${suggestion(written, known)}`);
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

  select({ node, kind, name, since = '0' }: z.infer<typeof historyQuerySchema>): object {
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
