import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { uint32 } from '../../../radio/base/bytes.ts';
import { GblParser } from '../../../stack/dfu/gbl.ts';
import { application, header, image, pieces, sealed, tag, Tag, withFlippedBit } from './image.ts';

const SEEDED = { seed: 213, numRuns: 500 };

function parse(file: Buffer, pieceBytes = file.length || 1) {
  const parser = new GblParser();
  for (const piece of pieces(file, pieceBytes)) parser.push(piece);
  const { complete, problem, applicationVersion } = parser;
  return { complete, problem, applicationVersion };
}

const bytes = fc.uint8Array({ maxLength: 80 }).map((array) => Buffer.from(array));
const pieceSizes = fc.integer({ min: 1, max: 255 });
const validTags = fc.oneof(
  bytes.map((data) => tag(Tag.program, uint32(0), data)),
  bytes.map((data) => tag(Tag.programAlso, uint32(0), data)),
  bytes.map((data) => tag(Tag.metadata, data)),
);
const validFiles = fc.array(validTags).map((tags) => sealed(header(), application(9), ...tags));

describe('the GBL parser', () => {
  it('accepts a valid file in pieces of any size, with any padding after it', () => {
    const property = fc.property(validFiles, bytes, pieceSizes, (file, padding, size) => {
      expect(parse(Buffer.concat([file, padding]), size)).toEqual({ complete: true, applicationVersion: 9 });
    });
    fc.assert(property, SEEDED);
  });

  it('waits for more when a valid file is cut short', () => {
    const property = fc.property(validFiles, fc.nat(), (file, cut) => {
      expect(parse(file.subarray(0, cut % file.length))).toMatchObject({
        complete: false,
        problem: undefined,
      });
    });
    fc.assert(property, SEEDED);
  });

  it('never accepts a file with one bit flipped', () => {
    const file = image();
    const bits = Array.from({ length: 8 * file.length }, (_, bit) => bit);
    expect(bits.filter((bit) => parse(withFlippedBit(file, bit)).complete)).toEqual([]);
  });

  it('judges any jumble of tags and junk the same, however it is cut', () => {
    const anyTag = fc.tuple(fc.constantFrom(...Object.values(Tag)), bytes).map(([id, body]) => tag(id, body));
    const property = fc.property(fc.array(fc.oneof(validTags, anyTag, bytes)), pieceSizes, (parts, size) => {
      const file = sealed(header(), ...parts);
      expect(parse(file, size)).toEqual(parse(file));
    });
    fc.assert(property, SEEDED);
  });

  it('passes over a tag that claims four gigabytes', () => {
    const file = Buffer.concat([header(), uint32(Tag.program), uint32(0xffffffff), image()]);
    expect(parse(file)).toMatchObject({ complete: false, problem: undefined });
  });

  it.each([
    ['another kind of file', Buffer.from(':020000040000FA'), 'format', 'not a GBL file'],
    ['another major version', header({ version: 0x02000000 }), 'format', 'version 0x02000000'],
    ['an encrypted file', header({ type: 1 }), 'format', 'encrypted'],
    ['a second header', sealed(header(), header()), 'format', 'second header tag stands at byte 16'],
    [
      'a short application tag',
      sealed(header(), tag(Tag.application)),
      'format',
      'length 0, but must have 28',
    ],
    ['a program tag without an address', sealed(header(), tag(Tag.program)), 'format', 'at least 4'],
    ['a wrong checksum', withFlippedBit(image()), 'checksum', 'CRC-32'],
  ])('says what is wrong with %s', (_, file, kind, words) => {
    expect(parse(file).problem).toEqual({ kind, why: expect.stringContaining(words) });
  });
});
