export const bytes = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

/** Bytes that count up. They wrap at a prime, so that a piece which is 256 bytes out of place shows. */
export const counting = (length: number, from = 0) =>
  Buffer.from(Array.from({ length }, (_, i) => (from + i) % 251));

/** A 16-bit number as hex in wire order. */
export const le16 = (value: number) => Buffer.of(value, value >> 8).toString('hex');
