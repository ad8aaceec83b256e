/** The serial link between a host and a chip: bytes on one side, decoded messages on the other. */
import { NO_BYTES, pack, uint16 } from '../../radio/bytes.ts';
import { SECOND } from '../../radio/clock.ts';
import { COMMAND_TYPE, decode, encode, HEADER_BYTES, type Malformed } from '../../stack/bgapi/codec.ts';
import {
  canFail,
  isCommandName,
  refusedResponse,
  type Command,
  type CommandName,
  type Event,
  type Response,
} from '../../stack/bgapi/messages.ts';
import { results } from '../../stack/bgapi/results.ts';
import type { ChipState } from '../../stack/chip.ts';
import type { MistakeRule } from '../../stack/context.ts';
import type { LineInput } from '../world/input.ts';
import type { Site } from '../world/node.ts';
import { FrameReader } from './frame-reader.ts';
import { Receiver } from './receiver.ts';
import { Seam } from './seam.ts';
import { SerialLine } from './serial-line.ts';
import { isScanReport, Transmitter, type OutgoingFrame } from './transmitter.ts';

const STOCK_BAUD = 115_200;
/** Start bit, eight data bits, stop bit. */
const BITS_PER_BYTE = 10;

interface IncomingFrame {
  readonly bytes: Buffer;
  readonly message: Command;
}

interface UartOptions {
  /** Absent: the wire takes no time. */
  readonly baud: number | undefined;
  readonly onCommand: (command: Command) => void;
  /** Absent where the arrival of a host has no effect. */
  readonly onAttach: (() => void) | undefined;
}

function systemError(reason: number, why: string): Event {
  return { kind: 'event', name: 'system_error', params: { reason, data: NO_BYTES }, why };
}

export class Uart {
  readonly line: SerialLine;
  readonly transmitter: Transmitter;
  readonly receiver: Receiver;
  /** Each whole command on its way in, and each frame on its way out. */
  readonly incoming: Seam<IncomingFrame>;
  readonly outgoing = new Seam<OutgoingFrame>((frame) => this.transmitter.send(frame));
  /** The reason that came with the latest response. */
  lastRefusal: string | undefined;
  readonly #site: Site;
  readonly #options: UartOptions;
  readonly #reader: FrameReader;
  #state: ChipState = 'off';
  /** The host's latest command since the chip last came up. */
  #lastCommand: CommandName | undefined;
  readonly #discarding = new Set<'scan reports' | 'events'>();

  constructor(site: Site, options: UartOptions) {
    this.#site = site;
    this.#options = options;
    const byteUs = options.baud === undefined ? 0 : (BITS_PER_BYTE * SECOND) / options.baud;
    this.line = new SerialLine(site, {
      noticesHosts: options.onAttach !== undefined,
      accept: (input) => this.#accept(input),
    });
    this.#reader = new FrameReader(site.clock, {
      frame: (frame) => this.#readFrame(frame),
      abandoned: (why) => this.#reportIncomplete(why),
    });
    this.transmitter = new Transmitter(site.clock, this.line, byteUs, () => this.receiver.resume());
    this.receiver = new Receiver(
      site.clock,
      this.line,
      this.#reader,
      byteUs,
      () => !this.transmitter.overwhelmed,
    );
    this.incoming = new Seam(({ message }) => this.#deliver(message));
  }

  /** Whether a host has sent part of a frame. */
  get midFrame(): boolean {
    return this.#reader.midFrame;
  }

  chipStateChanged(state: ChipState): void {
    this.#state = state;
    this.#reader.clear();
    this.#reader.seeksStartByte = state === 'bootloader';
    if (state === 'off' || state === 'booting') this.transmitter.clear();
    else this.#lastCommand = undefined;
    this.receiver.resume();
  }

  send(message: Response | Event): void {
    if (this.transmitter.idle) this.#discarding.clear();
    if (message.kind === 'event' && !this.transmitter.hasRoomFor(message)) this.#discard(message);
    else this.#queue(message);
  }

  /** Says so once, until the queue has drained. Only the loss of scan reports is routine. */
  #discard(event: Event): void {
    const what = isScanReport(event) ? 'scan reports' : 'events';
    if (this.#discarding.has(what)) return;
    this.#discarding.add(what);
    const why = `${what} are being discarded: they come faster than the host takes them`;
    if (what === 'scan reports') this.#site.observe({ kind: 'note', why });
    else this.#queue(systemError(results.out_of_memory, why));
  }

  #queue(message: Response | Event): void {
    if (message.kind === 'response') this.lastRefusal = message.why;
    this.#site.observe(message);
    this.outgoing.pass({ message, bytes: encode(message) });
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
    const message = decode('command', bytes);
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
    this.#site.observe(command);
    this.#options.onCommand(command);
  }

  /** A host can know only of a boot that it asked for, and it may well ask again when that takes long. */
  #reportLostInBoot(name: string): void {
    const why = `${name} was sent during the boot and is lost; wait for the boot event`;
    const knewOfBoot = this.#lastCommand === 'system_reset' || this.#lastCommand === 'dfu_reset';
    if (knewOfBoot && name !== this.#lastCommand) this.#mistake('command-during-boot', why);
    else this.#site.observe({ kind: 'note', why });
  }

  #answerMalformed(frame: Buffer, { name, result, why }: Malformed): void {
    this.#mistake('malformed-command', why);
    if (this.#state !== 'application') return;
    if (name && isCommandName(name) && canFail(name)) {
      this.send(refusedResponse(name, results[result], why));
    } else {
      const code = uint16(results[result]);
      this.outgoing.pass({ bytes: pack(COMMAND_TYPE, code.length, frame.subarray(2, HEADER_BYTES), code) });
    }
  }

  #reportIncomplete(why: string): void {
    this.#mistake('malformed-command', why);
    if (this.#state === 'application') this.send(systemError(results.command_incomplete, why));
  }

  /** What a fault did to the bytes is not the host's doing. */
  #mistake(rule: MistakeRule, why: string): void {
    const blameless = rule !== 'wrong-baud' && this.receiver.current?.altered;
    this.#site.observe(blameless ? { kind: 'note', why } : { kind: 'mistake', rule, why });
  }
}
