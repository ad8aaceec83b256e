/** The frame that every dialect shares: four header bytes (type, length, class, id) and a payload. */

export const HEADER_BYTES = 4;
export const MAX_PAYLOAD_BYTES = 256;
/** What a response holds beside its result and the length of its one array. */
export const MAX_RETURNED_BYTES = 253;
/** The first byte of a command or response whose payload is under 256 bytes. */
export const COMMAND_TYPE = 0x20;
export const EVENT_TYPE = 0xa0;
export const TYPE_MASK = 0xf8;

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
