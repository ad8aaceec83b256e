/** AES-128 and its CMAC. Keys and blocks are most significant byte first, as the specifications print them. */
import { createCipheriv } from 'node:crypto';

export const BLOCK_BYTES = 16;

function blockCipher(key: Buffer): (block: Buffer) => Buffer {
  const cipher = createCipheriv('aes-128-ecb', key, null);
  return (block) => cipher.update(block);
}

/** The security function e (Core Vol 3, Part H, 2.2.1). */
export function aes(key: Buffer, block: Buffer): Buffer {
  return blockCipher(key)(block);
}

/** XORs `other` into `target`, and returns `target`. */
export function xorInto(target: Buffer, other: Buffer): Buffer {
  for (let i = 0; i < other.length; i++) target[i] = (target[i] ?? 0) ^ (other[i] ?? 0);
  return target;
}

/** Doubling in GF(2^128), which derives the subkeys. */
function doubled(block: Buffer): Buffer {
  const result = Buffer.allocUnsafe(BLOCK_BYTES);
  let carry = block.readUInt8(0) & 0x80 ? 0x87 : 0;
  for (let i = BLOCK_BYTES - 1; i >= 0; i--) {
    const byte = block.readUInt8(i);
    result[i] = (byte << 1) ^ carry;
    carry = byte >> 7;
  }
  return result;
}

/** AES-CMAC (RFC 4493), which node:crypto does not offer. */
export function aesCmac(key: Buffer, message: Buffer): Buffer {
  const encrypt = blockCipher(key);
  const lastStart = Math.max(0, Math.ceil(message.length / BLOCK_BYTES) - 1) * BLOCK_BYTES;
  const last = message.subarray(lastStart);

  let mac: Buffer = Buffer.alloc(BLOCK_BYTES);
  let subkey = doubled(encrypt(mac));
  for (let start = 0; start < lastStart; start += BLOCK_BYTES) {
    mac = encrypt(xorInto(mac, message.subarray(start, start + BLOCK_BYTES)));
  }
  if (last.length < BLOCK_BYTES) {
    subkey = doubled(subkey);
    mac[last.length] = mac.readUInt8(last.length) ^ 0x80;
  }
  return encrypt(xorInto(xorInto(mac, last), subkey));
}
