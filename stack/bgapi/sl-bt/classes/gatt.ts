import type { GattBehavior } from '../../../behavior/gatt.ts';
import { localDatabaseHandlers, serverAccessEvents } from '../../common/gatt-server.ts';
import { gattClientEvents, gattClientHandlers } from '../../common/gatt.ts';
import type { Events, Handlers, Output } from './ncp.ts';

export const gattHandlers: Handlers<'gatt' | 'gatt_server' | 'gattdb'> = {
  ...gattClientHandlers,
  ...localDatabaseHandlers,
  gatt_set_max_mtu: ({ gatt }, { max_mtu }) => ({ max_mtu_out: gatt.setMaxMtu(max_mtu) }),
  gatt_server_set_max_mtu: ({ gatt }, { max_mtu }) => ({ max_mtu_out: gatt.setMaxMtu(max_mtu) }),
};

export const gattEvents: Events = { ...gattClientEvents, ...serverAccessEvents };

export function gattBehavior(_output: Output): GattBehavior {
  return { forwardsQueuedWrites: true };
}
