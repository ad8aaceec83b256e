import { Limits } from '../../../gatt-db/limits.ts';
import { NO_BYTES, pack } from '../../../radio/base/bytes.ts';
import { GattAttOpcode } from '../../../stack/bgapi/v2/messages/enums.ts';
import type { AppChip } from '../scripts/app.ts';

/** Core Vol 3, Part F, 3.4.1.1. */
const AttError = { none: 0, invalidOffset: 0x07, invalidLength: 0x0d } as const;
/** What one command can carry, which is more than any MTU asks for. */
const MAX_PIECE_BYTES = 255;

/** Answers for the values of type user, by handle. Each reads as it was last written, and at first as empty. */
export function holdUserValues(chip: AppChip): Map<number, Buffer> {
  const values = new Map<number, Buffer>();

  const write = (handle: number, offset: number, piece: Buffer): number => {
    const value = values.get(handle) ?? NO_BYTES;
    if (offset > value.length) return AttError.invalidOffset;
    if (offset + piece.length > Limits.userValueBytes) return AttError.invalidLength;
    values.set(handle, pack(value.subarray(0, offset), piece));
    return AttError.none;
  };

  chip.on('gatt_server_user_read_request', ({ connection, characteristic, offset }) => {
    const value = values.get(characteristic) ?? NO_BYTES;
    chip.attempt('gatt_server_send_user_read_response', {
      connection,
      characteristic,
      att_errorcode: offset > value.length ? AttError.invalidOffset : AttError.none,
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
