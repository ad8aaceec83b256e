/** The kinds of value that world files and request bodies share. None is transformed: a valid world stays JSON. */
import * as z from 'zod';
import { databaseSchema } from '../../gatt-db/schema.ts';
import { commands } from '../../stack/bgapi/v2/messages/commands.ts';
import { events } from '../../stack/bgapi/v2/messages/events.ts';
import type { CommandName, EventName } from '../../stack/bgapi/v2/messages/index.ts';
import { results, type ResultName } from '../../stack/bgapi/v2/messages/results.ts';
import { APIS, releaseOf } from '../../stack/dialects.ts';
import { DURATION_PATTERN } from './duration.ts';
import { LIMITS } from './limits.ts';
import { isLoopbackAddress, MAX_PORT, TCP_FORMS } from './tcp-address.ts';

export const name = z
  .string()
  .regex(/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_-]{0,63}$/u, 'must be up to 64 letters, digits, "_" and "-"');

export const address = z
  .string()
  .regex(/^[0-9a-fA-F]{2}([:-]?[0-9a-fA-F]{2}){5}$/, 'must be an address such as 00:0b:57:00:00:01');

const coordinate = z.number().min(-LIMITS.coordinateMetres).max(LIMITS.coordinateMetres);
export const position = z.tuple([coordinate, coordinate], 'must be [x, y] in metres').readonly();

export const port = z.int().min(0).max(MAX_PORT);

export const tcp = z.union(
  [port, z.string().refine(isLoopbackAddress, `must be ${TCP_FORMS}`)],
  `must be ${TCP_FORMS}`,
);

export const api = z
  .union([z.string(), z.number()], 'must be a version such as 9.0')
  .refine(
    (written) => releaseOf(written) !== undefined,
    `is no known version; use one of ${APIS.join(', ')}`,
  );

export const path = z.string().min(1);

/** YAML 1.1 read these as true and false, so nobody means a symlink of that name. */
const link = path.refine(
  (text) => !/^(yes|no|on|off|true|false)$/i.test(text),
  'must be true or false, with no quotes',
);
export const pty = z.union([z.boolean(), link], 'must be true, or the path of a symlink to make');

const NEEDS_UNIT = 'must be a time with its unit, such as 250ms, 5s or 1h';
export const duration = z.union(
  [z.string().regex(DURATION_PATTERN, NEEDS_UNIT), z.literal(0, NEEDS_UNIT)],
  NEEDS_UNIT,
);

export const hexBytes = z
  .string()
  .regex(/^(\s*[0-9a-fA-F]{2})*\s*$/, 'must be bytes in hex, such as "02 01 06"');

export const probability = z.number().min(0).max(1);

// Named, or the published declarations would spell out every name at each use.
export type CommandNameSchema = z.ZodType<CommandName>;
export type EventNameSchema = z.ZodType<EventName>;
export type ResultSchema = z.ZodType<ResultName | number>;

export const commandName: CommandNameSchema = z.enum(Object.keys(commands) as CommandName[]);

export const eventName: EventNameSchema = z.enum(Object.keys(events) as EventName[]);

export const result: ResultSchema = z.union(
  [
    z.enum(Object.keys(results) as ResultName[], {
      error: ({ input }) => (Number(input) > 0 ? `is text; write the number ${Number(input)}` : undefined),
    }),
    z.int().min(0).max(0xffff),
  ],
  'must be the name or number of a result',
);

/** Field values of a BGAPI message: numbers, result names, addresses, and byte arrays in hex. */
export const fieldValues = z.record(z.string(), z.union([z.number(), z.string()]));

export const gatt = z
  .union([path, z.array(path).min(1), databaseSchema])
  .describe('A gatt.xml, a list of files, a btconf folder, or the database itself. Default: the stock one.');
