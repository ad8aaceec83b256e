import fc from 'fast-check';
import type { Fields } from '../../stack/bgapi/declaration.ts';

const uint16 = fc.nat(0xffff);
const VALUES = {
  uint8: fc.nat(0xff),
  int8: fc.integer({ min: -0x80, max: 0x7f }),
  uint16,
  errorcode: uint16,
  int16: fc.integer({ min: -0x8000, max: 0x7fff }),
  uint32: fc.integer({ min: 0, max: 0xffffffff }),
  int32: fc.integer(),
  bd_addr: fc
    .uint8Array({ minLength: 6, maxLength: 6 })
    .map((bytes) => Buffer.from(bytes).toString('hex').match(/../g).join(':')),
  uint8array: fc.uint8Array({ maxLength: 200, size: 'max' }).map((bytes) => Buffer.from(bytes)),
};

/** Any values that these fields can hold. */
export function paramsOf(fields: Fields) {
  return fc.record(Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, VALUES[type]])));
}
