/** BGAPI frames to messages and back. A frame is four header bytes (type, length, class, id) and a payload. */
import { ADDRESS_BYTES, addressBytes, readAddress } from '../../radio/address.ts';
import { hex } from '../../radio/bytes.ts';
import { commands } from './commands.ts';
import { classIds, type EventDeclaration, type Fields, type FieldType } from './declaration.ts';
import { events } from './events.ts';
import type { AnyParams, CommandName, EventName, Message } from './messages.ts';

export const HEADER_BYTES = 4;
export const MAX_PAYLOAD_BYTES = 256;
/** The first byte of a command or response whose payload is under 256 bytes. */
export const COMMAND_TYPE = 0x20;
const EVENT_TYPE = 0xa0;
const TYPE_MASK = 0xf8;

/** For an array, the size of its length byte. */
export const FIELD_BYTES: Readonly<Record<FieldType, number>> = {
  uint8: 1,
  int8: 1,
  uint16: 2,
  int16: 2,
  errorcode: 2,
  uint32: 4,
  int32: 4,
  bd_addr: ADDRESS_BYTES,
  uint8array: 1,
};

/** A payload's fields, worked out once for the hot path. */
interface Layout<Name> {
  readonly name: Name;
  readonly classId: number;
  readonly id: number;
  readonly fields: readonly { name: string; type: FieldType; bytes: number; signed: boolean }[];
  readonly fixedBytes: number;
}

/** Layouts by name, and by the header's class and id read as one number. */
function layouts<Name extends string, Declaration extends EventDeclaration>(
  declarations: Readonly<Record<Name, Declaration>>,
  fieldsOf: (declaration: Declaration) => Fields | null,
): Map<string | number, Layout<Name>> {
  const table = new Map<string | number, Layout<Name>>();
  for (const name in declarations) {
    const declaration = declarations[name];
    const fields = Object.entries(fieldsOf(declaration) ?? {}).map(([field, type]) => ({
      name: field,
      type,
      bytes: FIELD_BYTES[type],
      signed: type.startsWith('int'),
    }));
    const fixedBytes = fields.reduce((sum, { bytes }) => sum + bytes, 0);
    const layout = { name, classId: classIds[declaration.class], id: declaration.id, fields, fixedBytes };
    table.set(name, layout).set((layout.classId << 8) | layout.id, layout);
  }
  return table;
}

const LAYOUTS: Record<Message['kind'], Map<string | number, Layout<CommandName | EventName>>> = {
  command: layouts<CommandName, (typeof commands)[CommandName]>(commands, ({ params }) => params),
  response: layouts<CommandName, (typeof commands)[CommandName]>(commands, ({ returns }) => returns),
  event: layouts<EventName, (typeof events)[EventName]>(events, ({ params }) => params),
};

/** The payload size that a header declares. */
export function declaredLength(header: Buffer, offset = 0): number {
  return header.readUInt16BE(offset) & 0x07ff;
}

/** Whether a byte can begin a frame. */
export function isFrameStart(byte: number): boolean {
  return (byte & TYPE_MASK) === COMMAND_TYPE || isEventStart(byte);
}

export function isEventStart(byte: number): boolean {
  return (byte & TYPE_MASK) === EVENT_TYPE;
}

/** The parameters must fit their declaration; params.ts checks those that come from a user. */
export function encode({ kind, name, params }: Message): Buffer {
  const layout = LAYOUTS[kind].get(name);
  if (!layout) throw new TypeError(`there is no ${kind} named ${name}`);
  let length = layout.fixedBytes;
  for (const field of layout.fields) {
    if (field.type === 'uint8array') length += (params[field.name] as Buffer).length;
  }

  const frame = Buffer.allocUnsafe(HEADER_BYTES + length);
  frame[0] = (kind === 'event' ? EVENT_TYPE : COMMAND_TYPE) | (length >> 8);
  frame[1] = length;
  frame[2] = layout.classId;
  frame[3] = layout.id;
  let offset = HEADER_BYTES;
  for (const field of layout.fields) {
    const value = params[field.name];
    if (typeof value === 'number') {
      for (let i = 0; i < field.bytes; i++) frame[offset + i] = value >> (8 * i);
    } else if (typeof value === 'string') {
      frame.set(addressBytes(value), offset);
    } else if (value) {
      frame[offset] = value.length;
      frame.set(value, offset + 1);
      offset += value.length;
    }
    offset += field.bytes;
  }
  return frame;
}

/** A whole frame that is no message. */
export interface Malformed {
  readonly kind: 'malformed';
  /** What the chip answers to it. */
  readonly result: 'invalid_command' | 'command_too_long' | 'command_incomplete';
  /** The message that its class and id name, if any. */
  readonly name: CommandName | EventName | undefined;
  readonly why: string;
}

/** Reads a whole frame as a message of that kind. Bytes beyond the last field are ignored, as on the chip. */
export function decode<Kind extends Message['kind']>(
  kind: Kind,
  frame: Buffer,
): Extract<Message, { kind: Kind }> | Malformed {
  const layout = LAYOUTS[kind].get(frame.readUInt16BE(2));
  const type = frame.readUInt8(0);
  const length = frame.length - HEADER_BYTES;
  const malformed = (result: Malformed['result'], why: string): Malformed => ({
    kind: 'malformed',
    result,
    name: layout?.name,
    why,
  });

  if ((type & TYPE_MASK) !== (kind === 'event' ? EVENT_TYPE : COMMAND_TYPE)) {
    return malformed(
      'invalid_command',
      `no ${kind} starts with the byte ${hex(type)}; the stream may be out of step`,
    );
  }
  if (length > MAX_PAYLOAD_BYTES) {
    return malformed(
      'command_too_long',
      `the payload has ${length} bytes, and the most is ${MAX_PAYLOAD_BYTES}`,
    );
  }
  if (!layout) {
    const [classId, id] = [frame.readUInt8(2), frame.readUInt8(3)];
    return malformed(
      'invalid_command',
      `BGAPI 2.13 has no ${kind} with class ${hex(classId)} and id ${hex(id)}`,
    );
  }

  const params: Record<string, AnyParams[string]> = {};
  let offset = HEADER_BYTES;
  for (const field of layout.fields) {
    const end = offset + field.bytes + (field.type === 'uint8array' ? (frame[offset] ?? 0) : 0);
    if (end > frame.length) {
      return malformed(
        'command_incomplete',
        `the ${length}-byte payload of ${layout.name} ends before all of ${field.name}`,
      );
    }
    if (field.type === 'uint8array') params[field.name] = frame.subarray(offset + 1, end);
    else if (field.type === 'bd_addr') params[field.name] = readAddress(frame, offset);
    else if (field.signed) params[field.name] = frame.readIntLE(offset, field.bytes);
    else params[field.name] = frame.readUIntLE(offset, field.bytes);
    offset = end;
  }
  return { kind, name: layout.name, params } as Extract<Message, { kind: Kind }>;
}
