import { createInterface } from 'node:readline';
import { InputError, type Place } from '../../gatt-db/input/input-error.ts';
import { hex } from '../../radio/base/bytes.ts';
import type { Tables } from '../../stack/bgapi/dialect.ts';
import { formatMessage } from '../../stack/bgapi/format.ts';
import { declaredLength, HEADER_BYTES, isEventStart } from '../../stack/bgapi/frame.ts';
import type { Message } from '../../stack/bgapi/messages.ts';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import { FrameSplitter } from '../world/host/frame-splitter.ts';

/** Reads hex as logs and debuggers print it: `20000100`, `20 00 01 00`, `0x20, 0x0`, `20:00` or `\x20\x00`. */
function parseHex(text: string, place?: Place): Buffer {
  const words = text.split(/[\s,:;[\]{}'"-]+|\\x/).filter((word) => word !== '');
  const digits = words.map((word) => {
    const bare = word.replace(/^0x(?=.$)/i, '0').replace(/^0x/i, '');
    if (/^([0-9a-f]{2})+$/i.test(bare)) return bare;
    throw new InputError(
      `${JSON.stringify(word.slice(0, 40))} is not hex; write whole bytes, such as 20 00 01 00`,
      place,
    );
  });
  return Buffer.from(digits.join(''), 'hex');
}

/** Prints a stream of frames. Commands and responses share a header, so their length and order tell them apart. */
class Decoder {
  flawless = true;
  readonly #splitter = new FrameSplitter();
  readonly #dialect: Tables;
  #last: Message | undefined;

  constructor(dialect: Tables) {
    this.#dialect = dialect;
  }

  push(bytes: Buffer): void {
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
      this.#flaw(
        `${frame.toString('hex')}: ${readings.find((reading) => reading.kind === 'malformed')?.why ?? ''}`,
      );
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
export async function decodeFrames(words: readonly string[]): Promise<boolean> {
  const decoder = new Decoder(v2);
  if (words.length > 0) {
    decoder.push(parseHex(words.join(' ')));
  } else {
    let line = 0;
    for await (const text of createInterface({ input: process.stdin })) {
      decoder.push(parseHex(text, { file: 'standard input', line: ++line }));
    }
  }
  decoder.end();
  return decoder.flawless;
}
