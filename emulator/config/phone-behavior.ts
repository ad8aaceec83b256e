/** The keys that say how a phone treats a connection. */
import * as z from 'zod';
import { period } from './peer-values.ts';

const interval = period('7.5ms', '4s');

export const phoneBehavior = z.strictObject({
  profile: z
    .enum(['ios', 'android'])
    .optional()
    .describe('Gives defaults for the keys that phones differ in.'),
  timing: z
    .strictObject({
      interval: interval.optional().describe('Default: 50ms.'),
      latency: z.int().min(0).max(499).optional().describe('Default: 0.'),
      timeout: period('100ms', '32s').optional().describe('The supervision timeout. Default: 1s.'),
    })
    .optional()
    .describe('What its connections begin with.'),
  discoveryInterval: z
    .union([interval, z.literal(false)], 'must be a time from 7.5ms to 4s, or false')
    .optional()
    .describe('The connection interval that it changes to while it discovers services.'),
  grants: z
    .enum(['all', 'apple', 'none'])
    .optional()
    .describe("Which of a peripheral's requests for other timing it grants. Default: all."),
  cache: z
    .boolean()
    .optional()
    .describe('Keep what it has discovered, until Service Changed says otherwise.'),
});

export type PhoneBehavior = z.infer<typeof phoneBehavior>;
