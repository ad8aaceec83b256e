/** The PDUs of the Attribute Protocol (Core Vol 3, Part F, 3.4). Each is declared once; its type and codec derive from that. */
import { hex, pack } from '../../../radio/base/bytes.ts';

export const DEFAULT_MTU = 23;
export const FIRST_HANDLE = 0x0001;
export const LAST_HANDLE = 0xffff;
/** The longest that any attribute's value can be (3.2.9). */
export const MAX_VALUE_BYTES = 512;

/** How much of the MTU goes before the value, by kind of PDU. */
export const HeaderBytes = { read: 1, readByType: 4, write: 3, prepareWrite: 5, notification: 3 } as const;

/** The length that goes before each value in a Read Multiple Variable Response. */
export const TUPLE_LENGTH_BYTES = 2;

/** The `format` of a Find Information Response, by the size of its UUIDs. */
export const UuidFormat = { short: 1, long: 2 } as const;

/** The `flags` of an Execute Write Request. */
export const ExecuteWrite = { cancel: 0, commit: 1 } as const;

/** The bits of a Client Characteristic Configuration (Core Vol 3, Part G, 3.3.3.3). */
export const ClientConfiguration = { none: 0, notification: 1, indication: 2 } as const;

/** A `uuid` (2 or 16 bytes) or `bytes` takes the rest of the PDU. */
type FieldType = 'uint8' | 'uint16' | 'uuid' | 'bytes';

const RANGE = { start: 'uint16', end: 'uint16' } as const;
const HANDLE_VALUE = { handle: 'uint16', value: 'bytes' } as const;
const PREPARED_VALUE = { handle: 'uint16', offset: 'uint16', value: 'bytes' } as const;

/** Each PDU's opcode, the end that receives it, and its fields in wire order. */
const DECLARATIONS = {
  error_response: [0x01, 'client', { request: 'uint8', handle: 'uint16', error: 'uint8' }],
  exchange_mtu_request: [0x02, 'server', { mtu: 'uint16' }],
  exchange_mtu_response: [0x03, 'client', { mtu: 'uint16' }],
  find_information_request: [0x04, 'server', RANGE],
  find_information_response: [0x05, 'client', { format: 'uint8', list: 'bytes' }],
  find_by_type_value_request: [0x06, 'server', { ...RANGE, type: 'uint16', value: 'bytes' }],
  find_by_type_value_response: [0x07, 'client', { list: 'bytes' }],
  read_by_type_request: [0x08, 'server', { ...RANGE, type: 'uuid' }],
  read_by_type_response: [0x09, 'client', { entryBytes: 'uint8', list: 'bytes' }],
  read_request: [0x0a, 'server', { handle: 'uint16' }],
  read_response: [0x0b, 'client', { value: 'bytes' }],
  read_blob_request: [0x0c, 'server', { handle: 'uint16', offset: 'uint16' }],
  read_blob_response: [0x0d, 'client', { value: 'bytes' }],
  read_multiple_request: [0x0e, 'server', { handles: 'bytes' }],
  read_multiple_response: [0x0f, 'client', { value: 'bytes' }],
  read_by_group_type_request: [0x10, 'server', { ...RANGE, type: 'uuid' }],
  read_by_group_type_response: [0x11, 'client', { entryBytes: 'uint8', list: 'bytes' }],
  write_request: [0x12, 'server', HANDLE_VALUE],
  write_response: [0x13, 'client', {}],
  prepare_write_request: [0x16, 'server', PREPARED_VALUE],
  prepare_write_response: [0x17, 'client', PREPARED_VALUE],
  execute_write_request: [0x18, 'server', { flags: 'uint8' }],
  execute_write_response: [0x19, 'client', {}],
  handle_value_notification: [0x1b, 'client', HANDLE_VALUE],
  handle_value_indication: [0x1d, 'client', HANDLE_VALUE],
  handle_value_confirmation: [0x1e, 'server', {}],
  read_multiple_variable_request: [0x20, 'server', { handles: 'bytes' }],
  read_multiple_variable_response: [0x21, 'client', { tuples: 'bytes' }],
  write_command: [0x52, 'server', HANDLE_VALUE],
} as const satisfies Record<string, readonly [number, 'client' | 'server', Record<string, FieldType>]>;

type PduName = keyof typeof DECLARATIONS;

type Values<Fields> = {
  readonly [Key in keyof Fields]: Fields[Key] extends 'uint8' | 'uint16' ? number : Buffer;
};

export type Pdu<Name extends PduName = PduName> = {
  [Each in PduName]: { readonly name: Each } & Values<(typeof DECLARATIONS)[Each][2]>;
}[Name];

