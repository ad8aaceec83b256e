import type { GattBehavior } from '../../../core/behavior.ts';
import { gattClientEvents, gattClientHandlers, LARGEST_MTU } from '../../common/gatt.ts';
import type { Events, Handlers } from './ncp.ts';

export const gattHandlers: Handlers<'gatt'> = {
  ...gattClientHandlers,
  gatt_set_max_mtu: ({ gatt }, { max_mtu }) => ({ max_mtu: gatt.setMaxMtu(max_mtu) }),
};

export const gattEvents: Events = gattClientEvents;

export const gattBehavior: GattBehavior = {
  largestMtu: LARGEST_MTU,
  forwardsQueuedWrites: false,
  knowsReadMultipleVariable: false,
};
