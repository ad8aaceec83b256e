/** A phone's steps, in a world file or from outside. */
import * as z from 'zod';
import { atMostOneOf, bytes, exactlyOneOf, passkey, period, text, uuid } from './peer-values.ts';
import * as values from './values.ts';

const MAX_WRITE_BYTES = 255;
const MAX_VALUE_BYTES = 512;

const timeout = period('1ms').optional().describe('The step fails if it takes longer. Default: 30s.');

const advertiser = z.strictObject({
  name: z.string().optional().describe('The name that it advertises.'),
  address: values.address.optional().describe('The address that it advertises from.'),
  service: uuid.optional().describe('A service that it advertises.'),
});

const characteristic = z.strictObject({
  characteristic: uuid.optional().describe('The first characteristic with this UUID.'),
  handle: z.int().min(1).max(0xffff).optional().describe('The characteristic with this value handle.'),
});
const namesCharacteristic = exactlyOneOf('characteristic', 'handle');

const expected = z.strictObject({
  hex: bytes(MAX_VALUE_BYTES).optional().describe('What the value must be.'),
  text: text(MAX_VALUE_BYTES).optional().describe('What the value must be, as UTF-8.'),
});

export const stepSchema = z.discriminatedUnion('do', [
  z.strictObject({ do: z.literal('scan'), for: values.duration.optional().describe('Default: 2s.') }),
  z.strictObject({ do: z.enum(['find', 'connect']), ...advertiser.shape, timeout }),
  z.strictObject({ do: z.enum(['pair', 'discover', 'leave']), timeout }),
  z
    .strictObject({ do: z.literal('read'), ...characteristic.shape, ...expected.shape, timeout })
    .check(namesCharacteristic, atMostOneOf('hex', 'text')),
  z
    .strictObject({
      do: z.literal('write'),
      ...characteristic.shape,
      hex: bytes(MAX_WRITE_BYTES).optional(),
      text: text(MAX_WRITE_BYTES).optional(),
      timeout,
    })
    .check(namesCharacteristic, exactlyOneOf('hex', 'text')),
  z
    .strictObject({ do: z.enum(['subscribe', 'unsubscribe']), ...characteristic.shape, timeout })
    .check(namesCharacteristic),
  z
    .strictObject({
      do: z.literal('wait'),
      for: values.duration.optional().describe('A time to let pass, in place of a notification.'),
      ...characteristic.shape,
      ...expected.shape,
      timeout,
    })
    .check(exactlyOneOf('for', 'characteristic', 'handle'), atMostOneOf('for', 'hex', 'text')),
]);

/** The answer to a pairing prompt. It comes only from outside, and does not wait its turn. */
const answerSchema = z
  .strictObject({ do: z.literal('answer'), passkey: passkey.optional(), accept: z.boolean().optional() })
  .check(exactlyOneOf('passkey', 'accept'));

export const outsideStepSchema = z.discriminatedUnion('do', [...stepSchema.options, answerSchema]);

export type Step = z.infer<typeof stepSchema>;
export type Answer = z.infer<typeof answerSchema>;
export type OutsideStep = Step | Answer;
export type AdvertiserFilter = z.infer<typeof advertiser>;
export type CharacteristicChoice = z.infer<typeof characteristic>;
export type WrittenValue = z.infer<typeof expected>;
