import type { ConnectionBehavior } from '../../../behavior/connection.ts';
import type { ClassName } from '../messages/index.ts';
import type { Events, Handlers, Output } from './ncp.ts';

export const connectionHandlers: Handlers<ClassName> = {};

export const connectionEvents: Events = {};

export function connectionBehavior(_output: Output): ConnectionBehavior {
  return { reportsFeatures: true };
}
