import { createInterface } from 'node:readline';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { hex } from '../../radio/base/bytes.ts';
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import { formatMessage } from '../../stack/bgapi/format.ts';
import { declaredLength, HEADER_BYTES, isEventStart } from '../../stack/bgapi/frame.ts';
import type { Message } from '../../stack/bgapi/messages.ts';
import { dialectOf, otherDialectHint } from '../../stack/dialects.ts';
import { FrameSplitter } from '../world/host/frame-splitter.ts';
import { PasteReader } from './paste/paste-reader.ts';

/** Prints a stream of frames. Commands and responses share a header, so their length and order tell them apart. */
class Decoder {
  flawless = true;
  hasBytes = false;
  readonly #splitter = new FrameSplitter();
  readonly #dialect: Dialect;
  #last: Message | undefined;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  push(bytes: Buffer): void {
    this.hasBytes ||= bytes.length > 0;
    this.#splitter.push(bytes);
    for (let frame = this.#splitter.next(); frame !== undefined; frame = this.#splitter.next()) {
      if (typeof frame === 'number') this.#flaw(`no frame starts with the byte ${hex(frame)}`);
      else this.#print(frame);
    }
  }

  end(): void {
    const { rest } = this.#splitter;
    if (rest.length === 0) return;
    const wanted = HEADER_BYTES + (rest.length < HEADER_BYTES ? 0 : declaredLength(rest));
    this.#flaw(`the last frame ends after ${rest.length} of ${wanted} bytes: ${rest.toString('hex')}`);
  }

  #print(frame: Buffer): void {
    const kinds = isEventStart(frame.readUInt8(0))
      ? (['event'] as const)
      : (['command', 'response'] as const);
    const readings = kinds.map((kind) => this.#dialect.messages.decode(kind, frame));
    const messages = readings.filter((reading) => reading.kind !== 'malformed');
    const exact = messages.filter(
      (message) => this.#dialect.messages.encode(message).length === frame.length,
    );
    const candidates = exact.length > 0 ? exact : messages;
    const answersLast = this.#last?.kind === 'command' && this.#last.name === candidates[0]?.name;
    const message = answersLast ? candidates.at(-1) : candidates[0];
    if (!message) {
      const why = readings.find((reading) => reading.kind === 'malformed')?.why ?? '';
      this.#flaw(`${frame.toString('hex')}: ${why}${otherDialectHint(this.#dialect, frame, kinds[0])}`);
      return;
    }
    if (message.kind !== 'event') this.#last = message;
    const alternative =
      !answersLast && candidates[1]
        ? ` (or the response ${formatMessage(this.#dialect, candidates[1])})`
        : '';
    console.log(`${message.kind.padEnd(8)} ${formatMessage(this.#dialect, message)}${alternative}`);
    const surplus = frame.subarray(this.#dialect.messages.encode(message).length);
    if (surplus.length > 0)
      this.#flaw(`its payload goes on after the last field: ${surplus.toString('hex')}`);
  }

  #flaw(words: string): void {
    this.flawless = false;
    console.log(`${'?'.padEnd(8)} ${words}`);
  }
}

/** Returns whether every byte was part of a known message. */
export async function decodeFrames(words: readonly string[], api: string | undefined): Promise<boolean> {
  const decoder = new Decoder(dialectOf(api));
  const paste = new PasteReader();
  let hasText = words.length > 0;
  if (hasText) {
    for (const text of words.join(' ').split(/\r?\n/)) decoder.push(paste.read(text));
  } else {
    let line = 0;
    for await (const text of createInterface({ input: process.stdin })) {
      hasText ||= text.trim() !== '';
      decoder.push(paste.read(text, { file: 'standard input', line: ++line }));
    }
  }
  decoder.push(paste.end());
  if (hasText && !decoder.hasBytes)
    throw new InputError('the input has no bytes; give some in hex, such as 20 00 01 00');
  decoder.end();
  return decoder.flawless;
}
