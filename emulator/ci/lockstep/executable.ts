/** Which programs a preloaded library cannot reach, by their ELF headers. */
import { closeSync, openSync, readSync } from 'node:fs';

const MAGIC = '\x7fELF';
const CLASS_64 = 2;
/** Offsets in Elf64_Ehdr, and the sizes of Elf64_Phdr and Elf64_Shdr. */
const HEADER = { bytes: 64, class: 4, segments: 32, sections: 40, segmentCount: 56, namesSection: 62 };
const SEGMENT_BYTES = 56;
const SECTION = { bytes: 64, offset: 24 };
const PT_INTERP = 3;
const MAX_NAMES_BYTES = 4096;
const GO_SECTIONS = /\.go\.buildinfo|\.note\.go\.buildid|\.gopclntab/;

function inspect(read: (offset: number | bigint, length: number) => Buffer): string | undefined {
  const header = read(0, HEADER.bytes);
  if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) return undefined;
  if (header[HEADER.class] !== CLASS_64) return 'a 32-bit program';

  const namesAt =
    header.readBigUInt64LE(HEADER.sections) +
    BigInt(SECTION.bytes * header.readUInt16LE(HEADER.namesSection));
  const names = read(read(namesAt, SECTION.bytes).readBigUInt64LE(SECTION.offset), MAX_NAMES_BYTES);
  if (GO_SECTIONS.test(names.toString('latin1')))
    return 'a Go program, which makes its system calls by itself';

  const segments = read(
    header.readBigUInt64LE(HEADER.segments),
    SEGMENT_BYTES * header.readUInt16LE(HEADER.segmentCount),
  );
  for (let at = 0; at < segments.length; at += SEGMENT_BYTES)
    if (segments.readUInt32LE(at) === PT_INTERP) return undefined;
  return 'statically linked, so no library can be preloaded into it';
}

/** What the file is, if that puts it out of reach. A script, or a file that cannot be read, gets the benefit of the doubt. */
export function whyOutOfReach(path: string): string | undefined {
  let fd: number | undefined;
  try {
    const file = (fd = openSync(path, 'r'));
    return inspect((offset, length) => {
      const bytes = Buffer.alloc(length);
      readSync(file, bytes, 0, length, offset);
      return bytes;
    });
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
