import type { GattBehavior } from '../../../core/behavior.ts';
import { requireOrder } from '../../../core/refusal.ts';
import { discoverDescriptors } from '../../../gatt/client/discovery.ts';
import { readMultipleVariable } from '../../../gatt/client/reading.ts';
import {
  gattClientEvents,
  gattClientHandlers,
  LARGEST_MTU,
  procedureHandler,
  readMultipleHandler,
} from '../../common/gatt.ts';
import { extraLengthBytes, gattServerEvents, gattServerHandlers } from './gatt-server.ts';
import { gattdbHandlers } from './gattdb.ts';
import type { Events, Handlers, Output } from './ncp.ts';

export const gattHandlers: Handlers<'gatt' | 'gatt_server' | 'gattdb'> = {
  ...gattClientHandlers,
  ...gattServerHandlers,
  ...gattdbHandlers,

  gatt_set_max_mtu: ({ gatt }, { max_mtu }) => ({ max_mtu_out: gatt.setMaxMtu(max_mtu) }),
  gatt_get_mtu: ({ gatt }, { connection }) => ({ mtu: gatt.client(connection).bearer.mtu }),
  gatt_discover_characteristic_descriptors: procedureHandler(({ start, end }, bearer) => {
    requireOrder({ start, end }, 'start', 'end');
    return discoverDescriptors(bearer, start, end);
  }),
  gatt_read_variable_length_characteristic_values: readMultipleHandler(readMultipleVariable),
};

export const gattEvents: Events = { ...gattClientEvents, ...gattServerEvents };

export function gattBehavior(output: Output): GattBehavior {
  return {
    largestMtu: LARGEST_MTU - extraLengthBytes(output),
    forwardsQueuedWrites: true,
    knowsReadMultipleVariable: output.since('9.0'),
  };
}
