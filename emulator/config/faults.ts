/** Faults as a world file, the control API and TypeScript write them. docs/faults.md is the reference. */
import * as z from 'zod';
import type { Fields } from '../../stack/bgapi/declaration.ts';
import { blankParams, fitsPayload } from '../../stack/bgapi/params.ts';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import { fieldProblems, readFields, type WrittenFields } from './fields.ts';
import * as values from './values.ts';

const count = z.int().min(1);
/** A place in a frame, from its first header byte. */
const offset = z.int().min(0).max(259);

const trigger = {
  device: values.name.optional().describe('The device or peer to strike. Default: the first device.'),
  at: values.duration.optional().describe('The virtual time at which it acts, or from which it watches.'),
  command: values.commandName.optional(),
  response: values.commandName.optional(),
  event: values.eventName.optional(),
  where: values.fieldValues.optional().describe("Field values that the trigger's message must have."),
  watch: values.name
    .optional()
    .describe('The device whose messages trigger it. Default: the one it strikes.'),
  nth: count.optional().describe('Let the matches before this one pass.'),
  times: count.optional().describe('How often it acts. Default: once with nth, else at every match.'),
  probability: values.probability.optional(),
  required: z.boolean().optional().describe('The run fails if this fault never struck.'),
};
const lasting = { for: values.duration.optional().describe('Default: until the fault is removed.') };

function action<const Name extends string, Shape extends z.ZodRawShape>(
  name: Name,
  shape: Shape,
): z.ZodObject<{ do: z.ZodLiteral<Name> } & typeof trigger & Shape, z.core.$strict> {
  return z.strictObject({ do: z.literal(name), ...trigger, ...shape });
}

const anyFault = z.discriminatedUnion('do', [
  // The wire
  action('drop-bytes', { ...lasting, offset: offset.optional(), count: count.optional() }),
  action('corrupt-bytes', {
    ...lasting,
    offset: offset.optional(),
    count: count.optional(),
    mask: z.int().min(1).max(255).optional(),
  }),
  action('insert-bytes', { ...lasting, offset: offset.optional(), bytes: values.hexBytes.max(4096) }),
  action('split', { ...lasting, offset: offset.optional(), gap: values.duration.optional() }),
  action('delay', { ...lasting, by: values.duration }),
  action('stall', lasting),
  action('unplug', lasting),
  // The chip
  action('fail', { ...lasting, result: values.result }),
  action('drop', lasting),
  action('late', { ...lasting, by: values.duration }),
  action('reset', { offset: offset.optional() }),
  action('hang', lasting),
  action('slow-boot', { ...lasting, by: values.duration }),
  action('exhaust-buffers', lasting),
  action('inject', { emit: values.eventName, params: values.fieldValues.optional() }),
  action('execute', { send: values.commandName, params: values.fieldValues.optional() }),
  // The air
  action('loss', { ...lasting, rate: values.probability }),
  action('jam', { ...lasting, channels: z.array(z.int().min(0).max(39)).min(1).max(40) }),
  action('disconnect', { reason: values.result.optional(), connection: count.max(254).optional() }),
  action('fail-to-establish', lasting),
  action('power-off', lasting),
  action('forget-bonds', {}),
  action('deny-coex', { ...lasting, rate: values.probability.optional() }),
  // The flash
  action('flash-full', lasting),
  action('flash-error', lasting),
  action('power-cut', { keeps: z.enum(['old', 'new']).optional() }),
]);

export type FaultSpec = z.infer<typeof anyFault>;
export type FaultOf<Action extends FaultSpec['do']> = Extract<FaultSpec, { do: Action }>;

type Problem = [path: string[], message: string];

function paramProblems(fields: Fields, params: WrittenFields = {}): Problem[] {
  if (!fitsPayload(fields, { ...blankParams(fields), ...readFields(fields, params) })) {
    return [[['params'], 'does not fit in a frame of 256 bytes']];
  }
  return fieldProblems(fields, params).map(([field, message]) => [['params', field], message]);
}

function* problemsOf(fault: FaultSpec): Generator<Problem> {
  const [first, second] = (['command', 'response', 'event'] as const).filter(
    (key) => fault[key] !== undefined,
  );
  if (second) yield [[second], `is a second trigger beside ${first ?? ''}; write a fault for each`];
  if (fault.response && !v2.messages.getsResponse(fault.response))
    yield [['response'], 'is a command that gets no response'];

  if (fault.watch !== undefined && !first)
    yield [['watch'], 'needs a command, response or event to watch for'];

  if (fault.where && !first) yield [['where'], 'needs a command, response or event to narrow'];
  if (fault.where && first && !(fault.response && !v2.messages.getsResponse(fault.response))) {
    const fields = v2.messages.fieldsOf({ kind: first, name: fault[first] ?? '' });
    for (const [field, message] of fieldProblems(fields, fault.where)) yield [['where', field], message];
  }

  if (fault.do === 'inject')
    yield* paramProblems(v2.messages.fieldsOf({ kind: 'event', name: fault.emit }), fault.params);
  if (fault.do === 'execute')
    yield* paramProblems(v2.messages.fieldsOf({ kind: 'command', name: fault.send }), fault.params);
  if (fault.do === 'fail') {
    if (first && first !== 'command')
      yield [[first], 'cannot trigger "fail"; name the command to fail under "command"'];
    if (fault.command && !v2.messages.canFail(fault.command)) {
      yield [['command'], 'has no result, so it cannot fail; "drop" loses it instead'];
    }
    if (fault.result === 0 || fault.result === 'success') yield [['result'], 'is no failure'];
  }
  if (fault.do === 'reset' && fault.offset !== undefined && first === 'command') {
    yield [['offset'], 'cuts a frame from the chip, so the trigger must be a response or an event'];
  }
}

export const faultSchema = anyFault.superRefine((fault, context) => {
  for (const [path, message] of problemsOf(fault)) context.addIssue({ code: 'custom', path, message });
});
