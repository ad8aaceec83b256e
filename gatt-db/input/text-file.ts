/** Reads a text file however its author's editor saved it, and refuses to guess where the file does not say. */
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { getSystemErrorMap, TextDecoder } from 'node:util';
import { InputError, quoted } from './input-error.ts';

/** How a file's first bytes give its encoding away: a byte-order mark, or the zeros of an ASCII character. */
const SIGNATURES: readonly (readonly [start: RegExp, encoding: string])[] = [
  [/^(fffe0000|..000000)/, 'utf-32le'],
  [/^(0000feff|000000..)/, 'utf-32be'],
  [/^efbbbf/, 'utf-8'],
  [/^(fffe|..00)/, 'utf-16le'],
  [/^(feff|00..)/, 'utf-16be'],
];
const SIGNATURE_BYTES = 4;

const XML_DECLARATION = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/i;
const XML_DECLARATION_BYTES = 256;

/** The text of a file, without its byte-order mark. */
export function readTextFile(path: string, maxBytes: number): string {
  const bytes = readBytes(path, maxBytes);
  const encoding = encodingOf(bytes);
  const decoder = strictDecoder(encoding, path);
  try {
    // In one call, some releases of Node read windows-1252 as Latin-1 and lose the euro sign and the quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    const line = firstBadLine(bytes, strictDecoder(encoding, path));
    throw new InputError(`this line is not valid ${encoding.toUpperCase()}; save the file as UTF-8`, {
      file: path,
      line,
    });
  }
}

function readBytes(file: string, maxBytes: number): Buffer {
  return explainingFailure(file, () => {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const status = fstatSync(descriptor);
      if (!status.isFile()) {
        throw new InputError(`this is ${status.isDirectory() ? 'a folder, ' : ''}not a regular file`, {
          file,
        });
      }
      if (status.size > maxBytes) {
        throw new InputError(`the file is too large: ${status.size} bytes, and the limit is ${maxBytes}`, {
          file,
        });
      }
      return readFileSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}

/** Runs `use`, and turns a refusal by the operating system into an InputError that names the file. */
export function explainingFailure<Result>(
  file: string,
  use: () => Result,
  access: 'read' | 'written' = 'read',
): Result {
  try {
    return use();
  } catch (error) {
    if (!(error instanceof Error && 'code' in error)) throw error;
    const cause = 'errno' in error ? getSystemErrorMap().get(Number(error.errno))?.[1] : undefined;
    throw new InputError(`cannot be ${access}: ${cause ?? error.message}`, { file });
  }
}

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, SIGNATURE_BYTES);
  const signed = SIGNATURES.find(([signature]) => signature.test(start));
  if (signed) return signed[1];
  const declared = XML_DECLARATION.exec(bytes.toString('latin1', 0, XML_DECLARATION_BYTES))?.[1];
  // A declaration that can be read a byte at a time is wrong about UTF-16: the file was saved again since.
  return declared === undefined || /^(utf-?16|unicode)/i.test(declared) ? 'utf-8' : declared;
}

function strictDecoder(encoding: string, file: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new InputError(`the encoding ${quoted(encoding)} is not supported; save the file as UTF-8`, {
      file,
      line: 1,
    });
  }
}

function firstBadLine(bytes: Buffer, decoder: TextDecoder): number {
  let good = '';
  try {
    for (const byte of bytes) good += decoder.decode(Uint8Array.of(byte), { stream: true });
  } catch {
    // What was decoded up to here is all that is wanted.
  }
  return good.split(/\r\n?|\n/).length;
}
