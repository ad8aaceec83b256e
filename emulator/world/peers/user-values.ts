import { Limits } from '../../../gatt-db/limits.ts';
import { NO_BYTES, pack } from '../../../radio/base/bytes.ts';
import { GattAttOpcode } from '../../../stack/bgapi/v2/messages/enums.ts';
import { AttErrorCode } from '../../../stack/gatt/att/error.ts';
import type { AppChip } from '../scripts/app.ts';

const NO_ERROR = 0;
/** What one command can carry, which is more than any MTU asks for. */
const MAX_PIECE_BYTES = 255;

/** Answers for the values of type user, by handle. Each reads as it was last written, and at first as empty. */
export function holdUserValues(chip: AppChip): Map<number, Buffer> {
  const values = new Map<number, Buffer>();

  const write = (handle: number, offset: number, piece: Buffer): number => {
    const value = values.get(handle) ?? NO_BYTES;
    if (offset > value.length) return AttErrorCode.invalid_offset;
    if (offset + piece.length > Limits.userValueBytes) return AttErrorCode.invalid_value_length;
    values.set(handle, pack(value.subarray(0, offset), piece));
    return NO_ERROR;
  };

  chip.on('gatt_server_user_read_request', ({ connection, characteristic, offset }) => {
    const value = values.get(characteristic) ?? NO_BYTES;
    chip.attempt('gatt_server_send_user_read_response', {
      connection,
      characteristic,
      att_errorcode: offset > value.length ? AttErrorCode.invalid_offset : NO_ERROR,
      value: value.subarray(offset, offset + MAX_PIECE_BYTES),
    });
  });
  chip.on('gatt_server_user_write_request', ({ connection, characteristic, att_opcode, offset, value }) => {
    const att_errorcode = write(characteristic, offset, value);
    if (att_opcode !== GattAttOpcode.write_request) return;
    chip.attempt('gatt_server_send_user_write_response', { connection, characteristic, att_errorcode });
  });
  return values;
}
