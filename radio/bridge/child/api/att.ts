/** What the translation needs of the Attribute Protocol (Core Vol 3, Part F). */
import { pack, uint16 } from '../../../base/bytes.ts';
import { MS } from '../../../base/clock.ts';
import type { Timing } from '../../../link.ts';
import type { ParentLink } from '../common/parent.ts';

/** The response to a request has the next opcode (3.4.8). */
export const Opcode = {
  error: 0x01,
  exchangeMtu: 0x02,
  findInformation: 0x04,
  findByTypeValue: 0x06,
  readByType: 0x08,
  read: 0x0a,
  readBlob: 0x0c,
  readMultiple: 0x0e,
  readByGroupType: 0x10,
  write: 0x12,
  prepareWrite: 0x16,
  executeWrite: 0x18,
  notification: 0x1b,
  indication: 0x1d,
  confirmation: 0x1e,
  writeCommand: 0x52,
} as const;

/** 3.4.1.1. */
export const AttError = {
  none: 0x00,
  invalidHandle: 0x01,
  readNotPermitted: 0x02,
  writeNotPermitted: 0x03,
  requestNotSupported: 0x06,
  invalidOffset: 0x07,
  prepareQueueFull: 0x09,
  attributeNotFound: 0x0a,
  invalidLength: 0x0d,
  unlikely: 0x0e,
} as const;

/** The Flags of an Execute Write request (3.4.6.3). */
export const Execution = { cancel: 0, write: 1 } as const;

/** The bits of a client characteristic configuration (Part G, 3.3.3.3). */
export const Subscription = { none: 0, notifications: 1, indications: 2 } as const;

export const DEFAULT_MTU = 23;
export const MAX_VALUE_BYTES = 512;
/** The opcode and handle that precede a written or notified value, and with an offset a prepared one. */
export const VALUE_HEADER_BYTES = 3;
export const PREPARE_HEADER_BYTES = 5;

/** Neither library tells a link's timing, so this stands in for it. */
export const NOMINAL_TIMING: Timing = { intervalUs: 30 * MS, latency: 0, timeoutUs: 720 * MS };

export class AttFailure extends Error {
  readonly code: number;
  readonly handle: number;

  constructor(code: number, handle = 0) {
    super(`ATT error ${code} on handle ${handle}`);
    this.code = code;
    this.handle = handle;
  }
}

export function errorResponse(opcode: number, { code, handle }: AttFailure): Buffer {
  return pack(Opcode.error, opcode, uint16(handle), code);
}

/** The child's side of a link that it makes up, with the emulator's ATT on the other. */
export interface Bearer {
  readonly parent: ParentLink;
  /** Resolves once the PDU is dealt with. */
  receive(pdu: Buffer): Promise<void>;
  disconnect(): void;
}
