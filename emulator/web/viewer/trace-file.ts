/** Reads as much of a trace as can be read. It may be damaged, or come from another release. */
import * as z from 'zod';
import { InputError, printable } from '../../../gatt-db/input/input-error.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import { DEFAULT_API, dialectOf, releaseOf } from '../../../stack/dialects.ts';
import { validated } from '../../config/problems.ts';
import { DEFAULT_DEVICE } from '../../config/roster.ts';
import { traceLines, type TraceLine } from '../../io/trace/read.ts';
import { TRACE_FORMAT, TRACE_VERSION } from '../../io/trace/record.ts';
import { membersOf, type TraceRecord } from '../describe/records.ts';
import type { VerdictView } from '../protocol/viewer.ts';

const headerSchema = z.object({
  version: z.literal(TRACE_VERSION, `is not a version that this release reads; it reads ${TRACE_VERSION}`),
  seed: z.number(),
  world: z.object({
    devices: z
      .array(
        z.object({
          name: z.string(),
          api: z.union([z.string(), z.number()]).optional(),
          firmware: z.object({ patch: z.int().min(0).optional() }).optional(),
        }),
      )
      .default([{ name: DEFAULT_DEVICE.name }]),
    peers: z.array(z.object({ name: z.string(), kind: z.string() })).default([]),
  }),
});

const text = z.string().transform(printable);
const verdictSchema = z.object({
  passed: z.boolean(),
  checks: z.array(
    z.object({
      name: text,
      status: z.enum(['passed', 'failed', 'skipped', 'pending']),
      why: text.optional(),
      timeUs: z.number().optional(),
    }),
  ),
  faults: z.array(z.object({ name: text, strikes: z.number() })).optional(),
  warnings: z.array(text).optional(),
});

function parsed(line: string): Readonly<Record<string, unknown>> {
  try {
    return membersOf(JSON.parse(line));
  } catch {
    return {};
  }
}

export function verdictIn(report: unknown): VerdictView | undefined {
  return verdictSchema.safeParse(report).data;
}

export class TraceFile {
  readonly path: string;
  /** The first line. */
  readonly header: string;
  readonly seed: number;
  /** The kind of each device and listed peer. The members of a crowd are not listed. */
  readonly kinds = new Map<string, string>();
  readonly #dialects = new Map<string, Dialect>();
  readonly #lines: ReturnType<typeof traceLines>;

  constructor(path: string) {
    this.path = path;
    this.#lines = traceLines(path);
    this.header = this.#lines.next().value?.text ?? '';
    const { seed, world } = this.#readHeader();
    this.seed = seed;
    for (const { name, api = DEFAULT_API, firmware } of world.devices) {
      this.kinds.set(name, 'device');
      if (releaseOf(api) !== undefined) this.#dialects.set(name, dialectOf(api, firmware?.patch));
    }
    for (const { name, kind } of world.peers) this.kinds.set(name, kind);
  }

  isDevice(node: string): boolean {
    return this.kinds.get(node) === 'device';
  }

  dialectOf(node: string): Dialect {
    return this.#dialects.get(node) ?? dialectOf();
  }

  /** The lines after the first, once. A damaged one has no record. */
  *lines(): Generator<TraceLine & { readonly record: TraceRecord | undefined }> {
    for (const line of this.#lines) {
      const fields = parsed(line.text);
      const isRecord = typeof fields.timeUs === 'number' && typeof fields.kind === 'string';
      yield { ...line, record: isRecord ? (fields as TraceRecord) : undefined };
    }
  }

  #readHeader(): z.infer<typeof headerSchema> {
    try {
      const header = parsed(this.header);
      if (header.format !== TRACE_FORMAT)
        throw new InputError('it is no trace; give a file that --trace wrote');
      return validated(headerSchema, header);
    } catch (error) {
      this.#lines.return(undefined);
      throw error instanceof InputError ? new InputError(error.message, { file: this.path }) : error;
    }
  }
}
