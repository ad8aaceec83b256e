/** Reads a trace a line at a time, so that its size does not matter. */
import { closeSync, openSync, readSync } from 'node:fs';
import * as z from 'zod';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { decodeContents } from '../../../ps-store/format.ts';
import { MemoryFlash } from '../../../ps-store/store.ts';
import { faultSchema } from '../../config/faults.ts';
import { peerValuesSchema } from '../../config/peers.ts';
import { outsideStepSchema } from '../../config/phone-steps.ts';
import { validated } from '../../config/problems.ts';
import type { WorldSpec } from '../../config/schema.ts';
import * as values from '../../config/values.ts';
import { worldSchema } from '../../config/world-schema.ts';
import type { Input } from '../../world/core/input.ts';
import type { NodeHardware } from '../../world/world.ts';
import { TRACE_FORMAT, TRACE_VERSION } from './record.ts';

const CHUNK_BYTES = 1 << 16;
/** The first line holds the whole world. */
const MAX_LINE_BYTES = 64 << 20;

const headerSchema = z.object({
  format: z.literal(TRACE_FORMAT),
  version: z.literal(TRACE_VERSION, `is not a version that this release reads; it reads ${TRACE_VERSION}`),
  // The first release did not name itself.
  release: z.string().default('0.1.0'),
  seed: z.int().min(0),
  world: worldSchema,
  states: z.record(z.string(), values.hexBytes),
});

const entrySchema = z.object({ timeUs: z.int().min(0), kind: z.string(), node: z.string().optional() });

const kind = z.literal('input');
const inputSchema = z.discriminatedUnion('input', [
  z.object({ kind, input: z.literal('bytes'), bytes: z.hex().transform((hex) => Buffer.from(hex, 'hex')) }),
  z.object({ kind, input: z.literal('flow'), blocked: z.boolean() }),
  z.object({ kind, input: z.literal('attach') }),
  z.object({ kind, input: z.literal('baud'), baud: z.number() }),
  z.object({ kind, input: z.literal('move'), position: values.position }),
  z.object({ kind, input: z.literal('step'), step: outsideStepSchema }),
  z.object({ kind, input: z.literal('set'), values: peerValuesSchema }),
  z.object({ kind, input: z.literal('reset-pin'), held: z.boolean() }),
  z.object({ kind, input: z.literal('add-fault'), fault: faultSchema }),
  z.object({ kind, input: z.literal('remove-fault'), id: z.int() }),
]);

export interface TraceEntry extends z.infer<typeof entrySchema> {
  /** The line as it was parsed. */
  readonly fields: unknown;
  readonly input: Input | undefined;
}

export interface TraceLine {
  readonly number: number;
  readonly text: string;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** A last line that was cut short when the run was killed is returned, not yielded. One that only lacks its newline is whole. */
export function* traceLines(file: string): Generator<TraceLine, TraceLine | undefined> {
  const io = <Result>(operation: () => Result): Result => {
    try {
      return operation();
    } catch (error) {
      throw new InputError(`cannot read it (${(error as Error).message})`, { file });
    }
  };
  const fd = io(() => openSync(file, 'r'));
  try {
    const decoder = new TextDecoder();
    const chunk = Buffer.alloc(CHUNK_BYTES);
    let [partial, number] = ['', 0];
    for (let length; (length = io(() => readSync(fd, chunk))) > 0;) {
      const pieces = decoder.decode(chunk.subarray(0, length), { stream: true }).split('\n');
      const last = pieces.pop() ?? '';
      for (const piece of pieces) {
        const text = (partial + piece).trim();
        partial = '';
        number++;
        if (text !== '') yield { number, text };
      }
      partial += last;
      if (partial.length > MAX_LINE_BYTES)
        throw new InputError('the line is too long for a trace', { file, line: number + 1 });
    }
    const text = partial.trim();
    if (text === '') return undefined;
    const last = { number: number + 1, text };
    if (number > 0 && !isJson(text)) return last;
    yield last;
    return undefined;
  } finally {
    closeSync(fd);
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError('the line is not JSON; give a file that --trace wrote');
  }
}

export function parseHeader(text: string): {
  release: string;
  spec: WorldSpec;
  hardware: Map<string, NodeHardware>;
} {
  const { release, seed, world, states } = validated(headerSchema, parseJson(text));
  const hardware = new Map<string, NodeHardware>();
  for (const [name, hex] of Object.entries(states)) {
    const contents = decodeContents(Buffer.from(hex, 'hex'));
    if (typeof contents === 'string') throw new InputError(`states.${name}: ${contents}`);
    hardware.set(name, { flash: new MemoryFlash(contents) });
  }
  return { release, spec: { ...world, seed }, hardware };
}

export function parseEntry(text: string): TraceEntry {
  const fields = parseJson(text);
  const entry = validated(entrySchema, fields);
  return { ...entry, fields, input: entry.kind === 'input' ? validated(inputSchema, fields) : undefined };
}
