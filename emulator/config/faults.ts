/** Faults as a world file, the control API and TypeScript write them. docs/faults.md is the reference. */
import * as z from 'zod';
import { LL_REQUESTS } from '../../radio/sim/link/control-pdu.ts';
import { ATT_ERRORS } from '../../stack/gatt/att/error.ts';
import * as values from './values.ts';

const ATT_REQUESTS = [
  'exchange_mtu_request',
  'find_information_request',
  'find_by_type_value_request',
  'read_by_type_request',
  'read_request',
  'read_blob_request',
  'read_multiple_request',
  'read_by_group_type_request',
  'write_request',
  'prepare_write_request',
  'execute_write_request',
] as const;

const count = z.int().min(1);
/** A place in a frame, from its first header byte. */
const offset = z.int().min(0).max(259);

const trigger = {
  device: values.name.optional().describe('The device or peer to strike. Default: the first device.'),
  at: values.duration
    .optional()
    .describe('The virtual time at which it strikes, or from which its trigger counts.'),
  command: values.commandName.optional(),
  response: values.commandName.optional(),
  event: values.eventName.optional(),
  where: values.fieldValues.optional().describe("Field values that the trigger's message must have."),
  watch: values.name
    .optional()
    .describe('The device whose messages trigger it. Default: the one it strikes.'),
  nth: count.optional().describe('Let the matches before this one pass.'),
  times: count.optional().describe('How often it strikes. Default: once with nth, else at every match.'),
  probability: values.probability.optional(),
  required: z.boolean().optional().describe('The run fails if this fault never struck.'),
};
const lasting = { for: values.duration.optional().describe('Default: until the fault is removed.') };

const attribute = {
  handle: z.int().min(1).max(0xffff).optional().describe('Only requests for this attribute.'),
  characteristic: z.string().optional().describe('Only requests for the value with this id or UUID.'),
};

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
  action('overrun', {
    ...lasting,
    rate: z.number().positive().describe('How many bytes the host reads in a second.'),
    buffer: count.optional().describe("The size of the host's receive buffer, in bytes. Default: 64."),
  }),
  // The chip
  action('fail', { ...lasting, result: values.result }),
  action('drop', lasting),
  action('late', { ...lasting, by: values.duration }),
  action('reset', { offset: offset.optional() }),
  action('reset-pin', {
    for: values.duration.optional().describe('How long the pin is held. Default: 10ms.'),
  }),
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
  // The protocols
  action('att-error', {
    ...lasting,
    ...attribute,
    request: z.enum(ATT_REQUESTS).optional().describe('Default: any but the MTU exchange.'),
    error: z.union(
      [z.enum(Object.keys(ATT_ERRORS) as (keyof typeof ATT_ERRORS)[]), z.int().min(1).max(0xff)],
      'must be the name of an ATT error, or its number from 1 to 255',
    ),
  }),
  action('ignore-att', {
    ...lasting,
    ...attribute,
    request: z
      .enum([...ATT_REQUESTS, 'write_command', 'handle_value_indication'])
      .optional()
      .describe('Default: any request but the MTU exchange.'),
  }),
  action('ignore-ll', { ...lasting, request: z.enum(LL_REQUESTS).optional().describe('Default: any.') }),
  action('send-packet', {
    channel: z.union(
      [z.enum(['att', 'smp', 'signaling']), z.int().min(0).max(0xffff)],
      'must be att, smp, signaling or the number of an L2CAP channel',
    ),
    bytes: values.hexBytes.max(4096),
    connection: count.max(254).optional(),
  }),
  // The flash
  action('flash-full', lasting),
  action('flash-error', lasting),
  action('power-cut', { keeps: z.enum(['old', 'new']).optional() }),
]);

export type FaultSpec = z.infer<typeof faultSchema>;
export type FaultOf<Action extends FaultSpec['do']> = Extract<FaultSpec, { do: Action }>;
