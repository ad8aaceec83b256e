/** The chip's way in from its host: bytes wait on the wire, and reach the frame reader at the UART's speed. */
import type { Scheduler, Timer } from '../../../radio/base/clock.ts';
import type { SerialLine } from '../core/serial-line.ts';
import { Fifo } from './fifo.ts';
import type { FrameReader } from './frame-reader.ts';

/** Past this the host is held back, as RTS would. */
const MAX_WAITING_BYTES = 16 * 1024;

interface Chunk {
  readonly bytes: Buffer;
  /** How many responses the host had been sent when it wrote these bytes. */
  readonly responsesSeen: number;
  /** Set on bytes that a fault has put back on the wire, so that it does not strike them again. */
  readonly altered?: boolean;
  /** How long the wire stays silent ahead of them. */
  readonly gapUs?: number;
}

export class Receiver {
  /** The chunk that the bytes being read came from. */
  current: Chunk | undefined;
  readonly #line: SerialLine;
  readonly #reader: FrameReader;
  readonly #byteUs: number;
  readonly #mayRead: () => boolean;
  readonly #chunks = new Fifo<Chunk>();
  /** Read ahead of `#chunks`, last first: what is left of the current chunk, and what faults put back. */
  readonly #front: Chunk[] = [];
  readonly #arrived: Timer;
  #arriving: Chunk | undefined;
  #waitingBytes = 0;
  #reading = false;

  constructor(
    clock: Scheduler,
    line: SerialLine,
    reader: FrameReader,
    byteUs: number,
    mayRead: () => boolean,
  ) {
    this.#line = line;
    this.#reader = reader;
    this.#byteUs = byteUs;
    this.#mayRead = mayRead;
    this.#arrived = clock.timer(() => this.resume());
  }

  /** Whether bytes are on the wire, and need only time to arrive. */
  get carrying(): boolean {
    return this.#arrived.armed;
  }

  receive(chunk: Chunk): void {
    this.#chunks.push(chunk);
    this.#waitingBytes += chunk.bytes.length;
    this.resume();
  }

  /** Puts bytes on the wire ahead of all that waits. */
  putBack(pieces: readonly Pick<Chunk, 'bytes' | 'gapUs'>[]): void {
    for (const piece of pieces.toReversed()) {
      this.#front.push({ ...piece, responsesSeen: this.current?.responsesSeen ?? 0, altered: true });
      this.#waitingBytes += piece.bytes.length;
    }
  }

  resume(): void {
    if (this.#reading) return;
    this.#reading = true;
    try {
      while (!this.#arrived.armed && this.#mayRead() && this.#step());
    } finally {
      this.#reading = false;
    }
    this.#line.hold(this.#waitingBytes > MAX_WAITING_BYTES);
  }

  /** Reads what has arrived, or starts the next bytes on their way. False once there is nothing left. */
  #step(): boolean {
    const chunk = this.#arriving ?? this.#nextChunk();
    if (!chunk) return false;
    if (chunk.bytes.length === 0) return true;
    const length = this.#reader.portionOf(chunk.bytes);
    const delayUs = (chunk.gapUs ?? 0) + length * this.#byteUs;
    if (!this.#arriving && delayUs > 0) {
      this.#arriving = chunk;
      this.#arrived.after(delayUs);
      return true;
    }
    this.#arriving = undefined;
    const whole = length === chunk.bytes.length;
    if (!whole) this.#front.push({ ...chunk, bytes: chunk.bytes.subarray(length), gapUs: 0 });
    this.#waitingBytes -= length;
    this.current = chunk;
    this.#reader.read(whole ? chunk.bytes : chunk.bytes.subarray(0, length));
    return true;
  }

  #nextChunk(): Chunk | undefined {
    if (this.#front.length > 0) return this.#front.pop();
    const chunk = this.#chunks.first;
    if (chunk) this.#chunks.shift();
    return chunk;
  }
}
