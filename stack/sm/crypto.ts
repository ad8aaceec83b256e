/**
 * The cryptographic toolbox (Core Vol 3, Part H, 2.2). Every value is in wire order, least significant byte
 * first, and has the name that the specification gives it.
 */
import { addressBytes, type Address } from '../../radio/address.ts';
import { aes, aesCmac, xorInto } from '../../radio/base/aes.ts';
import { pack, reversed, uint16 } from '../../radio/base/bytes.ts';

/** The size of keys, nonces and confirm values. */
export const VALUE_BYTES = 16;
export const ZERO_VALUE: Buffer = Buffer.alloc(VALUE_BYTES);

const F5_SALT = Buffer.from('6c888391aaf5a53860370bdb5a6083be', 'hex').reverse();
const F5_KEY_ID = Buffer.from('btle').reverse();
const F5_LENGTH_BITS = uint16(256);

function e(key: Buffer, block: Buffer): Buffer {
  return aes(reversed(key), reversed(block)).reverse();
}

/** The specification's `||`, whose first operand is the most significant. */
function concat(...parts: readonly (number | Buffer)[]): Buffer {
  return pack(...parts.toReversed());
}

function cmac(key: Buffer, message: Buffer): Buffer {
  return aesCmac(reversed(key), reversed(message)).reverse();
}

function typedAddress({ type, value }: Address): Buffer {
  return concat(type, addressBytes(value));
}

/** Extends a number with zeros to 128 bits. */
export function padded(value: Buffer): Buffer {
  return Buffer.concat([value], VALUE_BYTES);
}

/** Masks a key down to the agreed size (2.3.4). */
export function shortened(key: Buffer, keyBytes: number): Buffer {
  return padded(key.subarray(0, keyBytes));
}

/** The confirm value of legacy pairing. `preq` and `pres` are whole packets. */
export function c1(k: Buffer, r: Buffer, preq: Buffer, pres: Buffer, ia: Address, ra: Address): Buffer {
  const p1 = concat(pres, preq, ra.type, ia.type);
  const p2 = padded(concat(addressBytes(ia.value), addressBytes(ra.value)));
  return e(k, xorInto(e(k, xorInto(p1, r)), p2));
}

/** The short-term key of legacy pairing. */
export function s1(k: Buffer, r1: Buffer, r2: Buffer): Buffer {
  return e(k, concat(r1.subarray(0, VALUE_BYTES / 2), r2.subarray(0, VALUE_BYTES / 2)));
}

/** The confirm value of Secure Connections. */
export function f4(u: Buffer, v: Buffer, x: Buffer, z: number): Buffer {
  return cmac(x, concat(u, v, z));
}

/** The keys of Secure Connections. */
export function f5(
  w: Buffer,
  n1: Buffer,
  n2: Buffer,
  a1: Address,
  a2: Address,
): { macKey: Buffer; ltk: Buffer } {
  const t = cmac(F5_SALT, w);
  const message = concat(F5_KEY_ID, n1, n2, typedAddress(a1), typedAddress(a2), F5_LENGTH_BITS);
  return { macKey: cmac(t, concat(0, message)), ltk: cmac(t, concat(1, message)) };
}

/** The DHKey check value. */
export function f6(
  w: Buffer,
  n1: Buffer,
  n2: Buffer,
  r: Buffer,
  ioCap: Buffer,
  a1: Address,
  a2: Address,
): Buffer {
  return cmac(w, concat(n1, n2, r, ioCap, typedAddress(a1), typedAddress(a2)));
}

/** The number whose last six digits the users compare. */
export function g2(u: Buffer, v: Buffer, x: Buffer, y: Buffer): number {
  return cmac(x, concat(u, v, y)).readUInt32LE();
}
