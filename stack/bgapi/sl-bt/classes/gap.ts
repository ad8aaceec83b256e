import type { AdvertisingBehavior } from '../../../behavior/advertising.ts';
import type { ClassName } from '../messages/index.ts';
import type { Events, Handlers, Output } from './ncp.ts';

export const gapHandlers: Handlers<ClassName> = {};

export const gapEvents: Events = {};

export function advertisingBehavior(_output: Output): AdvertisingBehavior {
  return { createsSets: true };
}
