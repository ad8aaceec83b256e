import type { SecurityBehavior } from '../../../behavior/security.ts';
import type { Events, Handlers, Output } from './ncp.ts';

export const smHandlers: Handlers<'sm' | 'external_bondingdb'> = {};

export const smEvents: Events = {};

export function securityBehavior(_output: Output): SecurityBehavior {
  return { closesLinkOfDeletedBond: true };
}
