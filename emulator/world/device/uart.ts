/** The serial link between a host and a chip: bytes on one side, decoded messages on the other. */
import { pack, uint16 } from '../../../radio/base/bytes.ts';
import { SECOND } from '../../../radio/base/clock.ts';
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import { COMMAND_TYPE, HEADER_BYTES } from '../../../stack/bgapi/frame.ts';
import type { Malformed } from '../../../stack/bgapi/message-table.ts';
import type { Command, Event, Response } from '../../../stack/bgapi/messages.ts';
import type { ChipState } from '../../../stack/chip.ts';
import type { MistakeRule } from '../../../stack/core/context.ts';
import { otherDialectHint } from '../../../stack/dialects.ts';
import type { Cause } from '../../../stack/facts/cause.ts';
import type { LineInput } from '../core/input.ts';
import type { NodeContext } from '../core/node.ts';
import { SerialLine } from '../core/serial-line.ts';
import { FrameReader } from './frame-reader.ts';
import { Interceptors } from './interceptors.ts';
import { Receiver } from './receiver.ts';
import { Transmitter, type OutgoingFrame } from './transmitter.ts';

const STOCK_BAUD = 115_200;
/** Start bit, eight data bits, stop bit. */
const BITS_PER_BYTE = 10;

interface IncomingFrame {
  readonly bytes: Buffer;
  readonly message: Command;
}

interface UartOptions {
  readonly dialect: Dialect;
  /** Absent: the wire takes no time. */
  readonly baud: number | undefined;
  /** Without it the chip sends whether or not the host reads. Default: true. */
  readonly flowControl?: boolean | undefined;
  readonly onCommand: (command: Command) => void;
  readonly onCongestion: (congested: boolean) => void;
  readonly hides: (event: Event) => boolean;
  /** Absent where the arrival of a host has no effect. */
  readonly onAttach: (() => void) | undefined;
}

export class Uart {
  readonly line: SerialLine;
  readonly transmitter: Transmitter;
  readonly receiver: Receiver;
  /** How long a byte takes on the wire. */
  readonly byteUs: number;
  /** Each whole command on its way in, and each frame on its way out. */
  readonly incoming: Interceptors<IncomingFrame>;
  readonly outgoing = new Interceptors<OutgoingFrame>((frame) => this.transmitter.send(frame));
  /** The bytes as they leave the chip. */
  readonly wire = new Interceptors<Buffer>((bytes) => this.#write(bytes));
  /** The reason that came with the latest response. */
  lastRefusal: string | undefined;
  readonly #context: NodeContext;
  readonly #options: UartOptions;
  readonly #reader: FrameReader;
  #state: ChipState = 'off';
  /** The host's latest command since the chip last came up. */
  #lastCommand: string | undefined;
  readonly #discarding = new Set<'scan reports' | 'events' | 'bytes'>();
  /** Discarded events that the host has yet to be told of, which it is once those ahead have gone out. */
  #discarded: { count: number; readonly afterEvents: number } | undefined;

  constructor(context: NodeContext, options: UartOptions) {
    this.#context = context;
    this.#options = options;
    const byteUs = options.baud === undefined ? 0 : (BITS_PER_BYTE * SECOND) / options.baud;
    this.byteUs = byteUs;
    this.line = new SerialLine(context, {
      noticesHosts: options.onAttach !== undefined,
      accept: (input) => this.#accept(input),
    });
    this.#reader = new FrameReader(context.clock, options.dialect.framing.timeoutUs, {
      frame: (frame) => this.#readFrame(frame),
      abandoned: (partial, why) => this.#reportIncomplete(partial, why),
    });
    this.transmitter = new Transmitter(
      context.clock,
      options.dialect.framing,
      {
        byteUs,
        isBlocked: () => this.line.blocked && options.flowControl !== false,
        write: (bytes) => this.wire.pass(bytes),
      },
      {
        onRoom: () => {
          this.#reportDiscarded();
          this.receiver.resume();
        },
        onCongestion: options.onCongestion,
      },
    );
    this.receiver = new Receiver(
      context.clock,
      this.line,
      this.#reader,
      byteUs,
      () => !this.transmitter.responsesBackedUp,
    );
    this.incoming = new Interceptors(({ message }) => this.#deliver(message));
  }

  /** Whether a host has sent part of a frame. */
  get midFrame(): boolean {
    return this.#reader.midFrame;
  }

  chipStateChanged(state: ChipState): void {
    this.#state = state;
    this.#reader.clear();
    this.#discarded = undefined;
    this.#reader.seeksStartByte = state === 'bootloader';
    if (state === 'off' || state === 'booting') this.transmitter.clear();
    else this.#lastCommand = undefined;
    this.receiver.resume();
  }

  send(message: Response | Event): void {
    if (this.transmitter.idle && !this.line.blocked) this.#discarding.clear();
    const isEvent = message.kind === 'event';
    const isScanReport = isEvent && this.#options.dialect.roles.scanReports.has(message.name);
    if (isEvent && !this.transmitter.hasRoomFor(isScanReport))
      this.#discard(isScanReport ? 'scan reports' : 'events');
    else this.#queue(message);
  }

