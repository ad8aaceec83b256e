/** Builds GBL files, whole and broken. */
import { crc32 } from 'node:zlib';
import { uint32 } from '../../../radio/base/bytes.ts';

export const Tag = {
  header: 0x03a617eb,
  application: 0xf40a0af4,
  program: 0xfd0303fd,
  programAlso: 0xfe0101fe,
  metadata: 0xf60808f6,
  end: 0xfc0404fc,
};

export function tag(id: number, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  return Buffer.concat([uint32(id), uint32(body.length), body]);
}

export function header({ version = 0x03000000, type = 0 } = {}) {
  return tag(Tag.header, uint32(version), uint32(type));
}

export function application(version: number) {
  return tag(Tag.application, uint32(0x20), uint32(version), Buffer.alloc(20));
}

/** Adds the end tag. */
export function sealed(...tags: Buffer[]) {
  const file = Buffer.concat([...tags, uint32(Tag.end), uint32(4)]);
  return Buffer.concat([file, uint32(crc32(file))]);
}

export function image(version = 7) {
  const program = tag(Tag.program, uint32(0x4000), Buffer.alloc(1024, 'firmware'));
  return sealed(header(), application(version), program);
}

export function withFlippedBit(file: Buffer, bit = 8 * 500) {
  const copy = Buffer.from(file);
  copy[bit >> 3] ^= 1 << (bit & 7);
  return copy;
}

export function pieces(file: Buffer, size: number) {
  return Array.from({ length: Math.ceil(file.length / size) }, (_, n) =>
    file.subarray(n * size, (n + 1) * size),
  );
}
