/** The kinds of value that world files and request bodies share. None is transformed: a valid world stays JSON. */
import * as z from 'zod';
import { parseHexBytes } from '../../gatt-db/input/hex.ts';
import { databaseSchema } from '../../gatt-db/schema.ts';
import { isRadioName, RADIO_FORMS } from '../../radio/bridge/target.ts';
import type {
  CommandName as SlBtCommand,
  EventName as SlBtEvent,
} from '../../stack/bgapi/sl-bt/messages/index.ts';
import type { ResultName as SlBtResult } from '../../stack/bgapi/sl-bt/messages/results.ts';
import type { CommandName, EventName } from '../../stack/bgapi/v2/messages/index.ts';
import type { ResultName } from '../../stack/bgapi/v2/messages/results.ts';
import { releaseOf, unknownApi } from '../../stack/dialects.ts';
import { DATE_FORMS, isDate } from './date.ts';
import { DURATION_PATTERN } from './duration.ts';
import { ADDRESS_PATTERN } from './fields.ts';
import { LIMITS } from './limits.ts';
import { isLoopbackAddress, MAX_PORT, TCP_FORMS } from './tcp-address.ts';

export const name = z
  .string()
  .regex(/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_-]{0,63}$/u, 'must be up to 64 letters, digits, "_" and "-"');

export const address = z.string().regex(ADDRESS_PATTERN, 'must be an address such as 00:0b:57:00:00:01');

const coordinate = z.number().min(-LIMITS.coordinateMetres).max(LIMITS.coordinateMetres);
export const position = z.tuple([coordinate, coordinate], 'must be [x, y] in metres').readonly();

export const port = z.int().min(0).max(MAX_PORT);

export const tcp = z.union(
  [port, z.string().refine(isLoopbackAddress, `must be ${TCP_FORMS}`)],
  `must be ${TCP_FORMS}`,
);

export const api = z
  .union([z.string(), z.number()], 'must be a version such as 9.0')
  .refine((written) => releaseOf(written) !== undefined, { error: ({ input }) => unknownApi(String(input)) });

export const radio = z.string().refine(isRadioName, `must be ${RADIO_FORMS}`);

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

export const date = z.string(`must be ${DATE_FORMS}`).refine(isDate, `must be ${DATE_FORMS}`);

const NEEDS_HEX = 'must be bytes in hex, such as "02 01 06"';
export const hexBytes = z.string(NEEDS_HEX).refine((text) => parseHexBytes(text) !== undefined, NEEDS_HEX);

export const probability = z.number().min(0).max(1);

type InC<Prefix extends string> = `${Prefix}_${string}`;

// Named, or the published declarations would spell out every name at each use.
export type CommandNameSchema = z.ZodType<CommandName | SlBtCommand | InC<'gecko' | 'sl_bt'>>;
export type EventNameSchema = z.ZodType<EventName | SlBtEvent | InC<'gecko' | 'sl_bt'>>;
export type ResultSchema = z.ZodType<
  ResultName | SlBtResult | InC<'bg_err' | 'sl_status' | 'SL_STATUS'> | `0x${string}` | number
>;

// Which names exist depends on the device, so fields.ts checks them once that is known.
export const commandName = z.string().describe('A command of the device.') as z.ZodType as CommandNameSchema;
export const eventName = z.string().describe('An event of the device.') as z.ZodType as EventNameSchema;
export const result = z.union(
  [z.string(), z.int().min(0).max(0xffff)],
  'must be the name or number of a result',
) as z.ZodType as ResultSchema;

/** Field values of a BGAPI message: numbers, result names, addresses, and byte arrays in hex. */
export const fieldValues = z.record(
  z.string(),
  z.union([z.number(), z.string()], 'must be a number, or text such as the hex "02 01 06"'),
);

export const gatt = z
  .union([path, z.array(path).min(1), databaseSchema])
  .describe('A gatt.xml or .isc, a list of files, a folder, or the database itself. Default: the stock one.');
