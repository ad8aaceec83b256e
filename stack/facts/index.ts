/** Everything that the stack reports, in its own terms and in real units. A dialect turns each fact into its events. */
import type { AdvertisingFacts } from './advertising.ts';
import type { ConnectionFacts } from './connection.ts';
import type { DirectionFindingFacts } from './direction-finding.ts';
import type { GattFacts } from './gatt.ts';
import type { L2capFacts } from './l2cap.ts';
import type { SecurityFacts } from './security.ts';

interface SystemFacts {
  softTimerExpired: { handle: number };
  testStarted: undefined;
  testEnded: { packets: number };
}

export type Facts = AdvertisingFacts &
  ConnectionFacts &
  DirectionFindingFacts &
  GattFacts &
  L2capFacts &
  SecurityFacts &
  SystemFacts;

export type FactName = keyof Facts;
