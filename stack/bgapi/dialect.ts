/** One generation of BGAPI. Only a dialect knows its messages and codes: the stack and the tools ask it. */
import type { AttributeTable } from '../../gatt-db/table.ts';
import type { BootMode, Context, Limits, MistakeRule } from '../core/context.ts';
import type { Cause, StackCause } from '../facts/cause.ts';
import type { Firmware } from '../system/firmware.ts';
import type { MessageTable } from './message-table.ts';
import type { Command, Event, Response } from './messages.ts';
import type { ResultTable } from './result-table.ts';

export interface Tables {
  /** Such as `2.13.1` or `9.0.1`. */
  readonly release: string;
  readonly messages: MessageTable;
  readonly results: ResultTable;
}

export interface Dialect extends Tables {
  readonly family: '2.13' | 'sl_bt';
  readonly image: StockImage;
  readonly framing: Framing;
  readonly roles: MessageRoles;
  emulates(command: string): boolean;
  /** False for an event that only an `inject` fault can bring. */
  sends(event: string): boolean;
  /** Starts what runs on the chip until its next reset. */
  start(mode: BootMode, boot: Boot): Program;
}

/** What the boot event reports. */
export type Version = Readonly<
  Record<'major' | 'minor' | 'patch' | 'build' | 'bootloader' | 'hw' | 'hash', number>
>;

/** The vendor's prebuilt NCP firmware, which a device has unless its world says otherwise. */
export interface StockImage {
  readonly version: Version;
  readonly limits: Limits;
  readonly table: AttributeTable;
  readonly storeBytes: number;
}

/** How the NCP firmware treats its serial link. */
export interface Framing {
  /** How long a frame may stay unfinished. */
  readonly timeoutUs: number;
  /** How the host is told of such a frame: by an error event, or by a response under what came of its header. */
  readonly reportsTimeoutBy: 'event' | 'response';
  /** The size of the queue that responses and events share. With one slot, a response overtakes the events that wait. */
  readonly queueSlots: number;
  /** How many bytes of events may wait behind a full queue before scan reports are discarded. */
  readonly backlogBytes: number;
  /** Whether the links take no more data once other events overfill that backlog. */
  readonly pausesLinks: boolean;
  /** The event that tells the host of an error which no response can carry. */
  errorEvent(cause: Cause, why: string): Event;
  /** The event that counts discarded ones, where there is such an event. */
  discardEvent?(count: number, why: string): Event | undefined;
}

/** An event that waits for the host's answer. */
export interface Request {
  /** The rule that a host breaks by not answering. */
  readonly rule: MistakeRule;
  readonly answer: string;
}

/** A message that carries bytes, and the name of the field that holds them. */
interface Carrier {
  readonly name: string;
  readonly field: string;
}

/** Which messages play which part. */
export interface MessageRoles {
  /** Restarts the application. */
  readonly reset: Command;
  readonly deleteBonds: Command;
  /** The commands that restart the chip. */
  readonly resets: ReadonlySet<string>;
  /** The commands that queue data for a link with nothing to wait for. */
  readonly needBuffers: ReadonlySet<string>;
  readonly writeFlash: ReadonlySet<string>;
  /** The commands that connect to the `address` that they are given. */
  readonly connects: ReadonlySet<string>;
  /** The command that saves a key. */
  readonly saveKey: string;

  readonly boot: string;
  readonly linkOpened: string;
  readonly linkClosed: string;
  readonly pairingFailed: string;
  /** After these events a handle is valid anew. */
  readonly openHandles: ReadonlySet<string>;
  /** The events that are discarded first when the host falls behind. Each has an `address`. */
  readonly scanReports: ReadonlySet<string>;
  /** The events that come at every interval of a train, a tone or an analyzed link. */
  readonly periodicReports: ReadonlySet<string>;
  /** What waiting cannot clear, as it can a full buffer or a procedure that is still running. */
  readonly permanentErrors: ReadonlySet<number>;

  /** The messages between a host and an application on the chip. */
  readonly app: {
    readonly command: Carrier & { readonly responseField: string };
    readonly message: Carrier;
    readonly signal: Carrier;
    readonly awake: string;
  };

  /** The refusals that a host can meet from this command through no fault of its own. */
  possibleRefusalsOf(command: string): StackCause[];
  isGatt(message: string): boolean;
  /** What the host owes for an event, if anything. */
  requestIn(event: Event): Request | undefined;
}

/** What a program is given to start with. */
export interface Boot {
  /** The stack's context, but for the parts that a dialect adds. */
  readonly context: Omit<Context, 'report' | 'terms' | 'behavior'>;
  readonly version: Version;
  readonly emit: (event: Event) => void;
}

/** Whatever runs on the chip between two resets. */
export interface Program {
  /** The Bluetooth stack, where it is open to the host. */
  readonly firmware?: Firmware;
  /** Returns the response, or undefined where the command gets none. */
  execute(command: Command): Response | undefined;
  /** Whether the host has asked not to be sent events of this name. */
  hides?(event: string): boolean;
}
