import { InputError, quoted, type Place } from '../../../gatt-db/input/input-error.ts';

/** Each word is whole bytes or a single digit, and may be marked as hex: `0x20`, `$20`, `20h`. */
export function hexBytes(words: readonly string[], place: Place | undefined): Buffer {
  const digits = words.map((word) => word.replace(/^(?:0x|\$)|(?<=^..)h$/gi, '').replace(/^.$/, '0$&'));
  const wrong = words.find((_, index) => !/^(?:[\da-f]{2})+$/i.test(digits[index] ?? ''));
  if (wrong === undefined) return Buffer.from(digits.join(''), 'hex');
  throw new InputError(`${quoted(wrong)} is not hex; write whole bytes, such as 20 00 01 00`, place);
}
