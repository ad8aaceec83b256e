/** The kinds of value that peers and a phone's steps share. */
import * as z from 'zod';
import { parseUuid } from '../../gatt-db/uuid.ts';
import { DURATION_PATTERN, durationUs, type Duration } from './duration.ts';
import { bytesOf } from './fields.ts';
import { wordIssue } from './problems.ts';
import * as values from './values.ts';

export const uuid = z
  .string()
  .refine((written) => parseUuid(written) !== undefined, 'must be a UUID: 4 hex digits (180f) or 32');

export const longUuid = z
  .string()
  .refine((written) => parseUuid(written)?.length === 16, 'must be a UUID of 32 hex digits');

export const passkey = z.int().min(0).max(999_999);

export function bytes(most: number, least = 0): z.ZodString {
  return values.hexBytes.refine(
    (hex) => bytesOf(hex).length >= least && bytesOf(hex).length <= most,
    `must be ${least === most ? '' : 'at most '}${most} bytes`,
  );
}

export function text(mostBytes: number): z.ZodString {
  return z
    .string()
    .refine((written) => Buffer.byteLength(written) <= mostBytes, `must be at most ${mostBytes} bytes`);
}

export function period(least: string, most?: string): z.ZodType<Duration, Duration> {
  const mostUs = most === undefined ? Infinity : durationUs(most);
  const isInRange = (written: Duration): boolean =>
    durationUs(written) >= durationUs(least) && durationUs(written) <= mostUs;
  return values.duration.refine(
    // What is no duration at all has been told so already.
    (written) => (written !== 0 && !DURATION_PATTERN.test(written)) || isInRange(written),
    most === undefined ? `must be at least ${least}` : `must be from ${least} to ${most}`,
  );
}

export function oneOrMore<Item>(item: z.ZodType<Item, Item>): z.ZodType<Item | Item[], Item | Item[]> {
  return z.union([item, z.array(item).min(1)], {
    error: ({ input }) => item.safeParse(input, { error: wordIssue }).error?.issues[0]?.message,
  });
}

type Keyed = Readonly<Record<string, unknown>>;

function countOf(keys: readonly string[], fields: Keyed): number {
  return keys.filter((key) => fields[key] !== undefined).length;
}

export function atMostOneOf(...keys: string[]): z.core.$ZodCheck<Keyed> {
  return z.refine<Keyed>((fields) => countOf(keys, fields) <= 1, `can have only one of ${keys.join(', ')}`);
}

export function exactlyOneOf(...keys: string[]): z.core.$ZodCheck<Keyed> {
  return z.refine<Keyed>(
    (fields) => countOf(keys, fields) === 1,
    `must have exactly one of ${keys.join(', ')}`,
  );
}
