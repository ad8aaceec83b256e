/** An entry of a world file's `expect`. docs/ci.md is the reference. */
import * as z from 'zod';
import type { MessageType } from '../../stack/bgapi/messages.ts';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import { fieldProblems } from './fields.ts';
import * as values from './values.ts';

const entry = z.strictObject({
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

export type ExpectationSpec = z.infer<typeof entry>;

/** The messages that an entry of a world file names. A valid expectation names exactly one. */
export function subjectsOf(entry: Partial<Record<MessageType['kind'], string | undefined>>): MessageType[] {
  return (['command', 'response', 'event'] as const).flatMap((kind) => {
    const name = entry[kind];
    return name === undefined ? [] : [{ kind, name }];
  });
}

function* problemsOf(expectation: ExpectationSpec): Generator<[path: string[], message: string]> {
  const [subject, second] = subjectsOf(expectation);
  if (!subject) {
    yield [[], 'must name a command, a response or an event'];
  } else if (second) {
    yield [[second.kind], `is a second message beside the ${subject.kind}; write an entry for each`];
  } else if (subject.kind === 'response' && !v2.messages.getsResponse(subject.name)) {
    yield [['response'], 'is a command that gets no response'];
  } else {
    for (const [field, message] of fieldProblems(v2.messages.fieldsOf(subject), expectation.params ?? {}))
      yield [['params', field], message];
  }
}

export const expectationSchema = entry.superRefine((expectation, context) => {
  for (const [path, message] of problemsOf(expectation)) context.addIssue({ code: 'custom', path, message });
});