  #write(bytes: Buffer): void {
    if (!this.line.blocked || this.#options.flowControl !== false) this.line.write(bytes);
    else if (this.#startsDiscarding('bytes')) {
      this.#context.observe({
        kind: 'note',
        why: 'bytes are lost: the host is not reading, and the UART has no flow control',
      });
    }
  }

  /** True once, until the queue has drained. */
  #startsDiscarding(what: 'scan reports' | 'events' | 'bytes'): boolean {
    return this.#discarding.size < this.#discarding.add(what).size;
  }

  /** Only the loss of scan reports is routine. */
  #discard(what: 'scan reports' | 'events'): void {
    const { framing } = this.#options.dialect;
    if (framing.discardEvent)
      (this.#discarded ??= { count: 0, afterEvents: this.transmitter.events.queued }).count++;
    if (!this.#startsDiscarding(what)) return;
    const why = `${what} are being discarded: they come faster than the host takes them`;
    if (what === 'scan reports' || framing.discardEvent) this.#context.observe({ kind: 'note', why });
    else this.#queue(framing.errorEvent('out-of-memory', why));
  }

  #reportDiscarded(): void {
    if (!this.#discarded || this.transmitter.events.sent < this.#discarded.afterEvents) return;
    const { count } = this.#discarded;
    this.#discarded = undefined;
    const event = this.#options.dialect.framing.discardEvent?.(
      count,
      `${count} events were discarded, as the host took them too slowly`,
    );
    if (event && !this.#options.hides(event)) this.#queue(event);
  }

  #queue(message: Response | Event): void {
    if (message.kind === 'response') this.lastRefusal = message.why;
    this.#context.observe(message);
    this.outgoing.pass({ message, bytes: this.#options.dialect.messages.encode(message) });
  }

  #accept(input: LineInput): void {
    if (input.input === 'bytes') {
      this.receiver.receive({ bytes: input.bytes, responsesSeen: this.transmitter.responses.sent });
    } else if (input.input === 'flow') {
      this.transmitter.resume();
    } else if (input.input === 'attach') {
      this.#options.onAttach?.();
    } else {
      const baud = this.#options.baud ?? STOCK_BAUD;
      if (input.baud === baud) return;
      this.#mistake(
        'wrong-baud',
        `the host set ${input.baud} baud, but the chip runs at ${baud} and would read noise`,
      );
    }
  }

  #readFrame(bytes: Buffer): void {
    const message = this.#options.dialect.messages.decode('command', bytes);
    if (this.#state === 'booting') {
      this.#reportLostInBoot(message.name ?? 'a frame');
    } else if (this.#state === 'off') {
      return;
    } else if (message.kind === 'malformed') {
      this.#answerMalformed(bytes, message);
    } else if (this.receiver.current?.altered) {
      this.#deliver(message);
    } else {
      this.incoming.pass({ bytes, message });
    }
  }

  #deliver(command: Command): void {
    if ((this.receiver.current?.responsesSeen ?? 0) < this.transmitter.responses.queued) {
      this.#mistake(
        'command-before-response',
        `${command.name} was sent before the response to the last command; a real chip would drop it`,
      );
    }
    this.#lastCommand = command.name;
    this.#context.observe(command);
    this.#options.onCommand(command);
  }

  /** A host can know only of a boot that it asked for, and it may well ask again when that takes long. */
  #reportLostInBoot(name: string): void {
    const knewOfBoot = this.#options.dialect.roles.resets.has(this.#lastCommand ?? '');
    const why = knewOfBoot
      ? `${name} was sent during the boot and is lost; wait for the boot event`
      : `${name} is lost: the chip had reset by itself and was booting, so no response will come`;
    if (knewOfBoot && name !== this.#lastCommand) this.#mistake('command-during-boot', why);
    else this.#context.observe({ kind: 'note', why });
  }

  #answerMalformed(frame: Buffer, { name, cause, why: problem }: Malformed): void {
    const { dialect } = this.#options;
    const { messages, results } = dialect;
    const why = problem + (this.receiver.current?.altered ? '' : otherDialectHint(dialect, frame));
    this.#mistake('malformed-command', why);
    if (this.#state !== 'application') return;
    if (name && messages.canFail(name)) this.send(messages.refusal(name, results.of(cause), why));
    else this.#sendBareResult(frame, cause);
  }

  #reportIncomplete(partial: Buffer, why: string): void {
    const { framing } = this.#options.dialect;
    this.#mistake('malformed-command', why);
    if (this.#state !== 'application') return;
    if (framing.reportsTimeoutBy === 'event') this.send(framing.errorEvent('incomplete', why));
    else this.#sendBareResult(Buffer.concat([partial], HEADER_BYTES), 'incomplete');
  }

  /** A response that holds only a result, under the class and id of whatever frame it answers. */
  #sendBareResult(frame: Buffer, cause: Cause): void {
    const code = uint16(this.#options.dialect.results.of(cause));
    this.outgoing.pass({ bytes: pack(COMMAND_TYPE, code.length, frame.subarray(2, HEADER_BYTES), code) });
  }

  /** What a fault did to the bytes is not the host's doing. */
  #mistake(rule: MistakeRule, why: string): void {
    const blameless = rule !== 'wrong-baud' && this.receiver.current?.altered;
    this.#context.observe(blameless ? { kind: 'note', why } : { kind: 'mistake', rule, why });
  }
}
