/** Validates a definition from any source. Each issue has the path of what is wrong, so it can be given a line. */
import * as z from 'zod';
import type { DatabaseDefinition } from './definition.ts';
import { C_IDENTIFIER } from './header.ts';
import { parseHexBytes } from './input/hex.ts';
import { quoted } from './input/input-error.ts';
import { problemsOf } from './problems.ts';
import { parseUuid } from './uuid.ts';

const NAME = /^[A-Za-z0-9_]+$/;
const PREFIX = /^([A-Za-z_][A-Za-z0-9_]*)?$/;

/** YAML reads an unquoted 1800, 0003 or 2e00 as a number, and the digits as they were written are lost. */
const digits = z.string({
  error: ({ input }) =>
    typeof input === 'number' ? 'this is read as a number; put it in quotes' : undefined,
});

function isNot(what: string): { error: (issue: { input: unknown }) => string } {
  return { error: ({ input }) => `${quoted(String(input))} is not ${what}` };
}

const uuid = digits.refine(
  (text) => parseUuid(text) !== undefined,
  isNot('a UUID; write 4 hex digits (180f) or 32 (1d14d6ee-fd63-4fa1-bfa4-8f47b42119f0)'),
);
const inC = isNot('usable as a name in C; use letters, digits and _, and begin with a letter');
const flag = z.boolean().optional();
const names = z.array(z.string()).optional();
const requirements = z.array(z.enum(['encrypted', 'authenticated', 'bonded'])).optional();

const value = z.strictObject({
  id: z.string().regex(NAME, inC).optional(),
  properties: z
    .array(
      z.enum(['broadcast', 'read', 'writeWithoutResponse', 'write', 'notify', 'indicate', 'reliableWrite']),
    )
    .optional(),
  requires: z.strictObject({ read: requirements, write: requirements, notify: requirements }).optional(),
  text: digits.optional(),
  hex: digits
    .refine(
      (text) => parseHexBytes(text) !== undefined,
      isNot('hex; write two digits for each byte, as in 01ff'),
    )
    .optional(),
  user: flag,
  length: z.int().min(0).optional(),
  variableLength: flag,
  constant: flag,
  discoverable: flag,
});

const descriptor = z.strictObject({ uuid, ...value.shape });

const characteristic = descriptor.extend({
  capabilities: names,
  description: value.optional(),
  descriptors: z.array(descriptor).optional(),
  aggregate: names,
});

const service = z.strictObject({
  uuid,
  id: z.string().optional(),
  secondary: flag,
  advertise: flag,
  includes: names,
  capabilities: names,
  characteristics: z.array(characteristic).optional(),
});

export const databaseSchema: z.ZodType<DatabaseDefinition, DatabaseDefinition> = z
  .strictObject({
    genericAttributeService: flag,
    caching: flag,
    generator: z.enum(['2.x', '3.x']).optional(),
    prefix: z.string().regex(PREFIX, inC).optional(),
    capabilities: z
      .array(z.strictObject({ name: z.string().regex(C_IDENTIFIER, inC), enabled: flag }))
      .optional(),
    services: z.array(service),
  })
  .superRefine((database, context) => {
    // How the parts fit together can be judged only when each is well formed.
    if (context.issues.length > 0) return;
    for (const { path, message } of problemsOf(database)) {
      context.addIssue({ code: 'custom', path: [...path], message });
    }
  });
