/** An entry of a world file's `expect`. docs/ci.md is the reference. */
import * as z from 'zod';
import { messageProblems, type DialectOf } from './fault-problems.ts';
import { subjectsOf } from './fields.ts';
import type { Problem } from './problems.ts';
import * as values from './values.ts';

export const expectationSchema = z.strictObject({
  command: values.commandName.optional(),
  response: values.commandName.optional(),
  event: values.eventName.optional(),
  device: values.name.optional().describe('Default: the first device.'),
  params: values.fieldValues.optional().describe('Field values that the message must have.'),
  times: z.int().min(1).optional().describe('How many such messages it takes. Default: 1.'),
  within: values.duration.optional().describe('Virtual time, from when the entry before it was met.'),
  anyOrder: z.boolean().optional().describe('Watch from the start, and hold up no later entry.'),
  never: z.boolean().optional().describe('Fail if it happens: in the whole run, or else `within` that time.'),
});

export type ExpectationSpec = z.infer<typeof expectationSchema>;

export function expectationProblems(expectation: ExpectationSpec, dialectOf: DialectOf): Problem[] {
  const [subject, second] = subjectsOf(expectation);
  if (!subject) return [{ path: [], message: 'must name a command, a response or an event' }];
  if (second)
    return [
      {
        path: [second.kind],
        message: `is a second message beside the ${subject.kind}; write an entry for each`,
      },
    ];
  return messageProblems(
    dialectOf(expectation.device),
    subject.kind,
    [subject.kind, subject.name],
    ['params', expectation.params],
  );
}
