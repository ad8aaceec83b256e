/** Faults as a world file, the control API and TypeScript write them. docs/faults.md is the reference. */
import * as z from 'zod';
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

export const faultSchema = z.discriminatedUnion('do', [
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

export type FaultSpec = z.infer<typeof faultSchema>;
export type FaultOf<Action extends FaultSpec['do']> = Extract<FaultSpec, { do: Action }>;
