import * as z from 'zod';
import { worldSchema } from '../config/world-schema.ts';

/** Draft 7 is the newest that every YAML editor understands. */
export function printSchema(): void {
  const schema = z.toJSONSchema(worldSchema, { target: 'draft-7', io: 'input', reused: 'ref' });
  console.log(JSON.stringify({ title: 'A virtual-gecko world', ...schema }, undefined, 2));
}
