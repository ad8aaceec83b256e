import type { GattBehavior } from '../../../behavior/gatt.ts';
import type { Events, Handlers, Output } from './ncp.ts';

export const gattHandlers: Handlers<'gatt' | 'gatt_server' | 'gattdb'> = {};

export const gattEvents: Events = {};

export function gattBehavior(_output: Output): GattBehavior {
  return { forwardsQueuedWrites: true };
}
