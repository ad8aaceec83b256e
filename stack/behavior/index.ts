import type { AdvertisingBehavior } from './advertising.ts';
import type { ConnectionBehavior } from './connection.ts';
import type { GattBehavior } from './gatt.ts';
import type { SecurityBehavior } from './security.ts';

/** Named settings, which a dialect gives the stack. The stack never asks which dialect it has. */
export interface Behavior {
  readonly advertising: AdvertisingBehavior;
  readonly connection: ConnectionBehavior;
  readonly gatt: GattBehavior;
  readonly security: SecurityBehavior;
}
