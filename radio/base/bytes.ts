export const NO_BYTES: Buffer = Buffer.alloc(0);

/** A 16-bit number, little-endian. */
export function uint16(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(2);
  bytes.writeUInt16LE(value);
  return bytes;
}

/** A 32-bit number, little-endian. */
export function uint32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

/** Joins single octets and runs of bytes into one packet. */
export function pack(...parts: readonly (number | Uint8Array)[]): Buffer {
  let length = 0;
  for (const part of parts) length += typeof part === 'number' ? 1 : part.length;
  const packet = Buffer.allocUnsafe(length);
  let offset = 0;
  for (const part of parts) {
    if (typeof part === 'number') {
      packet[offset++] = part;
    } else {
      packet.set(part, offset);
      offset += part.length;
    }
  }
  return packet;
}

/** A copy in the opposite byte order. */
export function reversed(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes).reverse();
}

/** `0x0181`: a number as the specifications print it. */
export function hex(value: number, digits = 2): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}