export type Request = Pdu<Extract<PduName, `${string}_request`>>;

/** What decoding gives for bytes that are no valid PDU. */
export interface Undecodable {
  readonly name: 'unknown' | 'malformed';
  readonly opcode: number;
  readonly why: string;
}

interface Layout {
  readonly name: string;
  readonly receiver: 'client' | 'server';
  readonly fields: readonly (readonly [key: string, type: FieldType])[];
  /** The opcode and the numbers. */
  readonly fixedBytes: number;
  readonly tail: FieldType | undefined;
}

const COMMAND_FLAG = 0x40;
const FIXED_BYTES = { uint8: 1, uint16: 2, uuid: 0, bytes: 0 } as const;

const LAYOUTS = new Map<number, Layout>(
  Object.entries(DECLARATIONS).map(([name, [opcode, receiver, declared]]) => {
    const fields = Object.entries<FieldType>(declared);
    const types = fields.map(([, type]) => type);
    const fixedBytes = types.reduce((sum, type) => sum + FIXED_BYTES[type], 1);
    const tail = types.find((type) => FIXED_BYTES[type] === 0);
    return [opcode, { name, receiver, fields, fixedBytes, tail }];
  }),
);

export function opcodeOf({ name }: Pick<Pdu, 'name'>): number {
  return DECLARATIONS[name][0];
}

/** An unknown opcode is the server's to deal with (3.3). */
export function isForClient(opcode: number): boolean {
  return LAYOUTS.get(opcode)?.receiver === 'client';
}

/** Whether the sender expects no answer, not even an error. */
export function isCommand(opcode: number): boolean {
  return (opcode & COMMAND_FLAG) !== 0;
}

export function isUuidSize(bytes: number): boolean {
  return bytes === 2 || bytes === 16;
}

export function encode(pdu: Pdu): Buffer {
  const values: Readonly<Record<string, unknown>> = pdu;
  const opcode = opcodeOf(pdu);
  const parts: (number | Buffer)[] = [opcode];
  for (const [key, type] of LAYOUTS.get(opcode)?.fields ?? []) {
    const value = values[key] as number | Buffer;
    if (type === 'uint16' && typeof value === 'number') parts.push(value & 0xff, value >> 8);
    else parts.push(value);
  }
  return pack(...parts);
}

export function isReadMultipleVariable(opcode: number): boolean {
  return (
    opcode === DECLARATIONS.read_multiple_variable_request[0] ||
    opcode === DECLARATIONS.read_multiple_variable_response[0]
  );
}

export function unknownPdu(opcode: number): Undecodable {
  return { name: 'unknown', opcode, why: `opcode ${hex(opcode)} is not supported` };
}

/** `bytes` holds at least an opcode. The fields of the result share its memory. */
export function decode(bytes: Buffer, mtu: number): Pdu | Undecodable {
  const opcode = bytes.readUInt8(0);
  const layout = LAYOUTS.get(opcode);
  if (!layout) return unknownPdu(opcode);
  if (bytes.length > mtu || !fits(layout, bytes.length)) {
    const why = `${bytes.length} bytes are no valid ${layout.name} at an MTU of ${mtu}`;
    return { name: 'malformed', opcode, why };
  }
  const pdu: Record<string, unknown> = { name: layout.name };
  let offset = 1;
  for (const [key, type] of layout.fields) {
    const size = FIXED_BYTES[type];
    pdu[key] = size > 0 ? bytes.readUIntLE(offset, size) : bytes.subarray(offset);
    offset += size;
  }
  // The fields were read by the same declaration that types them.
  return pdu as Pdu;
}

function fits({ fixedBytes, tail }: Layout, length: number): boolean {
  const tailBytes = length - fixedBytes;
  if (tail === 'uuid') return isUuidSize(tailBytes);
  return tail ? tailBytes >= 0 : tailBytes === 0;
}

/** Cuts a list into entries of one size. Undefined if it is empty, or does not come out even. */
export function splitList(list: Buffer, entryBytes: number): Buffer[] | undefined {
  if (list.length === 0 || list.length % entryBytes !== 0) return undefined;
  const entries: Buffer[] = [];
  for (let start = 0; start < list.length; start += entryBytes)
    entries.push(list.subarray(start, start + entryBytes));
  return entries;
}

/** `read_request for handle 11`. */
export function describePdu(pdu: Pdu): string {
  if ('handle' in pdu) return `${pdu.name} for handle ${pdu.handle}`;
  return 'start' in pdu ? `${pdu.name} for handles ${pdu.start} to ${pdu.end}` : pdu.name;
}
