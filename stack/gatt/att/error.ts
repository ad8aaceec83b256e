import { Refusal } from '../../core/refusal.ts';
import { attCause } from '../../facts/cause.ts';

/** In an Error Response that concerns no attribute. */
export const NO_ATTRIBUTE = 0x0000;

/** The error codes that are named in this project (Core Vol 3, Part F, 3.4.1.1). */
export const AttErrorCode = {
  invalid_handle: 0x01,
  read_not_permitted: 0x02,
  write_not_permitted: 0x03,
  invalid_pdu: 0x04,
  insufficient_authentication: 0x05,
  request_not_supported: 0x06,
  invalid_offset: 0x07,
  prepare_queue_full: 0x09,
  attribute_not_found: 0x0a,
  attribute_not_long: 0x0b,
  invalid_value_length: 0x0d,
  insufficient_encryption: 0x0f,
  unsupported_group_type: 0x10,
  database_out_of_sync: 0x12,
  value_not_allowed: 0x13,
  application: 0x80,
} as const;

/** With those that only other servers give (Core Vol 3, Part F, 3.4.1.1). */
export const ATT_ERRORS = {
  ...AttErrorCode,
  insufficient_authorization: 0x08,
  insufficient_encryption_key_size: 0x0c,
  unlikely_error: 0x0e,
  insufficient_resources: 0x11,
} as const;

export type AttErrorName = keyof typeof AttErrorCode;

/**
 * The server's refusal to use an attribute. A peer gets it as an Error Response, and the local host as the result
 * of its command.
 */
export class AttError extends Refusal {
  readonly handle: number;
  readonly code: number;

  constructor(error: AttErrorName, handle: number, why: string) {
    super(attCause(AttErrorCode[error]), why);
    this.handle = handle;
    this.code = AttErrorCode[error];
  }
}
