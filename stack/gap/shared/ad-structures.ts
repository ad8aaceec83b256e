/** What GAP reads out of advertising data, which may hold any bytes. */
import { adFields, AdType } from '../../../radio/advertising-data.ts';

/** The value of the first structure of this type that has one. */
function findStructure(data: Buffer, type: number): Buffer | undefined {
  for (const field of adFields(data)) if (field.type === type && field.value.length > 0) return field.value;
  return undefined;
}

/** The first byte of the flags; 0 if the data holds none. */
export function readFlags(data: Buffer): number {
  return findStructure(data, AdType.flags)?.[0] ?? 0;
}

export function readName(data: Buffer): string | undefined {
  return (findStructure(data, AdType.completeName) ?? findStructure(data, AdType.shortenedName))?.toString();
}

/** Says how the data breaks the format, if it does. A length of zero ends it early, which is allowed. */
export function describeMalformed(data: Buffer): string | undefined {
  for (let offset = 0, length = data[0]; length; offset += length + 1, length = data[offset]) {
    const remaining = data.length - offset - 1;
    if (length > remaining) {
      return `the structure at offset ${offset} has length ${length}, but only ${remaining} bytes follow`;
    }
  }
  return undefined;
}
