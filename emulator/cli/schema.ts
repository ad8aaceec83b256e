import * as z from 'zod';
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import { dialectOf, SAMPLE_APIS } from '../../stack/dialects.ts';
import * as values from '../config/values.ts';
import { worldSchema } from '../config/world-schema.ts';

/** Any text may be a name, so the known ones are given as examples, which editors offer as completions. */
const NAMES = new Map<unknown, (dialect: Dialect) => string[]>([
  [values.commandName, ({ messages }) => messages.namesOf('command')],
  [values.eventName, ({ messages }) => messages.namesOf('event')],
  [values.result, ({ results }) => Object.keys(results.codes)],
]);

/** Draft 7 is the newest that every YAML editor understands. */
export function printSchema(): void {
  const schema = z.toJSONSchema(worldSchema, {
    target: 'draft-7',
    io: 'input',
    reused: 'ref',
    override({ zodSchema, jsonSchema }) {
      const namesIn = NAMES.get(zodSchema);
      if (namesIn) jsonSchema.examples = [...new Set(SAMPLE_APIS.flatMap((api) => namesIn(dialectOf(api))))];
    },
  });
  console.log(JSON.stringify({ title: 'A virtual-gecko world', ...schema }, undefined, 2));
}
