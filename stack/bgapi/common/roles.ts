/** The parts that the same messages play in both dialects. */
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import type { StackCause } from '../../facts/cause.ts';
import { opcodeOf } from '../../gatt/att/pdus.ts';
import type { Framing, MessageRoles, Request, Tables } from '../dialect.ts';
import type { Event } from '../messages.ts';

const REQUESTS: Readonly<Record<string, Request>> = {
  gatt_server_user_read_request: {
    rule: 'unanswered-user-request',
    answer: 'gatt_server_send_user_read_response',
  },
  sm_passkey_request: { rule: 'unanswered-pairing-request', answer: 'sm_enter_passkey' },
  sm_confirm_passkey: { rule: 'unanswered-pairing-request', answer: 'sm_passkey_confirm' },
  sm_confirm_bonding: { rule: 'unanswered-pairing-request', answer: 'sm_bonding_confirm' },
};

/** For the events that want an answer only after some PDUs, by their `att_opcode`. */
type RequestsByOpcode = Readonly<Record<number, Request>>;

const REQUESTS_BY_OPCODE: RequestsByOpcode = {
  [opcodeOf({ name: 'handle_value_indication' })]: {
    rule: 'unconfirmed-indication',
    answer: 'gatt_send_characteristic_confirmation',
  },
  [opcodeOf({ name: 'write_request' })]: {
    rule: 'unanswered-user-request',
    answer: 'gatt_server_send_user_write_response',
  },
};

/** These take memory or radio time. The rest only read or set something. */
const ALLOCATES =
  /^gatt_(?!server_|set_max_mtu|get_mtu)|_(start|start_\w+|open|connect|create_set|discover|set_mode|increase_security)$|soft_timer$|^gattdb_add_/;

interface OwnRoles extends Pick<MessageRoles, 'writeFlash' | 'needBuffers'> {
  readonly moreRequests?: RequestsByOpcode;
}

export function commonRoles({
  writeFlash,
  needBuffers,
  moreRequests,
}: OwnRoles): Pick<
  MessageRoles,
  | 'deleteBonds'
  | 'boot'
  | 'pairingFailed'
  | 'writeFlash'
  | 'needBuffers'
  | 'isGatt'
  | 'requestIn'
  | 'possibleRefusalsOf'
> {
  const byOpcode = { ...REQUESTS_BY_OPCODE, ...moreRequests };
  return {
    writeFlash,
    needBuffers,
    deleteBonds: { kind: 'command', name: 'sm_delete_bondings', params: {} },
    boot: 'system_boot',
    pairingFailed: 'sm_bonding_failed',
    isGatt: (message) => message.startsWith('gatt_'),

    requestIn({ name, params }: Event) {
      const dependsOnOpcode =
        name === 'gatt_characteristic_value' || name === 'gatt_server_user_write_request';
      return dependsOnOpcode ? byOpcode[Number(params.att_opcode)] : REQUESTS[name];
    },

    possibleRefusalsOf(command): StackCause[] {
      if (command.startsWith('dfu_flash_upload')) return ['bad-image'];
      if (writeFlash.has(command))
        return command.includes('erase') ? ['flash-failed'] : ['store-full', 'flash-failed'];
      return needBuffers.has(command) || ALLOCATES.test(command) ? ['out-of-memory'] : [];
    },
  };
}

export function systemError({ results }: Tables): Framing['errorEvent'] {
  return (cause, why) => ({
    kind: 'event',
    name: 'system_error',
    params: { reason: results.of(cause), data: NO_BYTES },
    why,
  });
}
